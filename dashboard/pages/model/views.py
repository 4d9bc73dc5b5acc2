"""What the Model page shows of a draft: its tabs, its problems, and its picture while it cannot be solved."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.picture import folds_of, matches, view_choices, view_of
from dashboard.pages.model import detail_grids, grids
from dashboard.pages.model.editing import Question
from dashboard.pages.model.identities import Identities
from dashboard.pages.model.node_form import drawing_tools, node_form
from dashboard.pages.model.settings_form import settings_form, text_area
from dashboard.pages.model.sheets import NOTES, sheet_for
from dashboard.pages.model.state import Checked, Kept
from dashboard.pictures.drawing import draw
from dashboard.pictures.structure import Structure
from dashboard.references import SECTIONS, Data
from dashboard.visit import Visit
from dashboard.visit.messages import Edit, Html, Picture, Press, Updates
from dashboard.widgets.fields import in_the_forms_words
from dashboard.widgets.marks import Mark
from dashboard.widgets.parts import action, alert, assumed_list
from engine.surface import Model, Problem, UgfbnError, as_yaml

_TABS = {
    "draw": "Draw",
    "components": "Components",
    "subsystems": "Subsystems",
    "tables": "Tables",
    "networks": "Networks",
    "upkeep": "Repair and tests",
    "dependence": "Dependence",
    "uncertainty": "Uncertainty",
    "settings": "Settings",
    "text": "Text",
}
_PROBLEMS_SHOWN = 30


def _selected(visit: Visit, structure: Structure) -> str:
    return visit.settings["node"] if visit.settings.get("node") in structure else structure.top


def _content(
    visit: Visit, kept: Kept, structure: Structure, faults: grids.Faults, tab: str, model: Model | None
) -> list[Any]:
    draft, ids = structure.data, Identities(structure.data, kept.identities)
    if tab in NOTES:
        return [
            html.P(NOTES[tab], className="note row"),
            *(detail_grids.crew_grid(draft, ids, faults) * (tab == "upkeep")),
        ]
    if tab == "tables":
        return grids.table_grid(draft, ids, visit.settings.get("node"), faults)
    if tab == "networks":
        return detail_grids.network_grid(draft, ids, visit.settings.get("node"), faults)
    if tab == "dependence":
        return detail_grids.dependence_grid(draft, ids, faults, visit.search)
    if tab == "settings":
        return settings_form(draft, ids, faults, visit.search, model)
    if tab == "text":
        note = html.P("Changes apply when you click outside the text.", className="note")
        return [text_area(["text"], kept.text or as_yaml(draft), "The model as YAML"), note]
    return node_form(structure, ids, _selected(visit, structure), faults)


def editor(visit: Visit, kept: Kept, draft: Data, problems: tuple[Problem, ...], model: Model | None = None) -> Updates:
    tab, structure = visit.settings["tab"] if visit.settings.get("tab") in _TABS else "draw", Structure(draft)
    tabs = [
        action(title, "set", {"tab": key}, "editor-tab", **{"aria-current": str(key == tab).lower()})
        for key, title in _TABS.items()
    ]
    faults, selected = grids.faults_by_cell(problems), _selected(visit, structure)
    ids = Identities(draft, kept.identities)
    content = html.Div(
        _content(visit, kept, structure, faults, tab, model), className=f"tab-{tab}{' has-sheet' * (tab in NOTES)}"
    )
    updates: Updates = {
        "tabs": Html(tabs, morph=True),
        "grid": Html(content, morph=True),
        "drawing-tools": Html(drawing_tools(structure, ids, selected) if tab == "draw" else None, morph=True),
    }
    return updates | ({"sheet": sheet_for(draft, ids, tab, faults, visit.search)} if tab in NOTES else {})


def refusal(error: UgfbnError, command: Edit | Press) -> Component:
    """Say why an edit was not made. One that only needs consent can be made from here."""
    if not isinstance(error, Question):
        return alert(str(error))
    go_ahead = action("Go ahead", "command", command.model_dump() | {"confirmed": True})
    return alert(f"{error}\nNothing has been changed yet.", go_ahead, action("Leave it", "command", {"do": "decline"}))


def _worded(problem: str) -> str:
    """Reword a problem in the page's terms."""
    problem = in_the_forms_words(problem.replace(", inputs: must not be empty.", ": nothing is part of it yet."))
    return "• " + problem.removeprefix("components: ")


def problem_list(kept: Kept, found: Checked) -> list[Component]:
    listed = [_worded(str(problem)) for problem in found.problems[:_PROBLEMS_SHOWN]]
    parts = [alert(text) for text in (kept.text_problems, "\n".join(listed)) if text]
    if kept.notes:
        parts.append(assumed_list([f"Pasted: {note}" for note in kept.notes[:_PROBLEMS_SHOWN]]))
    if found.model and (notes := [*map(str, found.model.warnings[:5]), *wording.assumed(found.model)[:5]]):
        parts.append(assumed_list(notes))
    return parts


def with_junction(visit: Visit, marks: dict[str, Mark]) -> dict[str, Mark]:
    """Add the mark for the junction that a new link will start from."""
    if (junction := visit.settings.get("junction")) and (name := visit.settings.get("node")) in marks:
        marks[name]["junction"] = junction
    return marks


def unsolved_picture(visit: Visit, draft: Data, problems: tuple[Problem, ...]) -> Updates:
    """Draw a draft that has problems. It shows no figures, since the last ones were of another model."""
    structure = Structure(draft)
    selected, found = _selected(visit, structure), matches(structure, visit.search)
    view = structure.suited_view if view_of(visit, structure) == "outline" else view_of(visit, structure)
    drawn = draw(structure, view, folds_of(visit), [selected, *found])
    faulty = {each.path[1] for each in problems if each.path[1:] and each.path[0] in SECTIONS}
    marks: dict[str, Mark] = {name: {"text": "to settle", "step": 3} if name in faulty else {} for name in drawn.names}
    for name in marks.keys() & {selected, *found}:
        marks[name] |= {"selected": name == selected, "lit": name in found}
    subject = f"{draft.get('name')} {(view, tuple(folds_of(visit).items()))}"
    return {
        "picture": Picture(with_junction(visit, marks), drawn.svg, subject),
        "diagram": Html(None),
        "picture-legend": Html(None),
        "picture-choices": Html(view_choices(visit, view)),
    }
