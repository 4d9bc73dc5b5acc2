"""Model: describe the system, or change its description."""

import json
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import answers, wording
from dashboard.editor import detail_grids, grids
from dashboard.editor.draft import Data
from dashboard.editor.state import Editing, step
from dashboard.pages.page import Page
from dashboard.view import View
from dashboard.widgets.headline import answer_sentence
from dashboard.widgets.outline import diagram_data
from dashboard.widgets.parts import Updates, action, alert, assumed_list, search_box
from engine.surface import UgfbnError, as_yaml, limits

_TABS = {
    "components": "Components",
    "subsystems": "Subsystems",
    "tables": "Tables",
    "networks": "Networks",
    "dependence": "Dependence",
    "uncertainty": "Uncertainty",
    "settings": "Settings",
    "text": "Text",
}
_PROBLEMS_SHOWN = 30
_SKETCH_NODES = 60


def layout(view: View) -> Component:
    tools = [
        action("Start from nothing", "signal", {"do": "new"}),
        action("Start from a file", "upload", limits.FILE_BYTES),
        action("Parts list template", "signal", {"download": "template.xlsx"}),
        action("Undo", "undo"),
        action("Redo", "redo"),
    ]
    editor = [
        html.Header([html.Div(id="tabs", className="tabs"), search_box()]),
        html.Div(id="refusal", role="alert"),
        html.Div(id="grid"),
    ]
    side = [
        html.Div(id="problems", role="status"),
        html.Section([html.H2("The system"), html.Div(id="diagram", className="diagram stacked")], className="card"),
    ]
    parts = [
        html.Div([html.H1(id="answer"), html.Div(tools, className="tools")], className="bar"),
        html.Div(id="problem"),
        html.Div(
            [html.Section(editor, className="card"), html.Div(side, className="side")], className="editor-columns"
        ),
    ]
    return html.Div(parts, className="editor")


def results(view: View) -> Updates:
    editing = step(view)
    if editing.model and isinstance(view.signal, dict) and "do" in view.signal:
        view.edited = editing.model
    tab = view.settings.get("tab") if view.settings.get("tab") in _TABS else "components"
    tabs = [
        action(title, "set", {"tab": key}, "editor-tab", **{"aria-current": str(key == tab).lower()})
        for key, title in _TABS.items()
    ]
    return {
        "tabs": {"children": tabs, "morph": True},
        "grid": {"children": html.Div(_grid(view, editing, tab), className=f"tab-{tab}"), "morph": True},
        "refusal": {"children": alert(editing.refusal) if editing.refusal else None},
        "problems": {"children": _problems(view, editing)},
        **_answer(view, editing),
    }


def _grid(view: View, editing: Editing, tab: str | None) -> list[Any]:
    draft, faults = editing.draft, grids.faults_by_cell(editing.problems)
    if tab == "tables":
        return grids.table_grid(draft, view.settings.get("node"), faults)
    if tab == "networks":
        return detail_grids.network_grid(draft, view.settings.get("node"), faults)
    if tab == "dependence":
        return detail_grids.dependence_grid(draft, faults, view.search)
    if tab == "uncertainty":
        return detail_grids.uncertainty_grid(draft, faults, view.search)
    if tab == "settings":
        return grids.settings_grid(draft, faults)
    if tab == "text":
        props = {
            "value": view.kept.get("text") or as_yaml(draft),
            "data-edit": json.dumps(["text"]),
            "aria-label": "The model as YAML",
            "spellcheck": "false",
        }
        return [
            {"type": "textarea", "props": props},
            html.P("Changes apply when you click outside the text.", className="note"),
        ]
    return grids.node_grid(draft, tab or "", faults, view.search)


def _problems(view: View, editing: Editing) -> list[Component]:
    listed = [_worded(str(problem)) for problem in editing.problems[:_PROBLEMS_SHOWN]]
    parts = [alert(text) for text in (view.kept.get("text problems"), "\n".join(listed)) if text]
    if editing.model and (notes := [*map(str, editing.model.warnings[:5]), *editing.model.header.assumptions[:5]]):
        parts.append(assumed_list(notes))
    return parts


def _worded(problem: str) -> str:
    """The two problems that every new model starts with, in the grid's terms."""
    problem = problem.replace(", inputs: must not be empty.", ": nothing is part of it yet.")
    problem = problem.replace(
        "needs one of failure_rate, reliability, failure_probability, life, states.",
        "needs a failure rate or a reliability.",
    )
    return "• " + problem.removeprefix("components: ")


def _answer(view: View, editing: Editing) -> Updates:
    sentence = f"{wording.plural(len(editing.problems), 'thing')} to settle before this model can be solved."
    outline = {"roots": [_sketch(editing.draft)]}
    if editing.model:
        solved = View(view.key, editing.model, "")
        try:
            sentence = answer_sentence(editing.model, answers.unchanged_figures(solved).result)
            node = view.settings.get("node")
            outline = diagram_data(solved, node if node and node in editing.model else editing.model.top)
        except UgfbnError as error:
            sentence = str(error)
    if "text" in view.kept:
        sentence = "The text has problems, so it has not been applied."
    return {"answer": {"children": sentence}, "diagram": {"outline": outline}}


def _sketch(draft: Data) -> Data:
    """The structure alone, breadth first, for a draft that cannot be solved yet."""
    root: Data = {"name": draft["top"]}
    branches = [root]
    for branch in branches:
        node = draft["subsystems"].get(branch["name"], {})
        inputs = node.get("inputs", [])
        shown = [{"name": name} for name in inputs[: max(_SKETCH_NODES - len(branches), 0)]]
        branch |= {
            "label": branch["name"],
            "detail": node.get("rule"),
            "inputs": shown,
            "hidden": len(inputs) - len(shown),
            "selected": False,
        }
        branches += shown
    return root


PAGE = Page("model", "Model", layout, lambda _: {}, results, outlives_model=True)
