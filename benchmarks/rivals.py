"""Each tool's way to each curve. A rival builds from a model's data, and returns a function that answers.

Peers are handed closed forms for whatever they cannot compute themselves, and their fastest known route.
"""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.curve_models import Data
from engine import evaluate, load
from engine.exact.rules import forget_gates
from engine.model.model import Model

TIMES = np.linspace(0, 10_000, 200)
Answer = Callable[[], np.ndarray]


def _fresh(data: Data) -> Model:
    """Without the gates that earlier rounds left in the engine's caches."""
    forget_gates()
    return load(data)


def our_states(data: Data) -> Answer:
    model = _fresh(data)
    return lambda: evaluate(model, TIMES).probabilities


def our_failure(data: Data) -> Answer:
    model = _fresh(data)
    return lambda: evaluate(model, TIMES).unreliability


def our_capacity(data: Data) -> Answer:
    model = _fresh(data)
    return lambda: evaluate(model).expected_level


def exponentials_alone(data: Data) -> Answer:
    """Not a rival but a floor: each part's chance of being up and of being down, in numpy."""
    rates = np.array([part["failure_rate"] for part in data["components"].values()])
    hazards, up, down = np.empty((3, len(rates), len(TIMES)))

    def answer() -> np.ndarray:
        np.multiply.outer(-rates, TIMES, out=hazards)
        np.expm1(hazards, out=down)
        return np.exp(hazards, out=up)

    return answer


def _agrum_curve(network: object, top: str, roots: Callable[[], dict[str, np.ndarray]]) -> Answer:
    """The roots have flat priors and take their distributions as evidence, so the junction tree is built once."""
    import pyagrum as gum

    inference = gum.LazyPropagation(network)
    inference.setNumberOfThreads(1)
    inference.addTarget(top)

    def answer() -> np.ndarray:
        rows, curves = [], {name: curve.tolist() for name, curve in roots().items()}
        for point in range(len(TIMES)):
            for name, curve in curves.items():
                (inference.chgEvidence if inference.hasEvidence(name) else inference.addEvidence)(name, curve[point])
            inference.makeInference()
            rows.append(inference.posterior(top).toarray())
        return np.array(rows)

    return answer


def agrum_uav(data: Data) -> Answer:
    import pyagrum as gum

    network = gum.BayesNet()
    groups = {name: node for name, node in data["subsystems"].items() if node["rule"] != "table"}
    states = {name: node.get("states", ["failed", "working"]) for name, node in data["subsystems"].items()}
    for name, node in data["subsystems"].items():
        network.add(gum.RangeVariable(name, "", 0, len(states[name]) - 1))
        if name in groups:
            network.cpt(name).fillWith(0.5)
            continue
        for source in reversed(node["inputs"]):
            network.addArc(source, name)
        table = []
        for levels in itertools.product(*(range(len(states[source])) for source in node["inputs"])):
            allowed = [
                ("*", states[source][level], ">=1" * (level > 0))
                for source, level in zip(node["inputs"], levels, strict=True)
            ]
            then = next(row["then"] for row in node["rows"] if all(map(tuple.__contains__, allowed, row["when"])))
            table += [float(state == then) for state in states[name]] if isinstance(then, str) else then
        network.cpt(name).fillWith([float(chance) for chance in table])

    def roots() -> dict[str, np.ndarray]:
        curves = {}
        for name, node in groups.items():
            hazards = np.outer([data["components"][part]["failure_rate"] for part in node["inputs"]], TIMES)
            down, all_up = -np.expm1(-hazards), np.exp(-hazards.sum(axis=0))
            fails = {"series": 1 - all_up, "parallel": down.prod(axis=0), "xor": all_up * np.expm1(hazards).sum(axis=0)}
            curves[name] = np.column_stack([fails[node["rule"]], 1 - fails[node["rule"]]])
        return curves

    return _agrum_curve(network, data["top"], roots)


