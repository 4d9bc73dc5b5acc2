"""Pastes cells into a sheet. Each keeps its place, and is read by the reader of parts lists."""

import contextlib
import re
from collections.abc import Sequence

from dashboard.pages.model import draft as drafts
from dashboard.pages.model import regrouping
from dashboard.pages.model.cell_edits import RESOURCE, fields_of, parents_in, set_cell
from dashboard.pages.model.draft import Losses
from dashboard.references import SECTIONS, Data, has_node, node_of, rename
from dashboard.widgets.fields import FIELDS, UNITS
from dashboard.wording import plural
from engine.surface import (
    DOUBT,
    ROLE_TABLE,
    Heading,
    ModelError,
    UgfbnError,
    pasted_rows,
    plain,
    quoted,
    read_pasted_cells,
    read_pasted_list,
    read_rule,
    starts_with_headings,
    with_unit,
)

_MOST_ROWS = 2000
_MOST_NAMED = 5
_ROLES = {"count": "quantity", "combine": "rule", "level": "capacity", "first_test": "repair_time"}
_ROLES |= {"hours": "repair_time", "error_factor": "factor", "failures": "quantity"}
_COPIES_FOLLOW = ("series", "parallel", "sum")
_SETTINGS = ("mission_time", "demand", "level_unit", "measure")


def paste(draft: Data, sheet: str, first_field: str, names: list[str], text: str, losses: Losses) -> list[str]:
    """Paste rows into a sheet, and return what the reader has to say of them.

    `names` are the nodes as they are sorted and filtered, from the first that is pasted on. Further rows are new.
    """
    rows, fields = pasted_rows(text), fields_of(draft, sheet)
    fields = fields[fields.index(first_field) :]
    if len(rows) > _MOST_ROWS:
        raise UgfbnError(f"At most {_MOST_ROWS:,} rows can be pasted, so nothing was. Upload them as a file.")
    # A lone column of names has no figures to tell its heading by.
    if starts_with_headings(rows) and (rows[0][1:] or first_field not in ("name", "parent", "label")):
        if names or sheet not in SECTIONS:
            raise UgfbnError("Paste the rows without their headings, or with them in the last row of Components.")
        return _add_list(draft, _read(rows), {}, losses, has_headings=True)
    if any(any(row[len(fields) :]) for row in rows):
        raise UgfbnError(f"From this cell there is room for {len(fields)} columns. Nothing was pasted.")
    rows = [row[: len(fields)] for row in rows]
    fields, old, new = fields[: len(rows[0]) if rows else 0], rows[: len(names)], rows[len(names) :]
    if any(map(any, new)) and first_field != "name":
        raise UgfbnError(
            f"From this cell there is room for {plural(len(names), 'row')}, so nothing was pasted. "
            "A new row starts with its name."
        )
    notes = _fill(draft, sheet, fields, names, old, losses)
    if not any(map(any, new)):
        return notes
    if sheet == "components":
        return notes + _add_parts(draft, fields, new, losses)
    new = [row for row in new if any(row)]
    for row in new:
        _check_free(draft, row[0])
        regrouping.add_node(draft, sheet, row[0])
    return notes + _fill(draft, sheet, fields, list(draft[sheet])[-len(new) :], new, losses)


def _heading(field: str) -> Heading:
    if field.startswith(RESOURCE):
        return Heading(field.removeprefix(RESOURCE), "resource")
    role = _ROLES.get(field, field)
    return Heading(FIELDS[field][0], role if role in ROLE_TABLE else "ignore", UNITS.get(field, ""))


def _check_free(draft: Data, name: str) -> None:
    if has_node(draft, name):
        raise UgfbnError(f"The name {quoted(name)} is taken, so nothing was pasted. To change it, paste on its row.")


