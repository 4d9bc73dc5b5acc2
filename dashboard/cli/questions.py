"""`ugfbn importance`, `diagnose`, `uncertainty` and `availability`."""

import math
import re
from dataclasses import replace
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
from dashboard.outage_wording import availability_rows, blame_rows, safety_rows, safety_sentence
from dashboard.pages.diagnosis.text import cause_rows, diagnosis_sentence, posterior_rows
from dashboard.pages.fix_first.text import (
    MEASURES,
    Copies,
    copy_counts,
    cut_rows,
    fix_first_sentence,
    importance_rows,
    ranking,
    single_points_sentence,
)
from dashboard.pages.uncertainty.text import driver_rows, target_sentence, uncertainty_sentence
from engine.surface import (
    DEFAULT_DRAWS,
    Model,
    Scenario,
    UgfbnError,
    availability,
    cut_sets,
    diagnose,
    importance,
    one_copy_importance,
    quoted,
    uncertainty,
)

_Time = Annotated[float | None, typer.Option(help="Hours. Default: the mission time.")]
_Times = Annotated[list[float] | None, typer.Option(help="Hours; repeatable. Default: the mission time.")]
_Design = Annotated[str | None, typer.Option(help="Use a named design's counts.")]
_Counts = Annotated[list[str] | None, typer.Option(metavar="NAME=N", help="Change a count; repeatable.")]
_Factor = Annotated[float, typer.Option(help="Multiply every failure rate.")]
_ROWS_SHOWN = 25


def _asked(time: float | None, design: str | None, count: list[str] | None, rate_factor: float) -> dict[str, Any]:
    counts: dict[str, Any] = named_numbers(count or (), "--count")
    return {"scenario": Scenario(time=time, rate_factor=rate_factor, counts=counts), "design": design}


def _say(*texts: str | None) -> None:
    for text in filter(None, texts):
        print(printable(text))


def _print_rows(rows: list[list[str]], text_columns: int = 1) -> None:
    if len(rows) > 1:
        print()
        print_table(rows[0], rows[1 : _ROWS_SHOWN + 1], text_columns)
        print(f"and {len(rows) - 1 - _ROWS_SHOWN:,} more, which --json gives.\n" if rows[_ROWS_SHOWN + 1 :] else "")


@reads_model()
def importance_command(
    source: Source,
    time: _Times = None,
    most_cut_sets: Annotated[int, typer.Option("--cut-sets", help="How many of the likeliest to find.")] = 10,
    design: _Design = None,
    count: _Counts = None,
    rate_factor: _Factor = 1.0,
    as_json: JsonOption = False,
) -> None:
    """Rank what to fix first, with single points of failure and cut sets. They are for the last time given."""
    model, asked = (
        source.model(time[-1] if time else None),
        _asked(time[-1] if time else None, design, count, rate_factor),
    )
    result, cuts = importance(model, time or None, **asked), cut_sets(model, most=most_cut_sets, **asked)
    if as_json:
        found = cuts.to_dict()
        found |= {"cut_sets_complete": found.pop("is_complete"), "cut_sets_note": found.pop("note")}
        found["one_copy"] = {
            name: {
                measure: None if math.isnan(value) else "Infinity" if value == math.inf else value
                for measure, value in each.items()
            }
            for name, each in one_copy_importance(model, result.nodes, **asked).items()
        }
        print_json({**result.to_dict(), **found, "assumptions": model.header.assumptions})
        return
    ranked = [ranking(model, result, "criticality", kind) for kind in ("components", "subsystems")]
    singly = one_copy_importance(model, [result.nodes[at] for at in ranked[0][:_ROWS_SHOWN]], **asked)
    copies = Copies(copy_counts(model, asked["scenario"], design), singly)
    _say(fix_first_sentence(model, result, "criticality", ranked[0], copies), result.note)
    for columns in ranked:
        _print_rows(importance_rows(model, result, columns, list(MEASURES), copies))
    _say(single_points_sentence(model, cuts), cuts.note)
    _print_rows(cut_rows(model, cuts, asked["scenario"], design))
    print_assumptions(model)


