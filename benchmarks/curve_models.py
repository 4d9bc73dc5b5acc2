"""The models of the curve benchmarks, as a model file's data. Each is seeded."""

import itertools
import random
from typing import Any

from engine.cases import case_content
from engine.formats.document import read_document

Data = dict[str, Any]


def case(name: str) -> Data:
    return read_document(case_content(name).decode(), name).data


def vote_tree(size: int) -> Data:
    """Exponential parts under layers of five inputs: 4-of-5 votes and series in turn."""
    rng = random.Random(size)
    components = {f"c{at}": {"failure_rate": rng.uniform(0.5e-6, 5e-6)} for at in range(size)}
    subsystems: Data = {}
    layer = list(components)
    for depth in itertools.count():
        groups, layer = [layer[at : at + 5] for at in range(0, len(layer), 5)], []
        for inputs in groups:
            rule = (
                {"rule": "k_of_n", "k": len(inputs) - 1} if depth % 2 == 0 and len(inputs) > 2 else {"rule": "series"}
            )
            layer.append(f"s{len(subsystems)}")
            subsystems[layer[-1]] = {**rule, "inputs": inputs}
        if len(layer) == 1:
            break
    return {"format": 1, "top": layer[0], "mission_time": 10_000, "components": components, "subsystems": subsystems}


def shared_graph() -> Data:
    """30 three-state supplies in a ring, each feeding 3 of 30 stations. Every part degrades, then fails."""
    rng = random.Random(30)

    def degrading() -> Data:
        states = [{"level": 0}, {"level": 1}, {"level": 2, "probability": 1}]
        first, second = rng.uniform(2e-6, 8e-6), rng.uniform(1e-5, 4e-5)
        return {
            "states": states,
            "transitions": [{"from": 2, "to": 1, "rate": first}, {"from": 1, "to": 0, "rate": second}],
        }

    components = {f"{kind}{at}": degrading() for kind in ("supply", "unit") for at in range(30)}
    subsystems: Data = {}
    for at in range(30):
        subsystems[f"feed{at}"] = {"rule": "parallel", "inputs": [f"supply{(at + step) % 30}" for step in (0, 1, 3)]}
        subsystems[f"station{at}"] = {"rule": "series", "inputs": [f"feed{at}", f"unit{at}"]}
    for at in range(15):
        subsystems[f"pair{at}"] = {"rule": "parallel", "inputs": [f"station{2 * at}", f"station{2 * at + 1}"]}
    subsystems["all"] = {"rule": "series", "inputs": [f"pair{at}" for at in range(15)]}
    return {"format": 1, "top": "all", "components": components, "subsystems": subsystems}


def power_system(times_over: int) -> Data:
    data = case("ieee-rts-79")
    for unit in data["components"].values():
        unit["count"] *= times_over
    for load in data["demand"]:
        load["level"] *= times_over
    return data
