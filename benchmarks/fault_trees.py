"""The Aralia fault trees beside relibmss and RePyability. Each solve has a process of its own, 60 s and 4 GB.

Usage: python -m benchmarks.fault_trees FOLDER, where FOLDER holds the trees and an expected.json of
file name → top event probability. Any in FOLDER-hard are solved by ugfbn alone.
The trees come with SCRAM, and are not part of this project.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.isolation import Run, isolated
from benchmarks.rivals import fault_tree_gate
from benchmarks.timing import shown
from engine import Model, evaluate, load
from engine.method_timing.record import machine
from engine.model.graph import inputs_first

SECONDS = 60
_START_UP_SECONDS = 4


def ours(path: Path, with_reading: bool = False) -> Callable[[], float]:
    """The peers cannot read the file, so like them we start from the model unless told otherwise."""
    evaluate(load(path.with_name("baobab1.xml")))
    model = load(path)
    return lambda: float(evaluate(load(path) if with_reading else model).unreliability[0])


def _chances(model: Model) -> dict[str, float | None]:
    return {name: model.components[name].failure_probability for name in model.components_below(model.top)}


def _smallest_first(model: Model) -> list[str]:
    below = {name: len(model.components_below(name)) for name in model.below(model.top)}
    order = inputs_first([model.top], lambda name: sorted(model.inputs(name), key=below.__getitem__))
    return [name for name in order if name in model.components]


def relibmss(path: Path, our_order: bool = False) -> Callable[[], float]:
    """It has no order of its own but first appearance, so it is also tried with the first of ours."""
    import relibmss

    model = load(path)
    order = _smallest_first(model) if our_order else None

    def solve() -> float:
        system = relibmss.BSS(vars=order)
        events = {name: system.defvar(name) for name in _chances(model)}
        for name in model.below(model.top):
            if gate := model.subsystems.get(name):
                inputs = [events[source] for source in gate.inputs]
                if gate.rule in ("table", "xor"):
                    events[name] = ~inputs[0] if gate.rule == "table" else inputs[0] ^ inputs[1]
                elif gate.rule == "k_of_n":
                    events[name] = system.kofn(len(inputs) - (gate.k or 1) + 1, inputs)
                else:
                    events[name] = system.Or(inputs) if gate.rule == "series" else system.And(inputs)
        return system.getbdd(events[model.top]).prob(_chances(model))

    return solve


def repyability(path: Path) -> Callable[[], float]:
    from repyability import FaultTree

    model = load(path)
    gates = {name: fault_tree_gate(dict(gate)) for name, gate in model.subsystems.items()}
    return lambda: float(FaultTree(gates, _chances(model), model.top).top_event_probability())


TOOLS = {
    "ugfbn": [ours],
    "with reading": [partial(ours, with_reading=True)],
    "relibmss": [partial(relibmss, our_order=True), relibmss],
    "RePyability": [repyability],
}


def timed(prepare: Callable[[Path], Callable[[], float]], path: Path) -> tuple[float, float]:
    solve = prepare(path)
    start = time.perf_counter()
    return solve(), time.perf_counter() - start


def best_run(tool: str, path: Path) -> Run:
    """The fastest of the tool's settings. A later one gets no longer than the best so far took."""
    best = None
    for prepare in TOOLS[tool]:
        allowed = best.value[1] if best and best.value else SECONDS
        run = isolated(timed, prepare, path, time_limit=allowed + _START_UP_SECONDS)
        if best is None or (run.value and run.value[1] < allowed):
            best = run
    return best


def hard(path: Path) -> str:
    started = time.perf_counter()
    result = evaluate(load(path))
    ends = result.intervals.unreliability[0] if result.intervals else result.unreliability
    cells = (
        " to ".join(f"{each:.13g}" for each in ends),
        f"{ends[-1] / ends[0]:.3f}",
        shown(time.perf_counter() - started),
    )
    return " | ".join(cells)


def main(folder: Path) -> None:
    if not (folder / "expected.json").exists():
        print(f"Skipped the fault trees: {folder} has no expected.json.")
        return
    print(f"{machine()}\n\n| tree | {' | '.join(TOOLS)} |\n|---|---|---|---|---|")
    solved: dict[str, dict[str, float]] = {tool: {} for tool in TOOLS}
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        cells = []
        for tool in TOOLS:
            run = best_run(tool, folder / name)
            if run.failure or abs(run.value[0] / expected - 1) > 1e-9:
                cells.append(run.failure or f"wrong by {run.value[0] / expected - 1:.0e}")
            else:
                solved[tool][name] = run.value[1]
                cells.append(f"{shown(run.value[1])}, {run.megabytes:,.0f} MB")
        print(f"| {name.removesuffix('.xml')} | {' | '.join(cells)} |", flush=True)
    print()
    for tool, times in solved.items():
        on_same = sum(solved["ugfbn"].get(name, float("inf")) for name in times)
        print(f"{tool} solved {len(times)} in {shown(sum(times.values()))}; ugfbn took {shown(on_same)} on those.")
    print("\n| hard tree | probability | ratio of the bounds | time | peak memory |\n|---|---|---|---|---|")
    for path in sorted(folder.with_name(f"{folder.name}-hard").glob("*.xml")):
        run = isolated(hard, path, time_limit=180)
        print(f"| {path.stem} | {run.failure or run.value} | {run.megabytes:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
