"""What the benchmarks share: interleaved timing."""

import statistics
import time
from collections.abc import Callable, Mapping


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interleaved(rivals: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Each rival's median seconds. They take turns, so that a busy spell on the machine hits them all."""
    calls = {name: max(1, min(1000, int(0.1 / seconds(work)))) for name, work in rivals.items()}
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(rounds):
        for name, work in rivals.items():
            times[name].append(statistics.median(seconds(work) for _ in range(calls[name])))
    return {name: statistics.median(each) for name, each in times.items()}


def shown(duration: float) -> str:
    return f"{duration:,.2f} s" if duration >= 1 else f"{1000 * duration:.3g} ms"