def _fill(
    draft: Data, sheet: str, fields: list[str], names: list[str], rows: list[list[str]], losses: Losses
) -> list[str]:
    """Paste on nodes that are there already, as if each cell were typed. A blank cell empties the one it lands on."""
    redundant, notes = [], []
    values = read_pasted_cells(rows, [_heading(field) for field in fields])
    for name, row in zip(names, values, strict=False):
        cells = {field: _as_typed(value) for field, value in zip(fields, row, strict=True)}
        if new_name := cells.pop("name", ""):
            rename(draft, name, new_name)
            name = new_name
        if cells.get("parent") == "" and name != draft["top"] and regrouping.takes_any_input(draft, draft["top"]):
            cells["parent"] = draft["top"]
        before, read = _copies(node_of(draft, name)), _with_rule_read(cells)
        for field, text in read.items():
            set_cell(draft, sheet, name, field, text, losses)
        if beside := [f"{FIELDS[field][0]} to {text}" for field, text in read.items() if field not in cells]:
            notes.append(f"The rule of {drafts.titled(draft, name)} also sets {' and '.join(beside)}.")
        part = node_of(draft, name)
        if _copies(part) != before and not cells.get("combine") and _is_redundant(part):
            redundant.append(drafts.titled(draft, name))
    if redundant:
        more = f" and {len(redundant) - _MOST_NAMED:,} more" * (len(redundant) > _MOST_NAMED)
        notes.insert(
            0,
            f"The copies of {', '.join(redundant[:_MOST_NAMED])}{more} are redundant, as Joined by says: some may "
            "fail. If every copy is needed, as in a parts count, set Joined by to series.",
        )
    return notes


def _copies(part: Data) -> tuple[object, str]:
    return part.get("count", 1), part.get("combine", "parallel")


def _is_redundant(part: Data) -> bool:
    count, rule = _copies(part)
    return rule in ("parallel", "standby", "k_of_n") and isinstance(count, int) and count not in (0, part.get("k", 1))


def _as_typed(value: float | str) -> str:
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def _with_rule_read(cells: dict[str, str]) -> dict[str, str]:
    """Spell a rule such as 2oo3 out, as the cells that it stands for."""
    field = "rule" if "rule" in cells else "combine"
    if (rule := read_rule(cells.get(field, ""))) is None:
        return cells
    cells = cells | {field: rule.name}
    if field == "combine" and rule.n and not cells.get("count"):
        cells["count"] = str(rule.n)
    count = cells.get("count", "")
    needed = int(count) - rule.spares if rule.spares is not None and count.isdecimal() else rule.k
    return cells | ({"k": str(needed)} if needed and not cells.get("k") else {})


def _read(rows: list[list[str]], headings: Sequence[Heading] = ()) -> Data:
    try:
        return read_pasted_list(rows, headings)
    except ModelError as error:
        said = "\n".join(_for_a_page(str(problem)) for problem in error.problems[:10])
        raise UgfbnError(f"Nothing was pasted.\n{said}") from None


def _for_a_page(sentence: str) -> str:
    return re.sub(r" \(--[^()]*\)| (Give it|Choose) with --.*", "", sentence)


def _as_rate(cell: str) -> str:
    """Turn a mean time such as MTBF 5 years, which the sheet's column takes and a list's does not, into its rate."""
    with contextlib.suppress(ValueError):
        return repr(with_unit(cell, "rate")) if cell.upper().startswith("MT") else cell
    return cell


