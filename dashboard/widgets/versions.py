"""The library's versions, as the Library page and the Save dialog both show them."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.library.differences import differences, model_differences
from dashboard.library.joining.versions import three_models
from dashboard.library.store import Library, Version
from dashboard.references import node_of
from dashboard.visit.call import Call
from dashboard.widgets.parts import action, table
from dashboard.widgets.version_words import ModelWords, ScenarioWords
from engine.surface import quoted

_MOST_DIFFERENCES = 200


def command(text: str, verb: str, version: Version, kind: str = "button", label: str = "") -> Component:
    return action(text, "library", {"verb": verb, "of": version.reference, "seen": version.current}, kind, label)


def side_headings(mine: Version, theirs: Version) -> list[str]:
    return [f"Mine: version {mine.number}, {mine.author}", f"Theirs: version {theirs.number}, {theirs.author}"]


def difference_table(call: Call, one: Version, other: Version, headings: Sequence[str] = ()) -> Component:
    rows, count, twice = (_of_models if one.kind == "model" else _of_scenarios)(call.library, one, other)
    if not rows:
        return html.P(f"Versions {one.number} and {other.number} are the same.", className="note")
    if count > len(rows):
        rows.append([f"and {count - len(rows):,} more", "", ""])
    headings = headings or [f"Version {each.number}, {each.author}" for each in (one, other)]
    said = f"Each version added its own {' and '.join(map(quoted, twice))}. Join keeps them apart, and loses neither."
    return html.Div([table(["What", *headings], rows, 3), html.P(said, className="note") if twice else None])


def _of_models(library: Library, one: Version, other: Version) -> tuple[list[list[str]], int, list[str]]:
    """Return the first rows, how many there are in all, and the names that both gave to new nodes."""
    older, newer = sorted((one, other), key=lambda version: version.number)
    base, first, second = None, library.data(one), library.data(other)
    if newer.conflicts and not older.conflicts and older.number > newer.based_on:
        base, ours, others = three_models(library, newer, older)
        first, second = (ours, others) if one == newer else (others, ours)
    found, twice = model_differences(first, second, base)
    words, rows = ModelWords(first, second, absent="Not there"), []
    for path, *values in found[:_MOST_DIFFERENCES]:
        name = str(path[1]) if path[1:] else ""
        nodes = (node_of(first, name), node_of(second, name))
        rows.append([words.place(path), *words.pair(path, values[0], values[1], nodes)])
    return rows, len(found), twice


def _of_scenarios(library: Library, one: Version, other: Version) -> tuple[list[list[str]], int, list[str]]:
    def content(version: Version) -> dict[str, Any]:
        data = library.data(version)
        return {"name": version.name, **{key: data[key] for key in ("model", "page", "settings")}}

    found, words = list(differences(content(one), content(other))), ScenarioWords(library, other)
    return [[words.place(each.path), *words.pair(*each)] for each in found[:_MOST_DIFFERENCES]], len(found), []
