"""Design problems of 160 unit types, made from the built-in cases with seeded changes to their rates."""

import random
from typing import Any

from engine import Model, load
from engine.cases import case_content
from engine.formats.document import read_document

UNIT_TYPES = 160


def repeated(case: str, budgets: dict[str, float]) -> Model:
    """Copies of a case in series, each with its own failure rates, cut off at 160 unit types."""
    original = read_document(case_content(case).decode(), case).data
    blocks = original["subsystems"]["system"]["inputs"] if case == "fyffe" else [original["top"]]
    rng = random.Random(0)
    components: dict[str, Any] = {}
    subsystems: dict[str, Any] = {}
    tops: list[str] = []
    model = load(case)
    while len(components) < UNIT_TYPES:
        copy, block = divmod(len(tops), len(blocks))
        tops.append(f"{blocks[block]}.{copy}")
        for name in model.below(blocks[block]):
            if name in model.subsystems:
                inputs = [f"{source}.{copy}" for source in model.inputs(name)]
                present = [source for source in inputs if source in components or source in subsystems]
                subsystems[f"{name}.{copy}"] = {**original["subsystems"][name], "inputs": present}
            elif len(components) < UNIT_TYPES:
                part, factor = dict(original["components"][name]), rng.uniform(0.7, 1.3)
                if "failure_rate" in part:
                    part["failure_rate"] *= factor
                else:
                    part["reliability"] **= factor
                components[f"{name}.{copy}"] = part
    subsystems["all"] = {"rule": "series", "inputs": tops}
    header = {"format": 1, "top": "all", "budgets": budgets, "mission_time": original.get("mission_time", 0)}
    return load({**header, "components": components, "subsystems": subsystems})
