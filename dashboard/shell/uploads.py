"""Takes in an upload. A parts list is first shown as it was read, and a file that leaves a choice open asks."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.shell.previews import network_preview, parts_preview, picker
from dashboard.visit.catalogue import for_the_tab, unpacked
from dashboard.visit.messages import Reply, Upload
from dashboard.widgets.parts import action, notice, refusal
from engine.surface import (
    ChoiceNeeded,
    Document,
    File,
    ReadOptions,
    Sheet,
    UgfbnError,
    load_opened,
    open_files,
)

_MOST_FILES = 20


def accept(upload: Upload) -> Reply:
    chosen: dict[str, Any] = {
        key: {inner: text for inner, text in value.items() if text} if isinstance(value, dict) else value
        for key, value in upload.options.items()
        if value
    }
    options, name = ReadOptions(**chosen), upload.files[0].name
    opened = None
    try:
        if len(upload.files) > _MOST_FILES:
            raise UgfbnError(f"A model can be split over at most {_MOST_FILES} files.")
        files = [File(each.name[:200], unpacked(each)) for each in upload.files]
        opened = open_files(files, options)
        model = load_opened(opened, " with ".join(file.name for file in files), options)
    except UgfbnError as error:
        if isinstance(opened, Sheet):
            problem = (
                f"{error.question[0].upper()}{error.question[1:]} Give it below."
                if isinstance(error, ChoiceNeeded)
                else str(error)
            )
            return notice(parts_preview(name, opened, options, None, problem))
        return notice(_question(error)) if isinstance(error, ChoiceNeeded) else refusal(error)
    if not upload.confirmed and isinstance(opened, Sheet):
        return notice(parts_preview(name, opened, options, model))
    if not upload.confirmed and isinstance(opened, Document) and opened.orders:
        return notice(network_preview(name, opened, model))
    return replace(notice(None), model=for_the_tab(model))


def _question(choice: ChoiceNeeded) -> Component:
    choices = {"": "Choose…"} | {each: each for each in choice.choices[:2000]}
    row = [picker(f"Choose the {choice.option}", [choice.option], choices, ""), action("Cancel", "closeNotice")]
    return html.Div([html.P(f"{choice.source}: {choice.question}"), html.Div(row, className="row")], className="card")
