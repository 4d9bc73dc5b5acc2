"""The built-in models."""

from importlib.resources import files

CASE_NAMES = (
    "uav-power-drive",
    "px4-autopilot",
    "ieee-rts-79",
    "oil-pipeline",
    "fyffe",
    "bridge",
    "data-link",
)


def case_content(name: str) -> bytes:
    return files(__name__).joinpath(f"{name}.yaml").read_bytes()
