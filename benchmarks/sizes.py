"""Time against size, on the tree of votes and series at 200 points."""

import json
import time

from benchmarks.curve_models import vote_tree
from benchmarks.isolation import isolated
from benchmarks.rivals import TIMES
from benchmarks.timing import interleaved, seconds, shown
from engine import evaluate, load
from engine.formats.loading import load_bytes
from engine.method_timing.record import machine


def measure(size: int) -> list[float]:
    evaluate(load("uav-power-drive"))
    content = json.dumps(vote_tree(size)).encode()
    start = time.perf_counter()
    model = load_bytes(content, "tree.json")
    reading = time.perf_counter() - start
    return [reading, seconds(lambda: evaluate(model, TIMES)), interleaved({"": lambda: evaluate(model, TIMES)})[""]]


def main() -> None:
    print(f"{machine()}\n\n| components | read the file | first answer | repeat | peak memory |\n|---|---|---|---|---|")
    for size in (100, 1000, 10_000, 100_000):
        run = isolated(measure, size, time_limit=300)
        print(
            f"| {size:,} | {run.failure or ' | '.join(map(shown, run.value))} | {run.megabytes:,.0f} MB |", flush=True
        )


if __name__ == "__main__":
    main()
