"""The controls that change a scenario."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.figures.states import MOST_STATES, state_titles
from dashboard.visit import Visit
from dashboard.visit.address import starting_time
from dashboard.visit.answers import count_bounds, has_count, unchanged_result
from dashboard.widgets.control import Scale, control
from dashboard.widgets.parts import action
from engine.surface import LimitError, Model, has_repair_transitions, limits

_MOST_CREWS = 12
_FACTOR_MEANING = "λ is the failure rate. At 2, {} twice as often as the model says. Repairs stay as they are."


def time_controls(model: Model) -> list[Component]:
    if not model.depends_on_time(model.top):
        return []
    start = starting_time(model)
    scale = Scale("time", "linear", 0, 5 * start or 1000, start)
    return [control(scale, "Lifetime", "hours", "How long the system is in service. A year is 8,760 hours.")]


def rate_control() -> Component:
    scale = Scale("rate", "log", 0.01, 100, 1)
    return control(scale, "λ of all parts", "×", _FACTOR_MEANING.format("every component fails"))


def upkeep_controls(model: Model) -> list[Component]:
    """For the whole system."""
    return [
        *_upkeep_factors(model, model.top, "", ("Repair times", "Test intervals")),
        *(
            control(
                Scale(f"crew.{title}", "whole", 1, max(6, 2 * crew.size), crew.size, 1, limits.NODES),
                f"Size of crew {title}",
                "",
                "How many of its parts can be under repair at once. The rest wait, the most urgent first.",
            )
            for title, crew in list(model.header.crews.items())[:_MOST_CREWS]
        ),
    ]


def _upkeep_factors(model: Model, name: str, suffix: str, labels: tuple[str, str]) -> list[Component]:
    parts, own = (
        [model.components[each] for each in model.components_below(name)],
        suffix and model.components.get(name),
    )
    kinds = (
        ("repair", any(p.repair_rate or has_repair_transitions(p) for p in parts), "repair takes"),
        ("test", model.has_tests(name), "wait between tests is"),
    )
    hours = (own.repair_rate and 1 / own.repair_rate, own.test_interval) if own else (None, None)
    return [
        control(
            Scale(key + suffix, "log", 0.1, 10, 1, 1e-6, 1e6, shown_as=written or 1),
            label,
            "hours" if written else "×",
            f"How long each {what}." if written else f"At 2, each {what} twice as long as the model says.",
        )
        for (key, applies, what), label, written in zip(kinds, labels, hours, strict=True)
        if applies
    ]


def target_control(model: Model) -> Component:
    default = model.header.min_reliability
    scale = Scale("target", "nines", 0.5, 0.99999, default, 1e-6, 1 - 1e-12, shown_as=100)
    meaning = f"The least {model.measure()} that you would accept."
    return control(scale, "Target", "%", meaning, "none" if default is None else "")


def demand_controls(visit: Visit) -> list[Component]:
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


def node_controls(model: Model, name: str) -> list[Component]:
    component = model.components.get(name)
    controls = [html.H3(model.label(name)), html.P(describe_node(model, name), className="note")]
    if component and component.failure_rate:
        scale = Scale(f"rate.{name}", "log", 0.01, 100, 1, shown_as=component.failure_rate)
        meaning = "Failures per hour of one copy. Multipliers on the whole system or a subsystem apply on top."
        controls.append(control(scale, "Failure rate λ", "/hour", meaning))
    else:
        who = "this component fails" if component else "every component in this subsystem fails"
        scale = Scale(f"rate.{name}", "log", 0.01, 100, 1)
        controls.append(control(scale, "Its λ" if component else "λ of its parts", "×", _FACTOR_MEANING.format(who)))
    if name != model.top or component:
        labels = ("Repair time", "Test interval") if component else ("Its repair times", "Its test intervals")
        controls += _upkeep_factors(model, name, f".{name}", labels)
    if has_count(model, name):
        least, most = count_bounds(model, name)
        scale = Scale(f"count.{name}", "whole", least, most, model.written_count(name), least, limits.COUNT)
        if component:
            meaning = f"Identical copies, joined by: {component.combine}."
        else:
            meaning = "A larger group gains copies of its members in turn. A smaller one loses its last members."
        controls.append(control(scale, "Count", "copies" if component else "parts", meaning))
    return controls


def describe_node(model: Model, name: str) -> str:
    if component := model.components.get(name):
        kind = "A component with fixed probabilities"
        if component.failure_rate is not None:
            kind = "A repaired component" if component.repair_rate else "A component with a constant failure rate"
            kind = "A component whose failures stay hidden until a test" if component.test_interval else kind
        elif component.life and component.life.formula:
            kind = f"A component whose chance of failure is {component.life.formula[:200]}"
        elif component.life:
            kind = f"A component with a {component.life.distribution.replace('w', 'W')} life"
            kind += ", renewed by each repair" if component.repair_rate else ""
        elif component.transitions:
            kind = "A component that moves between states"
        groups = [title for title, group in model.header.common_causes.items() if name in group.members]
        shared = f" Common cause: {', '.join(groups)}." if groups else ""
        shared += "".join(f" Crew: {title}." for title, crew in model.header.crews.items() if name in crew.members)
        shared += " They share a load." if component.load_exponent else ""
        return f"{kind}. Copies: {rule_title(component.combine, component.k)}.{shared}"
    subsystem = model.subsystems[name]
    inputs = wording.plural(len(subsystem.inputs), "input")
    return {
        "series": f"Series: as good as the worst of its {inputs}.",
        "parallel": f"Parallel: as good as the best of its {inputs}.",
        "sum": f"Sum: the capacities of its {inputs} add up.",
        "k_of_n": f"Vote: needs {subsystem.k} of its {inputs}.",
        "xor": f"Xor: down when exactly one of its {inputs} is down.",
        "expression": f"Its level is {(subsystem.expression or '')[:200]}.",
        "network": f"Network: the greatest flow from {subsystem.source} to {subsystem.sink}, through its {inputs}.",
        "table": f"A probability table over {inputs}.",
    }[subsystem.rule]


def rule_title(rule: str, k: int | None) -> str:
    return f"{k} needed" if rule == "k_of_n" else rule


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
