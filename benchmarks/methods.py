"""The UAV's curve at 200 time points, by each exact method."""

from functools import partial

import numpy as np

from benchmarks.timing import interleaved, shown
from engine import evaluate, load
from engine.comparison.record import machine


def main() -> None:
    model, times = load("uav-power-drive"), np.linspace(0, 10_000, 200)
    rivals = {method: partial(evaluate, model, times, method=method) for method in ("bn", "ugf-bn", "auto")}
    answers = {method: work().probabilities for method, work in rivals.items()}
    differences = {method: np.abs(answer - answers["bn"]).max() for method, answer in answers.items()}
    if max(differences.values()) > 1e-12:
        raise SystemExit(f"The methods disagree: {differences}")
    medians = interleaved(rivals)
    print(f"{machine()}\n\n| method | time | times faster than bn | largest difference |\n|---|---|---|---|")
    for method, median in medians.items():
        print(f"| `{method}` | {shown(median)} | {medians['bn'] / median:,.1f} | {differences[method]:.0e} |")


if __name__ == "__main__":
    main()
