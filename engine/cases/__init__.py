"""The built-in models."""

import re
import textwrap
from importlib.resources import files

from engine.cases.rts_loads import hourly_loads

CASE_NAMES = (
    "uav-power-drive",
    "px4-autopilot",
    "ieee-rts-79",
    "ieee-rts-79-hourly",
    "pumping-station",
    "shutdown-function",
    "oil-pipeline",
    "coal-handling",
    "fyffe",
    "bridge",
    "data-link",
)
_STARTS_WORKING = "Every unit starts the year working, so that year has a little less downtime than the long run."


def case_content(name: str) -> bytes:
    if name == "ieee-rts-79-hourly":
        return _with_hourly_loads(case_content("ieee-rts-79").decode()).encode()
    return files(__name__).joinpath(f"{name}.yaml").read_bytes()


def _with_hourly_loads(text: str) -> str:
    units = text.partition("\ndemand:")[0].replace("generation\n", "generation, hour by hour\n", 1)
    # The daily case's one assumption does not hold here.
    units = re.sub(r"Each day's peak .*", _STARTS_WORKING, units)
    loads = textwrap.fill(", ".join(map(repr, hourly_loads())), 116, initial_indent="    ", subsequent_indent="    ")
    return f"{units.replace('364 daily peak', '8,736 hourly')}\ndemand:\n  step: 1 hour\n  series: [\n{loads}]\n"
