"""Tells one version of the code from another, so that no tab, job or shared plan crosses an upgrade."""

import hashlib
from pathlib import Path

import engine.surface
from dashboard.assets_folder import ASSETS


def _digest() -> str:
    digest = hashlib.sha256()
    packages = (Path(__file__).parent, Path(engine.surface.__file__).parent)
    for file in [*(each for folder in packages for each in sorted(folder.rglob("*.py"))), *sorted(ASSETS.iterdir())]:
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


BUILD = _digest()