def _degrading(data: Data) -> dict[str, np.ndarray]:
    curves = {}
    for name, part in data["components"].items():
        first, second = (step["rate"] for step in part["transitions"])
        good = np.exp(-first * TIMES)
        worn = first / (second - first) * (good - np.exp(-second * TIMES))
        curves[name] = np.column_stack([np.maximum(1 - good - worn, 0), worn, good])
    return curves


def agrum_graph(data: Data) -> Answer:
    """Wide rules are given as chains of pairs, which spares pyAgrum a table of 3¹⁵ rows."""
    import pyagrum as gum

    network = gum.BayesNet()
    for name in data["components"]:
        network.add(gum.RangeVariable(name, "", 0, 2))
        network.cpt(name).fillWith(1 / 3)
    for name, node in data["subsystems"].items():
        pick, so_far = min if node["rule"] == "series" else max, node["inputs"][0]
        for step, source in enumerate(node["inputs"][1:], start=2):
            joined = name if step == len(node["inputs"]) else f"{name}_{step}"
            network.add(gum.RangeVariable(joined, "", 0, 2))
            network.addArc(so_far, joined)
            network.addArc(source, joined)
            network.cpt(joined).fillWith(
                [float(pick(a, b) == out) for a, b, out in itertools.product(range(3), repeat=3)]
            )
            so_far = joined
    return _agrum_curve(network, data["top"], functools.partial(_degrading, data))


def relibmss_graph(data: Data) -> Answer:
    import relibmss

    system = relibmss.MSS()
    nodes = {name: system.defvar(name, 3) for name in data["components"]}
    for name, node in data["subsystems"].items():
        nodes[name] = (system.Min if node["rule"] == "series" else system.Max)([nodes[n] for n in node["inputs"]])
    diagram = system.getmdd(nodes[data["top"]])

    def answer() -> np.ndarray:
        curves = {name: curve.tolist() for name, curve in _degrading(data).items()}
        points = [{name: curve[point] for name, curve in curves.items()} for point in range(len(TIMES))]
        low, middle = np.array([[diagram.prob(point, [level]) for point in points] for level in (0, 1)])
        return np.column_stack([low, middle, 1 - low - middle])

    return answer


def fault_tree_gate(node: Data) -> tuple[object, ...]:
    if node["rule"] == "k_of_n":
        return "vote", len(node["inputs"]) - node["k"] + 1, list(node["inputs"])
    if node["rule"] not in ("series", "parallel"):
        raise NotImplementedError("no not or xor gate")
    return "or" if node["rule"] == "series" else "and", list(node["inputs"])


def fault_tree(data: Data) -> Any:
    from repyability import FaultTree
    from surpyval import Exponential

    events = {name: Exponential.from_params([part["failure_rate"]]) for name, part in data["components"].items()}
    return FaultTree({name: fault_tree_gate(node) for name, node in data["subsystems"].items()}, events, data["top"])


def repyability_tree(data: Data) -> Answer:
    tree = fault_tree(data)
    return lambda: tree.top_event_probability(TIMES)


def repyability_diagram(data: Data) -> Answer:
    """Its block diagram is slower to build than its fault tree, and faster to evaluate."""
    diagram = fault_tree(data).to_rbd()
    return lambda: 1 - diagram.sf(TIMES)


def repyability_capacity(data: Data) -> Answer:
    from repyability import RepairableRBD
    from surpyval import Exponential

    units, capacity = {}, {}
    for name, unit in data["components"].items():
        lives = {
            "reliability": Exponential.from_params([unit["failure_rate"]]),
            "repairability": Exponential.from_params([unit["repair_rate"]]),
        }
        for copy in range(unit["count"]):
            units[f"{name}.{copy}"], capacity[f"{name}.{copy}"] = lives, unit["level"]
    plant = RepairableRBD([edge for name in units for edge in (("in", name), (name, "out"))], units, capacity=capacity)
    return lambda: np.array([plant.capacity_distribution().mean])
