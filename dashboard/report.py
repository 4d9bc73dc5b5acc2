"""The report: one HTML file that opens offline, prints well, and holds the model so that it can be rerun."""

import datetime
import json
from html import escape
from importlib import metadata
from typing import Any

from dash import html
from plotly.offline import get_plotlyjs

from dashboard import answers, wording
from dashboard.assets_folder import ASSETS
from dashboard.design_answers import design_of, read_question
from dashboard.figures.reliability import measure_title, reliability_figure
from dashboard.figures.states import states_figure
from dashboard.figures.style import Figure
from dashboard.pages.page import along, headline_update
from dashboard.report_questions import question_sections
from dashboard.view import PIN_NAMES, View, read_scenario
from dashboard.widgets import design_summary
from dashboard.widgets.changes import describe_changes
from dashboard.widgets.design_controls import design_changes, is_design_problem
from dashboard.widgets.headline import chance_texts
from dashboard.widgets.outline import diagram_data, risk_legend
from dashboard.widgets.parts import assumed_list, table
from engine.surface import Scenario, as_yaml, evaluate, model_data, optimize

_OPTIMISER_SECONDS = 20
_STYLES = ("base.css", "layout.css", "charts.css", "outline.css", "report.css")
_DRAW = """
const data = JSON.parse(document.getElementById("data").textContent);
ugfbn.outline.draw("diagram", data.diagram);
for (const [id, figure] of Object.entries(data.figures))
  Plotly.newPlot(id, figure.data, figure.layout, { displayModeBar: false });
"""


def _as_html(content: Any) -> str:
    """Dash's HTML components as text. Their classes are all that the report needs of their properties."""
    if content is None or isinstance(content, list | tuple):
        return "".join(map(_as_html, content or ()))
    if not hasattr(content, "to_plotly_json"):
        return escape(str(content))
    part = content.to_plotly_json()
    tag, props = part["type"].lower(), part["props"]
    attributes = "".join(
        f' {name}="{escape(props[key])}"' for key, name in (("id", "id"), ("className", "class")) if props.get(key)
    )
    return f"<{tag}{attributes}>{_as_html(props.get('children'))}</{tag}>"


def _section(title: str, *content: Any) -> Any:
    return html.Section([html.H2(title), *content])


def _scenarios(view: View) -> list[tuple[str, str, Scenario]]:
    """Each one's name, its changes in words, and itself."""
    model = view.model
    listed = [("Unchanged", {}), *([("Scenario", view.settings)] if view.is_changed else [])]
    listed += [(f"Pin {name}", pin) for name, pin in zip(PIN_NAMES, view.pins, strict=False)]
    rows = [
        (name, "; ".join(describe_changes(model, each).values()) or "None", read_scenario(each, model))
        for name, each in listed
    ]
    designs = model.header.designs.items()
    return rows + [
        (name, "A named design", Scenario(time=view.unchanged.time, counts=counts)) for name, counts in designs
    ]


def _optimum(view: View) -> list[Any]:
    asked = read_question(view) if "spares" in view.settings or is_design_problem(view.model) else None
    if asked is None or view.is_estimate:
        return [html.P("None was sought: that needs count ranges, resources and an exact solution.")]
    best = optimize(asked.model, **asked.arguments, time_limit=_OPTIMISER_SECONDS)
    before = design_of(asked.model, asked.scenario)
    rows = [
        [asked.model.label(name), before.counts[name], count]
        for name, count in best.counts.items()
        if count != before.counts[name]
    ]
    for resource, total in best.totals.items():
        budget = f", budget {wording.number(best.budgets[resource], 6)}" if resource in best.budgets else ", no budget"
        rows.append(
            [
                f"Total {resource}{budget}",
                *(design_summary.amount(asked.model, resource, x) for x in (before.totals[resource], total)),
            ]
        )
    return [
        html.P(design_summary.outcome_sentence(asked, best)),
        html.P(". ".join(design_changes(view).values()), className="note"),
        table(["Counts that change, and totals", "Baseline", design_summary.design_title(best)], rows),
    ]


def report_html(view: View) -> str:
    model, scenarios = view.model, _scenarios(view)
    headline, now, log = headline_update(view)
    pins = [(name, scenario) for name, _, scenario in scenarios if name.startswith("Pin ")][: len(view.pins)]
    axis = answers.curve_axis(view, [view.scenario, *(scenario for _, scenario in pins)])
    curves = answers.curves_for(view, axis, model.top)
    pinned = [(name, answers.curve_for(view, scenario, axis, model.top)) for name, scenario in pins]
    target = view.target if view.has_target else None
    figures: dict[str, Figure] = {
        "reliability": reliability_figure(curves, target, log, "", pinned),
        "states": states_figure(curves, curves.unchanged.levels, log, ""),
    }
    compared = [
        [name, changes, *chance_texts(evaluate(model, scenario=each, **view.method))]
        for name, changes, each in scenarios
    ]
    method = (
        "The figures are exact, by the method auto: generating functions for modules, "
        "and exact inference round shared parts."
    )
    if bounds := now.result.intervals:
        method = (
            f"The figures are Monte Carlo estimates from {bounds.samples:,} samples, "
            f"with {bounds.confidence:.0%} intervals."
        )
    assumed = [*model.header.assumptions, "Parts fail independently, except as the model itself links them."]
    body = [
        html.P(f"{model.name} · reliability report · {datetime.date.today()}", className="note"),
        html.H1(headline["answer"]["children"]),
        html.P(f"With these changes to the model: {scenarios[1][1]}.") if view.is_changed else None,
        html.Div(headline["headline"]["children"], className="headline"),
        _section(
            "What is assumed",
            assumed_list(assumed),
            html.P(model.header.description),
        ),
        _section("Each node's chance of failure", risk_legend(), html.Div(id="diagram", className="diagram")),
        _section(f"{measure_title(now.result, log)} {along(curves)}", html.Div(id="reliability", className="chart")),
        _section(f"State probabilities {along(curves)}", html.Div(id="states", className="chart")),
        _section(
            "The scenarios compared",
            table(["Scenario", "Changes", now.result.measure.capitalize(), "Failure"], compared, 2),
        ),
        *(_section(title, *content) for title, content in question_sections(view, figures, log)),
        _section("The best design", *_optimum(view)),
        _section("Method", html.P(f"{method} Computed by ugfbn {metadata.version('ugfbn')}.")),
        html.H2("The model"),
        html.P("Save the text below as model.yaml, and run: ugfbn serve model.yaml", className="note"),
        html.Pre(as_yaml(model_data(model)), id="model"),
    ]
    data = json.dumps({"figures": figures, "diagram": diagram_data(view, model.top)}).replace("<", "\\u003c")
    styles = "".join((ASSETS / name).read_text(encoding="utf-8") for name in _STYLES)
    scripts = (get_plotlyjs(), (ASSETS / "outline.js").read_text(encoding="utf-8"), _DRAW)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(model.name)}</title>'
        f'<style>{styles}</style></head><body><main class="report">{_as_html(body)}</main>'
        f'<script type="application/json" id="data">{data}</script>'
        f"{''.join(f'<script>{script}</script>' for script in scripts)}</body></html>\n"
    )
