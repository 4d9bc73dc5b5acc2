"""`ugfbn evaluate`."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from dashboard import wording
from dashboard.cli.output import JsonOption, named_numbers, print_assumptions, print_json, print_table, printable
from dashboard.cli.reading import Source, reads_model
from engine.surface import (
    DEFAULT_SAMPLES,
    METHODS,
    Duration,
    LimitError,
    Model,
    Result,
    Scenario,
    evaluate,
    kind_of,
    mean_time_to_failure,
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
    target: Annotated[float | None, typer.Option(help="Find when reliability falls to this.")] = None,
    samples: Annotated[int, typer.Option(help="For monte-carlo.")] = DEFAULT_SAMPLES,
    seed: Annotated[int, typer.Option(help="For monte-carlo.")] = 0,
    output: Annotated[Path | None, typer.Option(help="Also write the results to this .csv or .xlsx.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Compute how likely each state is, and the reliability."""
    # With --node, the demand is that node's and not the system's.
    demand = source.options.pop("demand") if node else None
    model = source.model(time[-1] if time else None)
    counts: dict[str, Any] = named_numbers(count or (), "--count")
    scenario = Scenario(rate_factor=rate_factor, counts=counts, demand=_demand(model, node, demand))
    asked: dict[str, Any] = {"scenario": scenario, "design": design, "node": node}
    result = evaluate(model, time or None, method=method, samples=samples, seed=seed, **asked)
    durations = {"mean_time_to_failure": _within_limits(lambda: mean_time_to_failure(model, **asked))}
    if target is None and 0 < (model.header.min_reliability or 0) < 1:
        target = model.header.min_reliability
    if target is not None:
        durations["time_to_target"] = _within_limits(lambda: time_to_reliability(model, target, **asked))
    if output:
        write_file(output, result_bytes(result, kind_of(output)))
    if as_json:
        extra = {key: _duration_json(duration) for key, duration in durations.items()}
        print_json({**result.to_dict(), "assumptions": model.header.assumptions, "target": target, **extra})
        return
    _print_result(model, result)
    print()
    for duration, title in zip(durations.values(), ("Mean time to failure", f"Time to {target}"), strict=False):
        shown = duration.note or wording.hours(duration.hours or 0)
        print(printable(f"{title}: {'infinite. ' if duration.hours == math.inf else ''}{shown}"))
    print_assumptions(model)


def _demand(model: Model, node: str | None, text: str | None) -> float | str | None:
    if text is None or text in model.state_levels(node or model.top):
        return text
    try:
        return float(text)
    except ValueError:
        return text


def _within_limits(find: Callable[[], Duration]) -> Duration:
    try:
        return find()
    except LimitError:
        return Duration(None, "Not found: the exact curve is past the limits.")


def _duration_json(duration: Duration) -> dict[str, Any]:
    infinite = duration.hours == math.inf
    return {"hours": None if infinite else duration.hours, "infinite": infinite, "note": duration.note}


def _digits(value: float, complement: float = 1.0) -> str:
    if value > 0.5 and 0 < complement < 1e-8:
        return f"1 − {complement:.4g}"
    return f"{value:.10g}"


def _print_result(model: Model, result: Result) -> None:
    intervals = result.intervals
    kind = "exact"
    if intervals:
        kind = f"an estimate from {intervals.samples:,} samples, with {intervals.confidence:.0%} intervals"
    demand = "the load curve" if result.demand is None else f"level {wording.number(result.demand, 12)}"
    print(printable(f"{model.name}: {model.label(result.node)} against {demand} ({result.method}, {kind})\n"))

    def cells(values: np.ndarray, bounds: np.ndarray | None, rests: np.ndarray | None = None) -> list[str]:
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
