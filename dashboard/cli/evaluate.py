"""`ugfbn evaluate`."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from dashboard import wording
from dashboard.cli.output import (
    CrewOption,
    JsonOption,
    RepairOption,
    TestOption,
    named_numbers,
    node_demand,
    print_assumptions,
    print_json,
    print_table,
    printable,
    upkeep,
)
from dashboard.cli.reading import Source, reads_model
from engine.surface import (
    BOUNDING_SECONDS,
    DEFAULT_SAMPLES,
    METHODS,
    Duration,
    FirstFailure,
    LimitError,
    Model,
    Result,
    Scenario,
    evaluate,
    first_failure,
    kind_of,
    mean_time_to_failure,
    numerical_note,
    result_bytes,
    time_to_reliability,
    write_file,
)

_STATES_SHOWN = 12


@reads_model()
def evaluate_command(
    source: Source,
    time: Annotated[list[float] | None, typer.Option(help="Hours; repeatable. Default: the mission time.")] = None,
    design: Annotated[str | None, typer.Option(help="Use a named design's counts.")] = None,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "auto",
    node: Annotated[str | None, typer.Option(help="Report this node instead of the system.")] = None,
    count: Annotated[list[str] | None, typer.Option(metavar="NAME=N", help="Change a count; repeatable.")] = None,
    rate_factor: Annotated[float, typer.Option(help="Multiply every failure rate.")] = 1.0,
    repair_factor: RepairOption = 1.0,
    test_factor: TestOption = 1.0,
    crew: CrewOption = None,
    target: Annotated[float | None, typer.Option(help="Find when reliability falls to this.")] = None,
    samples: Annotated[int, typer.Option(help="For monte-carlo.")] = DEFAULT_SAMPLES,
    seed: Annotated[int, typer.Option(help="For monte-carlo.")] = 0,
    bounds_time: Annotated[float, typer.Option(help="Seconds for bounds, past the exact limit.")] = BOUNDING_SECONDS,
    precision: Annotated[
        float | None, typer.Option(help="Simulate a first outage until it is known to this share, such as 0.01.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="Also write the results to this .csv or .xlsx.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Compute how likely each state is, and the reliability."""
    # With --node, the demand is that node's and not the system's.
    demand = source.options.pop("demand") if node else None
    model = source.model(time[-1] if time else None)
    counts: dict[str, Any] = named_numbers(count or (), "--count")
    scenario = Scenario(
        rate_factor=rate_factor,
        counts=counts,
        demand=node_demand(model, node, demand),
        **upkeep(repair_factor, test_factor, crew),
    )
    asked: dict[str, Any] = {"scenario": scenario, "design": design, "node": node}
    result = evaluate(model, time or None, method=method, samples=samples, seed=seed, bounds_time=bounds_time, **asked)
    if output:
        write_file(output, result_bytes(result, kind_of(output)))
    if not as_json:
        # The exact answer does not wait for the lifetimes, which may have to be simulated.
        _print_result(model, result)
        print(flush=True)
    durations = {
        "mean_time_to_failure": _within_limits(lambda: mean_time_to_failure(model, precision=precision, **asked))
    }
    if target is None and 0 < (model.header.min_reliability or 0) < 1:
        target = model.header.min_reliability
    if target is not None:
        durations["time_to_target"] = _within_limits(lambda: time_to_reliability(model, target, **asked))
    is_repaired = model.has_repair(result.node) or (node is None and model.has_loads_in_order)
    first = _first_failure(model, result, asked | {"precision": precision}) if is_repaired else None
    note = numerical_note(model, scenario=replace(scenario, time=float(result.times.max())), design=design, node=node)
    if as_json:
        extra = {key: _duration_json(duration) for key, duration in durations.items()}
        extra |= {"first_failure": first.to_dict()} if first else {}
        print_json(
            {
                "note": note,
                "level_unit": result.level_unit,
                **result.to_dict(),
                "assumptions": model.header.assumptions,
                "target": target,
                **extra,
            }
        )
        return
    for duration, title in zip(durations.values(), ("Mean time to failure", f"Time to {target}"), strict=False):
        print(printable(f"{title}: {_duration_text(duration)}"))
    if first and first.reliability is not None and first.unreliability is not None:
        for at, moment in enumerate(first.times):
            chance = _digits(first.reliability[at], first.unreliability[at])
            if first.unreliability_interval is not None:
                most, least = first.unreliability_interval[at, ::-1]
                chance = f"about {_rough(first.unreliability[at])} [{_rough(most)}, {_rough(least)}]"
            print(f"Chance of no outage in {wording.hours(moment)}: {chance}")
    for text in filter(None, (first and first.reliability is not None and first.note, note)):
        print(printable(str(text)))
    print_assumptions(model)


