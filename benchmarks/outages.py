"""How often and how long, beside an evaluation and beside RePyability; and the first failure of a large chain."""

import math
import random
import time
from itertools import pairwise

import numpy as np

from benchmarks.curve_models import Data, vote_tree
from benchmarks.isolation import isolated
from benchmarks.timing import interleaved, shown
from engine import availability, evaluate, first_failure, limits, load, mean_time_to_failure
from engine.analysis.availability.frequency import BAD, OUTAGES, frequency_for
from engine.analysis.core.question import ask
from engine.analysis.first_failure.exact import Survival
from engine.method_timing.record import machine


def _rows(title: str, medians: dict[str, float]) -> None:
    for name, median in medians.items():
        print(f"| {title} | {name} | {shown(median)} | {median / next(iter(medians.values())):,.3g} |", flush=True)


def _outage_rates(model: object, times: np.ndarray) -> np.ndarray:
    question = ask(model, times, None, None)
    return frequency_for(question).at(question.batch, None)


def beside_an_evaluation() -> None:
    data = vote_tree(1000)
    for part in data["components"].values():
        part["repair_time"] = 24
    model = load(data)
    for times in (np.array([1e30]), np.linspace(50, 10_000, 200)):
        np.testing.assert_allclose(_outage_rates(model, times)[BAD], evaluate(model, times).unreliability, rtol=1e-10)
        rivals = {
            "one evaluation": lambda times=times: evaluate(model, times),
            "outages and downtime, with each part's share": lambda times=times: _outage_rates(model, times),
        }
        _rows(f"1,000 repaired components, {len(times)} time{'s' * (len(times) > 1)}", interleaved(rivals))


def _pairs_in_series(stages: int) -> Data:
    rng = random.Random(stages)
    parts = {
        f"{stage}{side}": {"failure_rate": rng.uniform(1e-4, 1e-3), "repair_rate": rng.uniform(0.02, 0.2)}
        for stage in range(stages)
        for side in "ab"
    }
    subsystems = {f"s{at}": {"rule": "parallel", "inputs": [f"{at}a", f"{at}b"]} for at in range(stages)}
    subsystems["all"] = {"rule": "series", "inputs": list(subsystems)}
    return {"format": 1, "top": "all", "mission_time": 8760, "components": parts, "subsystems": subsystems}


def beside_the_peer(stages: int) -> None:
    from repyability import RepairableRBD
    from surpyval import Exponential

    data = _pairs_in_series(stages)
    layers = [["in"], *([f"{at}a", f"{at}b"] for at in range(stages)), ["out"]]
    keys = {"reliability": "failure_rate", "repairability": "repair_rate"}
    peer = RepairableRBD(
        [(one, other) for before, after in pairwise(layers) for one in before for other in after],
        {
            name: {key: Exponential.from_params([part[ours]]) for key, ours in keys.items()}
            for name, part in data["components"].items()
        },
    )
    model, settled = load(data), np.array([1e30])

    def long_run() -> list[float]:
        rows = _outage_rates(model, settled)[:, 0]
        return [rows[OUTAGES], rows[BAD] / rows[OUTAGES]]

    def mission() -> list[float]:
        found = availability(model).mission
        return [found.expected_failures, found.unavailability]

    for title, ours, theirs, tolerance in (
        ("long run", long_run, lambda: [peer.system_failure_frequency(), peer.mean_down_time()], 1e-9),
        ("a year", mission, lambda: [peer.expected_failures(8760), peer.mission_unavailability(8760)], 1e-4),
    ):
        np.testing.assert_allclose(ours(), np.ravel(theirs()), rtol=tolerance)
        _rows(f"{2 * stages} components, {title}", interleaved({"ugfbn": ours, "RePyability": theirs}, rounds=3))


def _large_vote() -> Data:
    rng = random.Random(0)
    parts = {
        f"c{at}": {"failure_rate": rng.uniform(2e-3, 8e-3), "repair_time": rng.uniform(10, 50)} for at in range(18)
    }
    vote = {"rule": "k_of_n", "k": 10, "inputs": list(parts)}
    return {"format": 1, "top": "vote", "mission_time": 8760, "components": parts, "subsystems": {"vote": vote}}


def large_chain() -> tuple[int, float, float]:
    mean_time_to_failure(load("pumping-station"))
    model, start = load(_large_vote()), time.perf_counter()
    curve, hours = first_failure(model, np.linspace(0, 8760, 200)), mean_time_to_failure(model).hours
    seconds, states = time.perf_counter() - start, Survival(ask(model, None, None, None)).states
    limits.FIRST_FAILURE_STATES = 2
    low, high = first_failure(load(_large_vote())).interval[0]
    assert curve.exact
    assert math.isclose(curve.reliability[-1], (low + high) / 2, abs_tol=high - low), "the simulation disagrees"
    return states, seconds, hours


def main() -> None:
    print(f"{machine()}\n\n| model | work | time | ratio to the first row |\n|---|---|---|---|")
    beside_an_evaluation()
    for stages in (10, 100):
        beside_the_peer(stages)
    run = isolated(large_chain, time_limit=300)
    states, seconds, _ = run.value
    print(f"\nThe first failure of a chain of {states:,} states takes {shown(seconds)} and {run.megabytes:,.0f} MB.")


if __name__ == "__main__":
    main()
