"""The crews and common causes that a list's columns give."""

from collections.abc import Mapping
from typing import Any

from engine.errors import quoted
from engine.formats.parts.account import Weight
from engine.formats.parts.copying import Nodes
from engine.formats.parts.headings import BETAS
from engine.formats.parts.rows import Row
from engine.formats.parts.table import Sheet


def dependence(sheet: Sheet, rows: Mapping[int, Row], nodes: Nodes) -> dict[str, Any]:
    """`rows` go by line. An assembly fitted several times makes several components of one row."""
    if not sheet.first("crew", "crew_size", *BETAS):
        return {}
    made: dict[Row, list[str]] = {}
    for name in sorted(nodes.components, key=nodes.lines.__getitem__):
        if row := rows.get(nodes.lines[name]):
            made.setdefault(row, []).append(name)
    crews, sizes, causes = dict[str, list[str]](), dict[str, set[float]](), {}
    for row, names in made.items():
        if title := row.values.get("crew") or ("Crew" if "crew_size" in row.values else None):
            crews.setdefault(title, []).extend(names)
            sizes.setdefault(title, set()).update([row.values["crew_size"]] if "crew_size" in row.values else ())
        if betas := _betas(sheet, row, nodes.components[names[0]]):
            causes[f"{names[0]} (all copies)"] = {"members": names, **betas}
            if len(names) == 1 and nodes.components[names[0]]["count"] < 2:
                sheet.account.doubt(
                    Weight.STRUCTURE,
                    "A common cause joins only one row's copies, so with one copy it changes nothing: {}. Give "
                    "redundant parts one row, with their quantity.",
                    row.title,
                )
    for title, given in sizes.items():
        sheet.account.assume("A crew serves its parts in the order of their rows.")
        if len(given) > 1:
            sheet.account.refuse(f"the crew {quoted(title)} is given several sizes. Write one.")
        elif not given:
            sheet.account.assume("With no crew size, one copy is repaired at a time: {}.", quoted(title))
    listed = {title: {"members": names, "size": min(sizes[title], default=1)} for title, names in crews.items()}
    return {key: value for key, value in (("crews", listed), ("common_causes", causes)) if value}


def _betas(sheet: Sheet, row: Row, part: Mapping[str, Any]) -> dict[str, float]:
    """A row's β and βD in a model's keys, or nothing if it has no common cause."""
    beta, detected = map(row.values.get, BETAS)
    if beta is None and detected:
        sheet.account.doubt(
            Weight.COLUMNS, "Only βD is given, so it is used for β too, which is often twice as high: {}.", row.title
        )
        return {"beta": detected}
    if beta is None or detected is None or not part.get("diagnostic_coverage"):
        if detected:
            sheet.account.assume("βD is not used for a part with no diagnostic coverage in the model: {}.", row.title)
        return {"beta": beta} if beta else {}
    return {"beta": beta, "beta_detected": detected} if beta or detected else {}
