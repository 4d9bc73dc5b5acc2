"""Reliability curves beside pyAgrum, relibmss and RePyability."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import curve_models, rivals
from benchmarks.curve_models import Data
from benchmarks.isolation import isolated
from benchmarks.timing import interleaved, shown
from engine.method_timing.record import machine

Rival = Callable[[Data], rivals.Answer]
FLOOR = "the exponentials alone"

_TREE: dict[str, Rival] = {
    "ugfbn": rivals.our_failure,
    "RePyability, fault tree": rivals.repyability_tree,
    "RePyability, diagram": rivals.repyability_diagram,
    FLOOR: rivals.exponentials_alone,
}
_POWER: dict[str, Rival] = {"ugfbn": rivals.our_capacity, "RePyability": rivals.repyability_capacity}
WORK: dict[str, tuple[Callable[[], Data], dict[str, Rival]]] = {
    "UAV": (partial(curve_models.case, "uav-power-drive"), {"ugfbn": rivals.our_states, "pyAgrum": rivals.agrum_uav}),
    "Tree of 1,000": (partial(curve_models.vote_tree, 1000), _TREE),
    "Tree of 10,000": (partial(curve_models.vote_tree, 10_000), _TREE),
    "30 shared nodes": (
        curve_models.shared_graph,
        {"ugfbn": rivals.our_states, "pyAgrum": rivals.agrum_graph, "relibmss": rivals.relibmss_graph},
    ),
    "RTS-79": (partial(curve_models.power_system, 1), _POWER),
    "RTS-79 × 10": (partial(curve_models.power_system, 10), _POWER),
}


def answer_once(title: str, tool: str) -> None:
    make, tools = WORK[title]
    tools[tool](make())()


def main() -> None:
    print(machine(), end="\n\n")
    print("| work | tool | first answer | ratio | repeat | ratio | peak memory |\n|---|---|---|---|---|---|---|")
    for title, (make, tools) in WORK.items():
        data = make()
        ready = {tool: build(data) for tool, build in tools.items()}
        for tool in ready.keys() - {FLOOR}:
            np.testing.assert_allclose(
                ready[tool](), ready["ugfbn"](), rtol=1e-9, atol=1e-12, err_msg=f"{title}: {tool}"
            )
        first = interleaved(
            {tool: lambda build=build, data=data: build(data)() for tool, build in tools.items()}, rounds=3
        )
        repeat = interleaved(ready)
        for tool in tools:
            memory = isolated(answer_once, title, tool, time_limit=300).megabytes
            cells = [f"{shown(each[tool])} | {each[tool] / each['ugfbn']:,.1f}" for each in (first, repeat)]
            print(f"| {title} | {tool} | {' | '.join(cells)} | {memory:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
