"""The crews and common causes that a list gives."""

from collections.abc import Mapping
from typing import Any

from engine.errors import quoted
from engine.formats.parts.common_causes import common_causes
from engine.formats.parts.copying import Nodes
from engine.formats.parts.rows import Row
from engine.formats.parts.table import Sheet


def dependence(sheet: Sheet, nodes: Nodes, made: Mapping[Row, list[str]], votes: Mapping[Row, bool]) -> dict[str, Any]:
    """Return the model's crews and common causes. `made` has each row's components, and `votes` the voting groups."""
    found = {"crews": _crews(sheet, made), "common_causes": common_causes(sheet, nodes, made, votes)}
    return {key: value for key, value in found.items() if value}


def _crews(sheet: Sheet, made: Mapping[Row, list[str]]) -> dict[str, Any]:
    crews, sizes = dict[str, list[str]](), dict[str, set[float]]()
    for row, names in made.items():
        if title := row.values.get("crew") or ("Crew" if "crew_size" in row.values else None):
            crews.setdefault(title, []).extend(names)
            sizes.setdefault(title, set()).update([row.values["crew_size"]] if "crew_size" in row.values else ())
    for title, given in sizes.items():
        sheet.account.assume("A crew serves its parts in the order of their rows.")
        if len(given) > 1:
            sheet.account.refuse(f"the crew {quoted(title)} is given several sizes. Write one.")
        elif not given:
            sheet.account.assume("With no crew size, one copy is repaired at a time: {}.", quoted(title))
    return {title: {"members": names, "size": min(sizes[title], default=1)} for title, names in crews.items()}
