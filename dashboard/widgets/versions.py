"""The library's versions, as the Library page and the Save dialog both show them."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.library.differences import Difference, differences
from dashboard.library.store import Version
from dashboard.visit.call import Call
from dashboard.widgets.parts import action, table

_MOST_DIFFERENCES = 200


def when(version: Version) -> str:
    return f"{datetime.fromtimestamp(version.saved_at, UTC):%Y-%m-%d %H:%M} UTC"


def command(text: str, verb: str, version: Version, kind: str = "button", label: str = "") -> Component:
    return action(text, "library", {"verb": verb, "of": version.reference, "seen": version.current}, kind, label)


def difference_table(call: Call, before: Version, after: Version) -> Component:
    found = list(differences(_comparable(call, before), _comparable(call, after)))
    if not found:
        return html.P(f"Versions {before.number} and {after.number} are the same.", className="note")
    rows = list(_rows(found[:_MOST_DIFFERENCES]))
    if len(found) > _MOST_DIFFERENCES:
        rows.append([f"and {len(found) - _MOST_DIFFERENCES:,} more", "", ""])
    return table(["What", *(f"Version {each.number}, {each.author}" for each in (before, after))], rows, 3)


def _comparable(call: Call, version: Version) -> dict[str, Any]:
    content = call.library.data(version)
    if version.kind == "model":
        return content
    model = call.library.find(content["model"], even_deleted=True)
    title = f"{model.name}, " + (f"version {model.number}" if model.kind == "model" else f"as of {when(model)}")
    settings = {key: "; ".join(values) for key, values in content["settings"].items()}
    return {**settings, "name": version.name, "model": title, "page": content["page"] or "overview"}


def _rows(found: Iterable[Difference]) -> Iterable[list[str]]:
    for path, *values in found:
        place = " › ".join(f"#{key + 1}" if isinstance(key, int) else key for key in path)
        texts = [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for value in values]
        yield [place, *("–" if text == "null" else text[:2000].replace('"', "") for text in texts)]
