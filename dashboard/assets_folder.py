"""Where the styles and scripts are: inside the package in a wheel, and at the top in a checkout."""

from pathlib import Path

_PACKAGED = Path(__file__).parent / "packaged_assets"
ASSETS = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[1] / "assets"
