"""What a picture's nodes are marked with: their share of the system's risk, or their own chance of failure."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard import wording
from dashboard.analyses.core.measures import short_text
from dashboard.cache import cached
from dashboard.visit import Visit
from dashboard.visit.measured import importance_for, scenario_value
from dashboard.widgets.marks import Mark, Palette, bars, failure_palette, risk_palette
from engine.surface import (
    Cached,
    LimitError,
    NodeChances,
    Scenario,
    UgfbnError,
    chances_of_nodes,
    cut_sets,
    measure_value,
)

_PALETTE = Cached[Palette]()
_SINGLE_POINTS = Cached[frozenset[str]]()
_MOST_FOR_SINGLE_POINTS = 300


class Marked(NamedTuple):
    marks: dict[str, Mark]
    palette: Palette | None


class InView(NamedTuple):
    names: Sequence[str]
    closed: Sequence[str]
    has_bars: bool


def chance_marks(visit: Visit, in_view: InView, scenario: Scenario | None = None) -> Marked:
    """Mark each node with its chance of failure. The colours go by the unchanged model, so that a drag shows."""
    model, scenario = visit.model, scenario or visit.scenario

    def chances(scenario: Scenario) -> dict[str, NodeChances]:
        try:
            return {} if visit.is_estimate else chances_of_nodes(model, in_view.names, scenario)
        except LimitError:
            return {}

    def palette_of_the_unchanged() -> Palette:
        closed = (each.failure for name, each in chances(visit.unchanged).items() if name in in_view.closed)
        return failure_palette(closed, model.depends_on_time(model.top))

    now = chances(scenario)
    palette = cached(model, _PALETTE(tuple(in_view.closed), visit.is_estimate), palette_of_the_unchanged)
    marks: dict[str, Mark] = {name: {} for name in in_view.names}
    for name, each in now.items():
        # Below its best, a node with several levels may still deliver all that the system needs.
        word = "reduced" if name != model.top and len(each.levels) > 2 else "failed"
        marks[name] = {"step": palette.step(each.failure), "text": f"{wording.chance(each.failure)} {word}"}
        # It is always below the best that was written for it, which is no failure.
        marks[name] |= {"step": 0, "text": "less capacity"} if each.is_smaller else {}
        marks[name] |= {"bars": bars(model, name, each.levels, each.probabilities)} if in_view.has_bars else {}
    return Marked(with_counts(visit, marks, scenario), palette if now else None)


def with_counts(visit: Visit, marks: dict[str, Mark], scenario: Scenario) -> dict[str, Mark]:
    for name, mark in marks.items():
        if name in visit.model.components:
            mark["copies"] = int(scenario.counts.get(name, visit.model.components[name].count))
            mark |= {"step": 0, "text": "not fitted"} if not mark["copies"] else {}
        elif name in scenario.counts and "text" in mark:
            mark["text"] = f"of {int(scenario.counts[name]):,}: {mark['text']}"
    return marks


def risk_marks(visit: Visit, in_view: InView, scenario: Scenario | None = None) -> Marked:
    """Mark each node with the share of the measure's risk that would go if it never failed, and the system's measure.

    Where there are no such shares, the nodes get their chances of failure, under that legend.
    """
    model, scenario = visit.model, scenario or visit.scenario
    shares = _shares(visit, scenario)
    if not shares:
        return chance_marks(visit, in_view, scenario)
    palette, single_points = risk_palette(visit.measure), _single_points(visit, scenario)
    marks = chance_marks(visit, in_view, scenario).marks if in_view.has_bars else {name: {} for name in in_view.names}
    for name, mark in marks.items():
        mark |= {"step": palette.step(shares.get(name, 0)), "text": _share_text(shares.get(name))}
        mark |= {"single": True} if name in single_points else {}
    if model.top in marks:
        is_own = scenario is visit.scenario
        value = scenario_value(visit) if is_own else measure_value(model, visit.measure, scenario=scenario)
        marks[model.top] |= {"step": 0, "text": short_text(value)}
    return Marked(
        with_counts(visit, marks, scenario), palette._replace(has_single_points=bool(single_points & {*marks}))
    )


def _shares(visit: Visit, scenario: Scenario) -> dict[str, float]:
    if visit.is_estimate or visit.model.node(visit.model.top).unordered:
        return {}
    try:
        result = importance_for(visit, scenario)
    except UgfbnError:
        # A scenario that is itself at fault is refused by the chances too.
        return {}
    shares = zip(result.nodes, result.measures["criticality"][-1].tolist(), strict=True)
    return {name: share for name, share in shares if math.isfinite(share)}


def _share_text(share: float | None) -> str:
    if share is None:
        return "not ranked"
    if abs(share) < 5e-4:
        return "<0.1% of risk" if share else "0% of risk"
    return f"{share:.{0 if 0.1 <= abs(share) < 0.995 or share == 1 else 1}%} of risk".replace("-", "−")


def _single_points(visit: Visit, scenario: Scenario) -> frozenset[str]:
    """Return the single points of failure, which depend on the counts and the demand alone."""
    model = visit.model

    def find() -> frozenset[str]:
        try:
            found = cut_sets(model, most=1, scenario=scenario).single_points
        except UgfbnError:
            return frozenset()
        return frozenset(found)

    if len(model.components) > _MOST_FOR_SINGLE_POINTS:
        return frozenset()
    return cached(model, _SINGLE_POINTS(tuple(sorted(scenario.counts.items())), scenario.demand), find)


def chosen_marks(visit: Visit, in_view: InView) -> Marked:
    return (chance_marks if visit.settings.get("colour") == "failure" else risk_marks)(visit, in_view)
