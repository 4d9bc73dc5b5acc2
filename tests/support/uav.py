"""The UAV's state probabilities, by closed forms for its groups and enumeration of its tables."""

import math
from pathlib import Path

import yaml

from tests.support.enumeration import enumerate_model

DATA = yaml.safe_load((Path(__file__).parents[2] / "engine/cases/uav-power-drive.yaml").read_text(encoding="utf-8"))


def uav_states(time, factor=1.0):
    groups, tables = {}, {}
    for name, subsystem in DATA["subsystems"].items():
        if subsystem["rule"] == "table":
            tables[name] = subsystem
            continue
        up = [
            math.exp(-float(DATA["components"][part]["failure_rate"]) * factor * time) for part in subsystem["inputs"]
        ]
        works = {
            "series": math.prod(up),
            "parallel": 1 - math.prod(1 - each for each in up),
            "xor": 1 - math.prod(up) * sum((1 - each) / each for each in up),
        }
        groups[name] = {"reliability": works[subsystem["rule"]]}
    return list(enumerate_model({"top": DATA["top"], "components": groups, "subsystems": tables}).values())
