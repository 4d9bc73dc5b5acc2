"""The shutdown case at test factors of every sort, and the `evaluate` command on a table of generators.

Usage: python -m benchmarks.proof_tests [TABLE DEMAND]
"""

import math
import random
import resource
import statistics
import subprocess
import sys
from functools import partial
from unittest import mock

from benchmarks.timing import seconds, shown
from engine import Scenario, availability, load
from engine.analysis.availability import long_run
from engine.method_timing.record import machine

_FACTORS, _REPEATS = 50, 3


def at_any_test_factor() -> None:
    model, rng = load("shutdown-function"), random.Random(0)
    spread = [10 ** rng.uniform(-1, 1) for _ in range(_FACTORS)]
    sorts = {
        "round: 0.5, 1, 1.5, 2": [0.5, 1, 1.5, 2],
        f"{_FACTORS} random, from 0.1 to 10": spread,
        "the same to three digits, as the slider gives them": [float(f"{each:.3g}") for each in spread],
        "the same to two digits": [float(f"{each:.2g}") for each in spread],
    }
    availability(model)
    print("| test factors | median | slowest |\n|---|---|---|")
    for title, factors in sorts.items():
        works = [partial(availability, model, scenario=Scenario(test_factor=each)) for each in factors]
        times = [statistics.median(seconds(work) for _ in range(_REPEATS)) for work in works]
        print(f"| {title} | {shown(statistics.median(times))} | {shown(max(times))} |", flush=True)


def beside_the_whole_cycle() -> None:
    """The lattice rule's long run, against integrating every test of the common cycle."""
    model = load("shutdown-function")
    print("\n| test factor | lattice rule | whole cycle | difference |\n|---|---|---|---|")
    for factor in (0.137, 0.83, 1.51, 1.537, 4.63):
        ask = partial(availability, model, scenario=Scenario(test_factor=factor))
        ours, our_time = ask().steady_state.unavailability, seconds(ask)
        with mock.patch.object(long_run, "_FEW_TESTS", math.inf):
            whole, whole_time = ask().steady_state.unavailability, seconds(ask)
        assert math.isclose(ours, whole, rel_tol=1e-3)
        print(f"| {factor} | {shown(our_time)} | {shown(whole_time)} | {abs(ours / whole - 1):.0e} |", flush=True)


def evaluate_command(table: str, demand: str) -> None:
    command = [sys.executable, "-m", "dashboard.cli", "evaluate", table, "--demand", demand]
    print("\n| command | time | peak memory so far |\n|---|---|---|")
    subprocess.run(command, check=True, capture_output=True)
    for flags in ([], ["--json"]):
        runs = [seconds(partial(subprocess.run, command + flags, check=True, capture_output=True)) for _ in range(3)]
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"| evaluate {' '.join(flags)} | {shown(statistics.median(runs))} | {megabytes:,.0f} MB |", flush=True)


if __name__ == "__main__":
    print(f"{machine()}\n")
    at_any_test_factor()
    beside_the_whole_cycle()
    if sys.argv[1:]:
        evaluate_command(*sys.argv[1:])