def _observations(model: Model, entries: list[str]) -> dict[str, float | str]:
    """Split at the first = that follows a node's name, since both a name and a comparison may hold one."""
    observed: dict[str, float | str] = {}
    for entry in entries:
        splits = [(entry[: sign.start()], entry[sign.end() :]) for sign in re.finditer("=", entry)]
        if not splits:
            raise UgfbnError(f"--observe takes NODE=STATE, not {quoted(entry)}.")
        name, state = next((pair for pair in splits if pair[0] in model), splits[0])
        if name in observed:
            raise UgfbnError(f"--observe is given twice for {quoted(name)}.")
        observed[name] = state
    return observed


@reads_model()
def diagnose_command(
    source: Source,
    observe: Annotated[
        list[str] | None, typer.Option(metavar="NODE=STATE", help="A state, a level or such as '<2'; repeatable.")
    ] = None,
    time: _Time = None,
    design: _Design = None,
    count: _Counts = None,
    rate_factor: _Factor = 1.0,
    as_json: JsonOption = False,
) -> None:
    """Find what went wrong, given what was observed."""
    model = source.model()
    observed = _observations(model, observe or [])
    result = diagnose(model, observed, **_asked(time, design, count, rate_factor))
    if as_json:
        print_json({**result.to_dict(), "assumptions": model.header.assumptions})
        return
    _say(diagnosis_sentence(model, result, observed), result.note)
    _print_rows(cause_rows(model, result))
    _print_rows(posterior_rows(model, result, observed))
    print_assumptions(model)


@reads_model()
def uncertainty_command(
    source: Source,
    time: _Times = None,
    target: Annotated[float | None, typer.Option(help="Find the chance of reaching this reliability.")] = None,
    error_factor: Annotated[
        float | None, typer.Option(help="Assumed for rates with no uncertainty. Default: 1, or 3 if none has any.")
    ] = None,
    draws: Annotated[int, typer.Option(help="How many sets of rates to draw.")] = DEFAULT_DRAWS,
    seed: int = 0,
    design: _Design = None,
    count: _Counts = None,
    rate_factor: _Factor = 1.0,
    as_json: JsonOption = False,
) -> None:
    """Estimate how sure the reliability is, given how sure the rates are."""
    model, asked = source.model(), _asked(None, design, count, rate_factor)
    result = uncertainty(model, time or None, target=target, error_factor=error_factor, draws=draws, seed=seed, **asked)
    if as_json:
        print_json({**result.to_dict(), "assumptions": model.header.assumptions})
        return
    _say(uncertainty_sentence(model, result), target_sentence(result))
    points = zip(result.times, result.reliability, np.flip(result.unreliability, 1), strict=True)
    rows = [
        [wording.number(at, 10), *(wording.chance(good, bad, 4) for good, bad in zip(*each, strict=True))]
        for at, *each in points
    ]
    _print_rows([["time (h)", "5th percentile", "median", "95th percentile"], *rows], 0)
    _print_rows(driver_rows(model, result))
    _say(
        f"Estimated from {result.draws:,} draws, with the seed {result.seed}.",
        result.assumed and f"Assumed: {result.assumed}",
    )
    print_assumptions(model)


@reads_model()
def availability_command(
    source: Source,
    time: _Time = None,
    design: _Design = None,
    count: _Counts = None,
    node: Annotated[str | None, typer.Option(help="Report this node instead of the system.")] = None,
    rate_factor: _Factor = 1.0,
    repair_factor: RepairOption = 1.0,
    test_factor: TestOption = 1.0,
    crew: CrewOption = None,
    as_json: JsonOption = False,
) -> None:
    """Average the availability over the mission and in the long run: downtime, outages, their causes, and PFDavg."""
    # With --node, the demand is that node's and not the system's.
    demand = source.options.pop("demand") if node else None
    model, scenario = source.model(time=0), _asked(time, design, count, rate_factor)["scenario"]
    scenario = replace(scenario, demand=node_demand(model, node, demand), **upkeep(repair_factor, test_factor, crew))
    result = availability(model, scenario=scenario, design=design, node=node)
    if as_json:
        print_json({**result.to_dict(), "assumptions": model.header.assumptions})
        return
    _say(f"{model.name}{f': {model.label(node)}' if node else ''}")
    for rows in (
        availability_rows(model, result),
        blame_rows(model, result.mission),
        safety_rows(model, result.safety),
    ):
        _print_rows(rows)
    _say(safety_sentence(result.safety) if result.safety else None, result.note)
    print_assumptions(model)