def _add_parts(draft: Data, fields: list[str], rows: list[list[str]], losses: Losses) -> list[str]:
    """Add rows that are in the sheet's order of columns."""
    records = [dict(zip(fields, row, strict=True)) for row in rows]
    for record in records:
        record |= {key: _as_rate(record[key]) for key in ("failure_rate", "repair_rate") if key in record}
    top = draft["top"]
    if draft["subsystems"].get(top, {}).get("rule") in ("parallel", "sum"):
        for record in filter(lambda each: any(each.values()), records):
            record["parent"] = record.get("parent") or top
    named = {plain(each) for record in records for each in parents_in(draft, record.get("parent", ""))}
    # The reader refuses a part with no rate. Here it gets a row, in which the rate can be typed.
    unrated = [
        record
        for record in records
        if record["name"]
        and plain(record["name"]) not in named
        and not (record.get("failure_rate") or record.get("reliability"))
    ]
    for record in unrated:
        record["failure_probability"] = "0"
    # The reader is told of the subsystems that are there already, since copies are joined by their parent's rule.
    there = {name: node for name, node in draft["subsystems"].items() if plain(name) in named}
    for name, node in there.items():
        records.append({"name": name, "combine": node["rule"] if node["rule"] in _COPIES_FOLLOW else "series"})
    used = list(dict.fromkeys(field for record in records for field, cell in record.items() if cell))
    headings = [Heading("Unrated", field) if field == "failure_probability" else _heading(field) for field in used]
    if "failure_rate" not in used and "reliability" not in used and not unrated:
        raise UgfbnError("None of these rows is a part, so nothing was pasted.")
    listed = _read([[record.get(field, "") for field in used] for record in records], headings)
    resources = {plain(name): name for name in drafts.resource_names(draft)}
    for part in listed["components"].values():
        part.pop("failure_probability", None)
        if "resources" in part:
            part["resources"] = {resources.get(plain(key), key): value for key, value in part["resources"].items()}
    given = {plain(record["name"]) for record in records} | named
    return _add_list(draft, listed, there, losses, has_headings=False, is_top_given=plain(listed["top"]) in given)


def _add_list(
    draft: Data, listed: Data, there: Data, losses: Losses, has_headings: bool, is_top_given: bool | None = None
) -> list[str]:
    """Add the nodes of a list that has been read. The subsystems in `there` take its parts, and stay as they are."""
    top, subsystems = listed["top"], listed["subsystems"]
    is_empty = not draft["components"]
    if is_top_given is None:
        is_top_given = top != "System" or subsystems[top]["rule"] != "series"
    roots = [top] if is_top_given else subsystems.pop(top)["inputs"]
    if has_headings and is_empty and is_top_given and list(draft["subsystems"]) == [draft["top"]]:
        draft["subsystems"], draft["top"], roots = {}, top, []
    joining = {name: subsystems.pop(name)["inputs"] for name in there if name in subsystems}
    if regrouping.takes_any_input(draft, draft["top"]):
        joining.setdefault(draft["top"], []).extend(name for name in roots if name not in there)
    for section in SECTIONS:
        for name, node in listed[section].items():
            _check_free(draft, name)
            draft[section][name] = node
    for parent, inputs in joining.items():
        for name in inputs:
            regrouping.add_input(draft, parent, name, losses)
    if has_headings:
        _take_settings(draft, listed, is_empty)
    said = [each for each in listed["assumptions"] if has_headings or _bears_on_a_paste(each)]
    return [_for_a_page(each.removeprefix(DOUBT)) for each in said]


def _bears_on_a_paste(sentence: str) -> bool:
    return sentence.startswith((DOUBT, "Left out", "The list has no parents", "Copies of a part", "A name on several"))


def _take_settings(draft: Data, listed: Data, is_empty: bool) -> None:
    """Take what a list says beside its nodes. A model that has parts already keeps its own settings."""
    draft |= {key: listed[key] for key in _SETTINGS if key in listed and is_empty}
    for key in ("common_causes", "crews"):
        for title, group in listed.get(key, {}).items():
            if title in draft.setdefault(key, {}):
                raise UgfbnError(f"The name {quoted(title)} is taken, so nothing was pasted.")
            draft[key][title] = group
    for resource, unit in listed["units"].items():
        if (own := draft.setdefault("units", {}).get(resource) or unit) != unit:
            raise UgfbnError(f"{quoted(resource)} is in {own} here, and in {unit} in those rows. Nothing was pasted.")
        draft["units"][resource] = unit
