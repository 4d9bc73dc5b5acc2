"""The report: one HTML file that opens offline, prints well, and holds the model so that it can be rerun."""

import datetime
import json
from html import escape
from typing import Any

from dash import html
from plotly.offline import get_plotlyjs

from dashboard import wording
from dashboard.analyses.core.changes import describe_changes
from dashboard.assets_folder import ASSETS
from dashboard.frame.headline import headline, sentence
from dashboard.frame.page import Drawing, Section
from dashboard.frame.scenario import doubts
from dashboard.pages import all_pages
from dashboard.visit import Visit, answers
from dashboard.visit.address import read_scenario
from dashboard.visit.messages import Chart
from dashboard.widgets.parts import assumed_list
from engine.surface import VERSION, Result, UgfbnError, as_yaml, model_data, stage

_STYLES = ("base.css", "layout.css", "charts.css", "picture.css", "report.css")
_DRAW = """
const data = JSON.parse(document.getElementById("data").textContent);
for (const [id, each] of Object.entries(data))
  if (each.figure) Plotly.newPlot(id, each.figure.data, each.figure.layout, { displayModeBar: false });
  else ugfbn.picture.draw(id, each);
"""


def _as_html(content: Any, drawings: dict[str, Any]) -> str:
    """Write Dash's HTML components as text, and gather their charts and pictures in `drawings`."""
    if content is None or isinstance(content, list | tuple):
        return "".join(_as_html(each, drawings) for each in content or ())
    if isinstance(content, Drawing):
        drawings[content.name] = vars(content.content)
        content = html.Div(id=content.name, className="chart" if isinstance(content.content, Chart) else "picture")
    if not hasattr(content, "to_plotly_json"):
        return escape(str(content))
    part = content.to_plotly_json()
    tag, props = part["type"].lower(), part["props"]
    attributes = "".join(
        f' {name}="{escape(props[key])}"' for key, name in (("id", "id"), ("className", "class")) if props.get(key)
    )
    return f"<{tag}{attributes}>{_as_html(props.get('children'), drawings)}</{tag}>"


def _section(title: str, *content: Any) -> Any:
    return html.Section([html.H2(title), *content])


def _pages_section(section: Section, visit: Visit) -> Any:
    if visit.is_estimate and not section.can_estimate:
        return _section(section.title, html.P("Not worked out: it needs an exact solution."))
    try:
        with stage(f"Writing “{section.title}”"):
            content = section.content(visit)
    except UgfbnError as error:
        content = [html.P(f"Not worked out. {error}")]
    return _section(section.title, *content) if content else None


def _method(result: Result) -> str:
    if (bounds := result.intervals) and bounds.are_bounds:
        return "The model is past the exact limit, so the figures are proved bounds."
    if bounds := result.intervals:
        drawn = f"{bounds.samples:,} samples, with {bounds.confidence:.0%} intervals"
        return f"The figures are Monte Carlo estimates from {drawn}."
    return (
        "The figures are exact, by the method auto: generating functions for modules, "
        "and exact inference round shared parts. Any that is an estimate says so where it stands."
    )


def report_html(visit: Visit) -> str:
    model, result = visit.model, answers.scenario_result(visit)
    # A pin that cannot be solved refuses the whole report, as the scenario does.
    for pin in visit.pins:
        answers.result_for(visit, read_scenario(pin, model))
    changes = "; ".join(describe_changes(model, visit.settings).values())
    assumed = [*wording.assumed(model), "Parts fail independently, except as the model itself links them."]
    body = [
        html.P(f"{model.name} · judged by {visit.measure.name} · {datetime.date.today()}", className="note"),
        html.H1(sentence(visit)),
        doubts(visit, with_buttons=False),
        html.P(f"With these changes to the model: {changes}.") if changes else None,
        html.Div(headline(visit), className="headline"),
        _section("What is assumed", assumed_list(assumed), html.P(model.header.description)),
        *(_pages_section(section, visit) for page in all_pages() for section in page.report),
        _section("Method", html.P(f"{_method(result)} Computed by ugfbn {VERSION}.")),
        html.H2("The model"),
        html.P("Save the text below as model.yaml, and run: ugfbn serve model.yaml", className="note"),
        html.Pre(as_yaml(model_data(model)), id="model"),
    ]
    drawings: dict[str, Any] = {}
    main = _as_html(body, drawings)
    data = json.dumps(drawings).replace("<", "\\u003c")
    styles = "".join((ASSETS / name).read_text(encoding="utf-8") for name in _STYLES)
    scripts = (get_plotlyjs(), (ASSETS / "lazy-picture.js").read_text(encoding="utf-8"), _DRAW)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(model.name)}</title>'
        f'<style>{styles}</style></head><body><main class="report">{main}</main>'
        f'<script type="application/json" id="data">{data}</script>'
        f"{''.join(f'<script>{script}</script>' for script in scripts)}</body></html>\n"
    )
