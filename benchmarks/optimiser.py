"""The exact optimiser beside RePyability and SQP, and on 160 unit types."""

import json
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.design_models import repeated
from benchmarks.isolation import isolated
from benchmarks.timing import interleaved, seconds, shown
from engine import load, optimize
from engine.method_timing.record import machine

PLANTS = Path(__file__).parents[1] / "tests/samples/designs"
LARGE = {
    "Fyffe's stages, 2 budgets": ("fyffe", {"cost": 430, "weight": 630}),
    "Ten PX4s, 1 budget": ("px4-autopilot", {"cost": 420}),
    "Ten PX4s, 3 budgets": ("px4-autopilot", {"cost": 420, "power": 190, "mass": 6.3}),
}


def fyffe() -> None:
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    model = load("fyffe")
    stages = list(model.inputs(model.top))
    parts = model.components
    options = {
        s: [ComponentOption(n, parts[n].reliability, dict(parts[n].resources)) for n in model.inputs(s)] for s in stages
    }
    chain = list(zip(["in", *stages], [*stages, "out"], strict=True))
    diagram = NonRepairableRBD(chain, {stage: FixedEventProbability.from_params(0.1) for stage in stages})
    # The peer is told that 8 copies per stage are enough, as in the literature. We search 8 per type.
    peer = partial(diagram.allocate_redundancy, options, budget=dict(model.header.budgets), max_units=8)
    ours = optimize(model)
    if ours.status != "optimal" or abs(ours.reliability - peer().reliability) > 1e-9:
        raise SystemExit("The optima disagree.")
    times = interleaved({"ours": partial(optimize, model), "peer": peer})
    ratio = times["peer"] / times["ours"]
    print(f"Fyffe at 191: exact {shown(times['ours'])}, RePyability {shown(times['peer'])}, ratio {ratio:.1f}")


def px4() -> None:
    model = load("px4-autopilot")
    optimize(model, method="sqp", evaluator="ugf-bn", time_limit=0)
    every = [seconds(partial(optimize, model, budgets={"cost": cost})) for cost in np.arange(363, 1601) / 10]
    print(f"\nPX4, every cost budget from 36.3 to 160 in steps of 0.1: slowest proof {shown(max(every))}\n")
    print("| cost budget | exact | reliability | SQP on `ugf-bn` | reliability |\n|---|---|---|---|---|")
    for cost in (36.3, 36.5, 37, 38, 40, 44, 60, 160):
        asked = partial(optimize, model, budgets={"cost": cost}, min_reliability=0)
        rivals = {"exact": asked, "sqp": partial(asked, method="sqp", evaluator="ugf-bn")}
        exact, sqp = (work() for work in rivals.values())
        if exact.status != "optimal" or sqp.reliability > exact.reliability + 1e-12:
            raise SystemExit(f"At {cost} the optimum is not proved, or SQP beats it.")
        times = interleaved(rivals, rounds=3)
        print(
            f"| {cost} | {shown(times['exact'])} | {exact.reliability:.6f} "
            f"| {shown(times['sqp'])} | {sqp.reliability:.6f} |"
        )


def plants() -> None:
    """The listed costs come from an independent exact search. SQP is the published way to do this."""
    print("\n| plant | target | least cost | proved in | SQP's cost | its time |\n|---|---|---|---|---|---|")
    for name, problems in json.loads((PLANTS / "expected.json").read_text()).items():
        for target, cost in map(dict.values, problems):
            asked = {"min_reliability": target, "minimize": "cost"}
            best, sqp = (optimize(load(PLANTS / name), **asked, method=each, time_limit=5) for each in ("exact", "sqp"))
            if (best.status, best.totals["cost"]) != ("optimal", cost):
                raise SystemExit(f"{name} at {target} is not proved at {cost}.")
            found = sqp.totals["cost"] if sqp.status == "feasible" else "none"
            print(
                f"| {name} | {target} | {cost} | {shown(best.seconds)} | {found} | {shown(sqp.seconds)} |", flush=True
            )


def large(title: str, time_limit: float) -> str:
    result = optimize(repeated(*LARGE[title]), time_limit=time_limit)
    gap = result.upper_bound - result.reliability
    return f"{shown(result.seconds)} | {result.status} | {result.reliability:.6f} | {gap:.2g}"


def main() -> None:
    print(machine(), end="\n\n")
    fyffe()
    px4()
    plants()
    print(
        "\n| 160 unit types | limit | time | status | reliability | gap | peak memory |\n|---|---|---|---|---|---|---|"
    )
    for title in LARGE:
        for time_limit in (3, 60):
            run = isolated(large, title, time_limit, time_limit=120)
            print(f"| {title} | {time_limit} s | {run.value} | {run.megabytes:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
