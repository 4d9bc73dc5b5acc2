"""The Optimise page's controls, and what it offers a model with nothing to choose."""

import math

from dash import html
from dash.development.base_component import Component

from dashboard.frame.picture import picture_card
from dashboard.pages.optimise.answer import design_measure, design_model, front_resource
from dashboard.slider import Scale
from dashboard.visit import Visit
from dashboard.widgets.control import control
from dashboard.widgets.parts import action, choice, job_place
from dashboard.widgets.scenario_controls import outside_note
from engine.surface import Measure, Model, has_ranges, has_resources, resource_names, total_ranges

_MOST_BUDGETS = 30
_EXAMPLE = """\
units: {cost: k$}
budgets: {cost: 40}
components:
  pump:
    failure_rate: 2e-5
    count_range: [1, 4]
    resources: {cost: 6.5}"""


def budget_controls(model: Model) -> list[Component]:
    controls = []
    for resource, (least, most) in list(total_ranges(model).items())[:_MOST_BUDGETS]:
        budget = model.header.budgets.get(resource)
        # Round steps, from somewhat below the least design to twice the budget. The box takes any other value.
        low, high = 0.8 * min(least, budget or least), max(min(most, 2 * (budget or most)), 1.1 * (budget or 0)) or 1
        step = next(
            m * 10.0**power
            for power in range(math.floor(math.log10(high)) - 4, 32)
            for m in (1, 2, 5)
            if (high - low) / (m * 10.0**power) <= 260
        )
        first, last = math.floor(low / step), math.ceil(high / step)
        scale = Scale(f"budget.{resource}", "linear", first * step, last * step, budget, steps=last - first)
        meaning = f"The most {resource} that a design may use. Designs use from {least:,.6g} to {most:,.6g}."
        label = resource[:1].upper() + resource[1:]
        controls.append(
            control(scale, label, model.header.units.get(resource, ""), meaning, "none" if budget is None else "")
        )
    return controls


def question_choices(visit: Visit) -> list[Component]:
    model, settings = design_model(visit), visit.settings
    resources = resource_names(model)
    goals = {"": "Best within budget"} | {resource: f"Least {resource} for the target" for resource in resources}
    baselines = {"": "The model's counts"} | {name: name for name in model.header.designs}
    choices = [
        choice("Goal", "least", goals, settings.get("least", "")),
        choice("Front", "front", {name: f"Against {name}" for name in resources}, front_resource(visit, model)),
        choice("Baseline", "baseline", baselines, settings.get("baseline", "")),
    ]
    return [
        *choices,
        html.P(outside_note(model, model.header.designs.get(settings.get("baseline", ""), {})), className="note"),
    ]


def design_changes(visit: Visit) -> dict[str, str]:
    """Word the page's own changes, by key, for the list of changes."""
    changes = {}
    for key, text in visit.settings.items():
        kind, _, name = key.partition(".")
        if kind == "budget":
            changes[key] = f"Budget: {name} {text} {visit.model.header.units.get(name, '')}".strip()
        elif kind == "lock":
            changes[key] = f"{visit.model.label(name) if name in visit.model else name} locked at {text}"
        elif key == "average" and design_measure(visit) != visit.measure:
            changes[key] = f"Designs judged {'on average' if text == '1' else 'at the last moment'}"
        elif key == "spares":
            changes[key] = "Assumed: " + " and ".join(_assumptions(visit.model, text))
    return changes


def _assumptions(model: Model, spares: str) -> list[str]:
    assumed = [] if has_ranges(model) else [f"up to {spares} more copies of each component"]
    return assumed + ([] if has_resources(model) else ["a budget on the number of parts"])


def is_design_problem(model: Model) -> bool:
    return has_ranges(model) and has_resources(model)


def explanation(model: Model, measure: Measure) -> Component:
    lacks = [] if has_ranges(model) else ["how many copies of a component may be fitted (count_range)"]
    lacks += [] if has_resources(model) else ["what a copy costs, weighs or draws (resources)"]
    parts = [
        html.H1("This model has no designs to choose between yet.", id="answer"),
        html.P(
            f"The optimiser picks counts to get the best {measure.name} from a budget. "
            f"The model does not say {', or '.join(lacks)}."
        ),
        action(f"Try it now, with {' and '.join(_assumptions(model, '2'))}", "set", {"spares": 2}, "button primary"),
        html.P("For your own figures, add a resource and each part's range on the Model page. In a file, they are:"),
        html.Pre(_EXAMPLE),
        action("Open the PX4 autopilot, a complete example", "openCase", "px4-autopilot"),
        html.Div(id="problem"),
        html.Div(id="doubts"),
        job_place(),
    ]
    return html.Div([html.Div(html.Div(parts, className="prose"), className="card"), picture_card()], className="offer")
