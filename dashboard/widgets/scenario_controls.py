"""The controls that change a scenario. The sliders come from `dashboard/parameters.py`."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard import parameters, wording
from dashboard.figures.states import MOST_STATES, state_titles
from dashboard.parameters import Parameter, Subject
from dashboard.slider import Scale
from dashboard.visit import Visit
from dashboard.visit.address import target_key
from dashboard.visit.answers import unchanged_result
from dashboard.widgets.control import control
from dashboard.widgets.node_descriptions import describe_node
from dashboard.widgets.parts import action
from engine.surface import LimitError, Measure, Model, written_target

_MOST_CREWS = 12
_LIMITS = {"failures_per_year": (1e-3, 100), "mean_time_to_failure": (10, 1e7), "pfh": (1e-10, 1e-4)}
_UNITS = {"a year": "/year", "hours": "hours", "an hour": "/hour"}


def system_controls(model: Model) -> list[Component]:
    """Return the sliders of the whole system and of its crews."""
    controls = []
    for parameter in parameters.PARAMETERS:
        if parameter.per is None:
            controls += _offered(parameter, parameter.subject(model))
        elif parameter.per == "crew":
            for crew in list(model.header.crews)[:_MOST_CREWS]:
                controls += _offered(parameter, parameter.subject(model, crew))
    return controls


def node_controls(model: Model, name: str) -> list[Component]:
    """Return a node's title, what kind of node it is, and its own sliders."""
    controls: list[Component] = [html.H3(model.label(name)), html.P(describe_node(model, name), className="note")]
    for parameter in parameters.PARAMETERS:
        if parameter.per == "node":
            controls += _offered(parameter, parameter.subject(model, name))
    return controls


def _offered(parameter: Parameter, subject: Subject) -> list[Component]:
    if parameter.slider is None or not parameter.applies(subject):
        return []
    scale, *words = parameter.slider(subject)
    return [control(replace(scale, meets=parameter.outer_keys(subject.model, subject.name)), *words)]


def target_control(model: Model, measure: Measure) -> Component:
    """Return the slider of a measure's target: a least chance of success, or a limit in the measure's unit."""
    if not measure.is_chance:
        scale = Scale(target_key(model, measure), "log", *_LIMITS[measure.key], None, least=1e-30)
        most = "least" if measure.higher_is_better else "most"
        return control(
            scale, "Target", _UNITS[measure.unit], f"The {most} {measure.name} that you would accept.", "none"
        )
    default = written_target(model, measure)
    scale = Scale(target_key(model, measure), "nines", 0.5, 0.99999, default, 1e-6, 1 - 1e-12, shown_as=100)
    placeholder = "none" if default is None else ""
    if measure.is_safety:
        meaning = "The highest PFDavg that you would accept, such as 1e-3 for SIL 3. That can also be typed as 99.9%."
        return control(replace(scale, shows_rest=True), "Target", "PFD", meaning, placeholder)
    return control(scale, "Target", "%", f"The least {measure.name} that you would accept.", placeholder)


def demand_controls(visit: Visit) -> list[Component]:
    """Return the demand's slider. Its range is the system's levels, so the model has to be solved first."""
    try:
        result = unchanged_result(visit)
    except LimitError:
        return []
    levels = result.levels.tolist()
    meaning = "The lowest level of performance that counts as success."
    if len(levels) > MOST_STATES or len(levels) < 2 or result.demand not in levels:
        scale = Scale("demand", "linear", 0, 1.25 * max(levels[-1], result.demand or 0) or 1, result.demand)
        return [
            control(
                scale, "Demand", result.level_unit or "level", meaning, "load curve" if result.demand is None else ""
            )
        ]
    is_named = any(result.state_names) or levels == [0, 1]
    names = state_titles(result) if is_named else [f"{level:.12g}" for level in levels]
    scale = Scale("demand", "choice", 0, 0, result.demand, choices=tuple(zip(levels, names, strict=True)))
    return [control(scale, "Demand", "state" if is_named else result.level_unit or "level", meaning)]


def axis_switch(log: bool) -> Component:
    label = "Show a linear axis" if log else "Show a log axis"
    return action(label, "set", {"axis": "linear" if log else "log"})


def design_buttons(model: Model) -> list[Component]:
    buttons: list[Component] = []
    for name, counts in list(model.header.designs.items())[:20]:
        changed = {part: count for part, count in counts.items() if count != model.components[part].count}
        buttons.append(
            html.Div(
                [action(name, "design", changed), html.Span(outside_note(model, counts), className="note")],
                className="row",
            )
        )
    return buttons


def is_outside_range(model: Model, name: str, count: int) -> bool:
    allowed = model.components[name].count_range
    return allowed is not None and not allowed[0] <= count <= allowed[1]


def outside_note(model: Model, counts: Mapping[str, int]) -> str:
    outside = sum(is_outside_range(model, name, count) for name, count in counts.items())
    return f"{wording.plural(outside, 'count')} outside the range" if outside else ""