def _first_failure(model: Model, result: Result, asked: dict[str, Any]) -> FirstFailure:
    try:
        return first_failure(model, result.times, **asked)
    except LimitError:
        return FirstFailure(times=result.times, note="Not found: the exact curve is past the limits.")


def _duration_text(duration: Duration) -> str:
    if duration.interval:
        low, high = (wording.number(each) for each in duration.interval)
        return f"about {wording.hours(duration.hours or 0)} [{low}, {high}]. {duration.note}"
    return f"{'infinite. ' if duration.hours == math.inf else ''}{duration.note or wording.hours(duration.hours or 0)}"


def _within_limits(find: Callable[[], Duration]) -> Duration:
    try:
        return find()
    except LimitError:
        return Duration(None, "Not found: the exact curve is past the limits.")


def _duration_json(duration: Duration) -> dict[str, Any]:
    infinite = duration.hours == math.inf
    return {"hours": None if infinite else duration.hours, "infinite": infinite, "note": duration.note} | (
        {"interval": duration.interval} if duration.interval else {}
    )


def _digits(value: float, complement: float = 1.0) -> str:
    if value > 0.5 and 0 < complement < 1e-8:
        return f"1 − {complement:.4g}"
    return f"{value:.10g}"


def _rough(complement: float) -> str:
    """Write an estimated chance, given by its complement, with three digits of whichever of the two is smaller."""
    if 0 < complement < 1e-4:
        return f"1 − {complement:.3g}"
    return f"{1 - float(f'{complement:.3g}'):.10g}" if complement < 0.5 else f"{1 - complement:.3g}"


def _print_result(model: Model, result: Result) -> None:
    intervals = result.intervals
    kind = "exact"
    if intervals and intervals.are_bounds:
        kind = "past the exact limit: proved bounds"
    elif intervals:
        kind = f"an estimate from {intervals.samples:,} samples, with {intervals.confidence:.0%} intervals"
    demand = (
        "the load curve" if result.demand is None else f"level {wording.level(result.demand, result.level_unit, 12)}"
    )
    print(printable(f"{model.name}: {model.label(result.node)} against {demand} ({result.method}, {kind})\n"))

    def cells(values: np.ndarray, bounds: np.ndarray | None, rests: np.ndarray | None = None) -> list[str]:
        if intervals and intervals.are_bounds and bounds is not None:
            return [wording.outwards(low, high) for low, high in bounds]
        if bounds is not None:
            return [f"{x:.6g} [{low:.6g}, {high:.6g}]" for x, (low, high) in zip(values, bounds, strict=True)]
        return list(map(_digits, values) if rests is None else map(_digits, values, rests))

    titles = {
        "reliability": result.measure,
        "unreliability": f"un{result.measure}",
        "expected_level": "expected level",
        "expected_shortfall": "expected shortfall",
    }
    columns = {"time (h)": [wording.number(time, 10) for time in result.times]}
    for key, title in titles.items():
        rests = result.unreliability if key == "reliability" else None
        columns[title] = cells(getattr(result, key), getattr(intervals, key, None), rests)
    print_table(list(columns), zip(*columns.values(), strict=True))
    print()
    if len(result.levels) > _STATES_SHOWN:
        print(f"There are {len(result.levels):,} levels. --json gives the probability of each.")
        return
    states = [
        cells(
            column,
            intervals.probabilities[:, at] if intervals else None,
            np.delete(result.probabilities, at, 1).sum(1),
        )
        for at, column in enumerate(result.probabilities.T)
    ]
    print_table(["time (h)", *result.state_labels], zip(columns["time (h)"], *states, strict=True))
