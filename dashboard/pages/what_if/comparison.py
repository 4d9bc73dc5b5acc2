"""Scenarios side by side, each judged by the visit's measure: the table of pins, and the report's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.availability.steps import has_averages
from dashboard.analyses.core import measures
from dashboard.analyses.core.changes import describe_changes
from dashboard.analyses.core.key_figures import Change
from dashboard.analyses.evaluate.headline import chance_texts, measure_title
from dashboard.figures.style import PIN_COLOURS
from dashboard.frame.headline import is_of_the_last_moment
from dashboard.visit import Visit, answers
from dashboard.visit.address import PIN_NAMES, read_scenario
from dashboard.widgets.headline import change_line
from dashboard.widgets.parts import action, table
from engine.surface import FAILURES_PER_YEAR, MeasureValue, Scenario, measure_value, mission_availability

_VERDICTS = {True: "met", False: "missed", None: "not sure"}


class _Judged(NamedTuple):
    value: MeasureValue
    outages_per_year: float | None


def _judged(visit: Visit, scenario: Scenario) -> _Judged:
    averages = mission_availability(visit.model, scenario) if has_averages(visit.model) else None
    value = measure_value(visit.model, visit.measure, scenario=scenario, averages=averages)
    return _Judged(value, averages.mission.failures_per_year if averages and averages.mission else None)


def _better_or_worse(change: Change) -> Change:
    """Shorten a change to its arrow and a word. The figure that it is from stands in the same column."""
    if change.is_better is None:
        return change
    return change._replace(text=f"{change.text[0]} {'better' if change.is_better else 'worse'}")


def figure_columns(visit: Visit, scenarios: Sequence[Scenario]) -> dict[str, list[Any]]:
    """Return a cell for each scenario, by heading. The first scenario is the one that the others are compared with.

    Each is at its own lifetime, which need not be the slider's.
    """
    columns: dict[str, list[Any]] = {}
    if visit.model.depends_on_time(visit.model.top):
        columns["Hours"] = [wording.number(each.time or 0, 5) for each in scenarios]
    if visit.is_estimate:
        results = [answers.result_for(visit, each) for each in scenarios]
        titles = (f"{measure_title(results[0], failing)} at the end" for failing in (False, True))
        return columns | dict(zip(titles, map(list, zip(*map(chance_texts, results), strict=True)), strict=True))
    judged, measure, target = [_judged(visit, each) for each in scenarios], visit.measure, visit.set_target
    values = [each.value for each in judged]
    columns[measure.label] = [
        [
            measures.value_text(each, with_unit=False),
            html.Div(caveat, className="note") if (caveat := measures.caveat_text(each)) else None,
            change_line(_better_or_worse(measures.change_between(each, values[0]))) if at else None,
        ]
        for at, each in enumerate(values)
    ]
    if measure.is_safety:
        columns["Band"] = [measures.band_text(each) for each in values]
    elif is_of_the_last_moment(visit):
        columns["Failure"] = [wording.chance(each.loss or 0, each.value) for each in values]
    elif measure != FAILURES_PER_YEAR and any(each.outages_per_year for each in judged):
        yearly = (each.outages_per_year for each in judged)
        columns[FAILURES_PER_YEAR.label] = ["–" if each is None else wording.number(each, 3) for each in yearly]
    if target is not None:
        columns["Target"] = [
            html.Span(_VERDICTS[is_met], className="missed" * (is_met is False))
            for is_met in (each.meets(target) for each in values)
        ]
    return columns


def _changes(visit: Visit, settings: dict[str, str]) -> str:
    return "; ".join(describe_changes(visit.model, settings).values()) or "Nothing changed"


def pin_table(visit: Visit) -> Component | None:
    if not visit.pins:
        return None
    columns = figure_columns(visit, [visit.unchanged, *(read_scenario(each, visit.model) for each in visit.pins)])
    cells = [[html.Td(cell, className="number") for cell in row] for row in zip(*columns.values(), strict=True)]
    rows = [html.Tr([html.Th("–"), html.Td("The unchanged model"), *cells[0], html.Td()])]
    for at, settings in enumerate(visit.pins):
        name = html.Th(PIN_NAMES[at], className="pin-name", style={"borderColor": PIN_COLOURS[at]})
        text = _changes(visit, settings)
        restore = action(text, "restorePin", at, "link-button wraps", title="Set the sliders to this scenario")
        remove = action("✕", "unpin", at, "icon-button", f"Remove pin {PIN_NAMES[at]}")
        rows.append(html.Tr([name, html.Td(restore), *cells[at + 1], html.Td(remove)]))
    headings = [html.Th("Pin"), html.Th("Changes"), *(html.Th(title, className="number") for title in columns)]
    return html.Table([html.Thead(html.Tr([*headings, html.Td()])), html.Tbody(rows)])


def scenarios_in_report(visit: Visit) -> list[Any]:
    model = visit.model
    listed = [("Unchanged", {}), *([("Scenario", visit.settings)] if visit.is_changed else [])]
    listed += [(f"Pin {name}", pin) for name, pin in zip(PIN_NAMES, visit.pins, strict=False)]
    described = [(name, _changes(visit, settings)) for name, settings in listed]
    described += [(name, "A named design") for name in model.header.designs]
    scenarios = [read_scenario(settings, model) for _, settings in listed]
    scenarios += [replace(visit.unchanged, counts=counts) for counts in model.header.designs.values()]
    columns = figure_columns(visit, scenarios)
    rows = [[*words, *cells] for words, *cells in zip(described, *columns.values(), strict=True)]
    return [table(["Scenario", "Changes", *columns], rows, 2)]
