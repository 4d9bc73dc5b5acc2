"""Every node's posterior beside pyAgrum's, and on the Aralia trees beside one evaluation.

Usage: python -m benchmarks.diagnosis [ARALIA_FOLDER [BIF_FILE ...]]. pgmpy ships the four public networks.
"""

import gzip
import json
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.isolation import isolated
from benchmarks.timing import shown
from engine import Model, diagnose, evaluate, load
from engine.method_timing.record import machine

NETWORKS = ("andes", "pathfinder", "hepar2", "win95pts")
Posteriors = dict[str, dict[str, float]]
Solver = Callable[[dict[str, str]], Posteriors]


def _evidence(path: Path) -> list[dict[str, str]]:
    """The last four ends of the network, at their likeliest states in a sample, and then without the first."""
    import pyagrum

    network = pyagrum.loadBN(str(path))
    ends = [network.variable(node).name() for node in sorted(network.nodes()) if not network.children(node)][-4:]
    pyagrum.initRandom(1)
    sample = pyagrum.generateSample(network, 200, with_labels=True)[0][ends].astype(str)
    seen = dict(zip(ends, sample.value_counts().index[0], strict=True))
    return [seen, dict(list(seen.items())[1:])]


def ours(path: Path, seen: dict[str, str]) -> Callable[[], Solver]:
    top, state = list(seen.items())[-1]
    read = load(path, top=top, demand=state)
    diagnose(load("uav-power-drive"), {"c51": 0})
    diagnose(load("bridge"), {"a": 0})

    def fresh() -> Solver:
        model = Model(read.header, read.components, read.subsystems)

        def solve(evidence: dict[str, str]) -> Posteriors:
            found = diagnose(model, evidence).posterior
            return {name: dict(zip(model.state_levels(name), found[name], strict=True)) for name in found}

        return solve

    return fresh


def pyagrum(path: Path, _: dict[str, str], is_one_by_one: bool = False) -> Callable[[], Solver]:
    """Lazy propagation, which prunes. On a repeat it keeps its engine, and only the evidence changes."""
    import pyagrum

    network = pyagrum.loadBN(str(path))

    def fresh() -> Solver:
        engine = pyagrum.LazyPropagation(network)

        def posterior(name: str) -> dict[str, float]:
            if is_one_by_one:
                engine.setTargets({name})
            return dict(zip(network.variable(name).labels(), engine.posterior(name).toarray(), strict=True))

        def solve(evidence: dict[str, str]) -> Posteriors:
            engine.setEvidence(evidence)
            return {name: posterior(name) for name in network.names()}

        return solve

    return fresh


def timed(prepare: Any, path: Path, evidence: list[dict[str, str]]) -> tuple[Posteriors, float, float]:
    """The medians of a first answer, and of one for other evidence after it."""
    fresh, times, begun = prepare(path, evidence[0]), [], time.perf_counter()
    for turn in count():
        started = time.perf_counter()
        found, middle = (solve := fresh())(evidence[0]), time.perf_counter()
        solve(evidence[1])
        times.append((middle - started, time.perf_counter() - middle))
        if turn == 6 or time.perf_counter() - begun > 20:
            break
    first, repeat = np.median(times, axis=0)
    return found, first, repeat


def beside_pyagrum(path: Path) -> None:
    runs = [isolated(timed, tool, path, _evidence(path), time_limit=120) for tool in (ours, pyagrum)]
    if runs[1].failure:
        # With one target at a time it can prune more.
        runs[1] = isolated(timed, partial(pyagrum, is_one_by_one=True), path, _evidence(path), time_limit=120)
    cells = [f"{run.failure} | " if run.failure else f"{shown(run.value[1])} | {shown(run.value[2])}" for run in runs]
    apart = ""
    if not any(run.failure for run in runs):
        found, theirs = (run.value[0] for run in runs)
        apart = f"{max(abs(found[name][state] - p) for name in theirs for state, p in theirs[name].items()):.0e}"
    print(f"| {path.stem} | {' | '.join(cells)} | {apart} | {runs[0].megabytes:,.0f} MB |", flush=True)


def on_a_tree(path: Path) -> tuple[float, float, float, int]:
    warm = load(path.with_name("baobab1.xml"))
    diagnose(warm, {warm.top: evaluate(warm).levels[0]})
    one, other, started = load(path), load(path), time.perf_counter()
    evaluate(one)
    middle, found = time.perf_counter(), diagnose(other, {other.top: 0})
    left_out = len(other.components) + len(other.subsystems) - len(found.posterior)
    return middle - started, time.perf_counter() - middle, found.evidence_probability, left_out


def main(aralia: Path | None = None, *more: Path) -> None:
    print(f"{machine()}\n\n| network | first | repeat | pyAgrum, first | repeat | largest difference | our memory |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in NETWORKS:
            packed = files("pgmpy.utils").joinpath("example_models", f"{name}.bif.gz").read_bytes()
            (path := Path(folder, f"{name}.bif")).write_bytes(gzip.decompress(packed))
            beside_pyagrum(path)
    for path in more:
        beside_pyagrum(path)
    if aralia and (aralia / "expected.json").exists():
        print("\n| tree | one evaluation | diagnosis | ratio | left out | peak memory |\n|---|---|---|---|---|---|")
        for name, expected in json.loads((aralia / "expected.json").read_text()).items():
            run = isolated(on_a_tree, aralia / name, time_limit=120)
            once, every, chance, left_out = run.value
            np.testing.assert_allclose(chance, expected, rtol=1e-9)
            cells = (name, shown(once), shown(every), f"{every / once:.1f}", str(left_out), f"{run.megabytes:,.0f} MB")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
