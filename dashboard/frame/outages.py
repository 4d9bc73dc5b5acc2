"""The panels that the pages about a repaired or tested system share."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.availability import steps, text
from dashboard.figures import style
from dashboard.figures.reliability import reliability_line, target_line
from dashboard.frame.page import Drawing, Panel, of_the_system
from dashboard.visit import Visit, answers
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.parts import action, chart_card, rows_table, section
from engine.surface import PFD_AVERAGE, PFH, RELIABILITY, FirstFailure, has_first_failure

_MOST_CAUSES = 8
_NO_OUTAGE = "#d55e00"


def _applies(visit: Visit) -> bool:
    return not visit.is_estimate and visit.model.depends_on_time(visit.model.top) and has_first_failure(visit.model)


def first_outage_cards(visit: Visit) -> list[Component]:
    note = html.P(id="first-outage-note", className="note")
    return [chart_card("first-outage", "Chance of no outage so far", note)] if _applies(visit) else []


def _no_outage_lines(name: str, curve: FirstFailure | None, colour: str, log: bool, **look: Any) -> list[style.Trace]:
    if curve is None or curve.reliability is None or curve.unreliability is None:
        return []
    shown, rest = (curve.unreliability, curve.reliability) if log else (curve.reliability, curve.unreliability)
    line = style.line(name if curve.exact else f"{name} (estimate)", curve.times, shown, colour, rest, **look)
    bounds = curve.unreliability_interval if log else curve.interval
    return [line] if bounds is None else [*style.band("95% interval", curve.times, bounds, colour), line]


def _first_outage(visit: Visit) -> tuple[style.Figure, str]:
    """Return the chart of the chance of no outage so far, and the sentence under it."""
    model, axis = visit.model, answers.curve_axis(visit, [visit.scenario])
    curve = steps.no_outage_curve(model, visit.scenario, axis[1])
    # The unchanged model is left out where it would take a simulation of its own.
    unchanged = steps.no_outage_curve(model, visit.unchanged, axis[1]) if visit.is_changed and curve.exact else None
    mean = steps.mean_time_to_outage(model, visit.scenario)
    # Where outages are this rare, the chance of none would be a flat line.
    log = curve.unreliability is not None and bool(0 < curve.unreliability[-1] < 1e-3)
    traces = [
        *_no_outage_lines("Unchanged", unchanged, style.FAINT, log, width=1.5),
        *_no_outage_lines("An outage so far" if log else "No outage so far", curve, _NO_OUTAGE, log),
    ]
    # A third name would push the legend over the chart.
    if unchanged is None and curve.exact:
        available = answers.curve_for(visit, visit.scenario, axis, model.top)
        name = "Down just then" if log else "Up just then"
        traces.insert(0, reliability_line(name, available, style.SCENARIO, log, width=1.5))
    if visit.measure == RELIABILITY and visit.set_target is not None:
        traces.append(target_line("Target", visit.set_target, curve.times, log))
    axes = style.x_axis("time", curve.times), style.chance_axis("Chance", log)
    figure = style.figure(traces, *axes, [style.marker_line(visit.scenario.time or 0)], visit.key)
    return figure, f"{text.first_outage_sentence(mean)} {curve.note or ''}"


def _draw_first_outage(visit: Visit) -> Updates:
    if not _applies(visit):
        return {}
    figure, note = _first_outage(visit)
    return {"first-outage": Chart(figure), "first-outage-note": Html(note)}


def first_outage_in_report(visit: Visit) -> list[Any]:
    if not _applies(visit):
        return []
    figure, note = _first_outage(visit)
    return [html.P(note), Drawing("first-outage", Chart(figure))]


def average_table(visit: Visit) -> list[Component | None]:
    """Set the averages over the mission beside those of the long run."""
    result = answers.mission_averages(visit)
    if result is None:
        return []
    long_run = steps.long_run(visit.model, visit.scenario, result)
    rows = text.availability_rows(visit.model, replace(result, steady_state=long_run.average))
    return [rows_table(rows), html.P(" ".join(long_run.notes), className="note") if long_run.notes else None]


def outage_tables(visit: Visit) -> list[Component | None]:
    """Show what stops the system over the mission, what a larger crew would save, and any safety figures."""
    model, result = visit.model, answers.mission_averages(visit)
    if result is None:
        return []
    gains = [
        html.P(text.crew_sentence(crew.name, crew.size, result.mission, crew.mission), className="gain")
        for crew in steps.larger_crews(model, visit.scenario)
        if result.mission and crew.mission
    ]
    causes = rows_table(text.cause_rows(model, result.mission)[: _MOST_CAUSES + 1])
    note = html.P(result.note, className="note")
    if not (result.safety and visit.measure.is_safety):
        return [*gains, causes, note]
    shares = text.safety_rows(model, result.safety) if visit.measure == PFD_AVERAGE else []
    safety = html.P(text.safety_sentence(result.safety, visit.measure), className="note")
    return [*gains, rows_table(shares) if len(shares) > 1 else causes, safety, note]


def safety_offer(visit: Visit) -> list[Component]:
    """Offer to judge a model with proof tests as a safety function, unless it already is."""
    if visit.measure.is_safety or not visit.model.has_tests(visit.model.top):
        return []
    buttons = [
        action(title, "set", {"measure": measure.key}, "link-button", title=measure.meaning)
        for title, measure in (("In low demand", PFD_AVERAGE), ("In high demand", PFH))
    ]
    question = html.P("If it is one, it is judged by PFDavg or PFH, and has a SIL band.", className="note")
    return [section("Is it a safety function?", question, html.Div(buttons, className="row"))]


FIRST_OUTAGE = Panel(("first-outage", "first-outage-note"), _draw_first_outage, of_the_system)
