"""Links each row to its parents: by name, by level or outline number, or by indents and row groups."""

import bisect
import itertools
import math
from collections import Counter

from engine.errors import listed, quoted, suggestion
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Account, Weight
from engine.formats.parts.cells import shown
from engine.formats.parts.headings import Column
from engine.formats.parts.outlines import Depths, by_layout, by_level, by_outline_number
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import Row
from engine.formats.parts.rules import read_rule
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import RESULTS, TOTALS
from engine.schema.units import plain

_AGREEMENT = 0.02


def link_rows(sheet: Sheet, rows: list[Row], options: ReadOptions) -> list[Row]:
    """Link the rows into a tree, and return them with a row added for each parent that has none of its own."""
    if any(any(row.parent_names) for row in rows):
        for levels in sheet.having("level", "outline"):
            if _link_by_depth(rows, _depths(sheet, levels)) and _stays_within_parents(rows):
                sheet.account.assume(f"The tree is read from {levels.title}.")
                return rows
            _unlink(rows)
        return _link_by_name(sheet, rows)
    if column := sheet.first("level", "outline"):
        if _link_by_depth(rows, depths := _depths(sheet, column)):
            _doubt_the_unplaced(sheet, column, [row for row in rows if row.line not in depths])
            first = next(row for row in rows if row.parents)
            example = f"{quoted(shown(first.cells[column.position]))} is part of the row above it"
            sheet.account.assume(f"The tree is read from {column.title}: {example}.")
        return rows
    what, depths = by_layout(sheet, sheet.having("name")[0])
    if depths and options.rule is None and _link_by_depth(rows, depths):
        assemblies = [row for row in rows if row.children]
        if 2 * sum(map(_is_plainly_an_assembly, assemblies)) >= len(assemblies):
            sheet.account.assume(f"The tree is read from the {what}.")
        else:
            _unlink(rows)
            sheet.account.doubt(
                Weight.STRUCTURE,
                f"The {what} are not read as a tree, since rows such as {assemblies[0].title} are not the sum of those "
                "under them. Every row counts as a part. If they are assemblies, empty their rates.",
            )
    return rows


def _doubt_the_unplaced(sheet: Sheet, column: Column, unplaced: list[Row]) -> None:
    for row in unplaced:
        is_total = TOTALS.found_in(row.name) or RESULTS.found_in(row.name)
        if row.name and row.has_failure_data and not (row.why_left_out or is_total):
            sheet.account.doubt(
                Weight.STRUCTURE,
                "No place in the tree is given, so each counts as a part that the system needs: {}. If it is an "
                f"assembly, or belongs to one, fill in {column.title}.",
                row.title,
            )


def _depths(sheet: Sheet, column: Column) -> Depths:
    return by_level(sheet, column) if column.role == "level" else by_outline_number(sheet, column, strictly=False)


def _stays_within_parents(rows: list[Row]) -> bool:
    """Return whether the named parents are mere categories, which no row stands for."""
    names = {plain(row.name) for row in rows}
    return not any(
        plain(each) in names for row in rows for name in row.parent_names for each in name.split("|") if name
    )


def _is_plainly_an_assembly(row: Row) -> bool:
    if not row.has_failure_data:
        return True
    if row.rate is None:
        return False
    fitted = [child for child in row.children if not child.why_left_out]
    readings = [Reading(*each) for each in itertools.product((False, True), repeat=3)]
    sums = (
        sum(reading.unit_rate(child) * child.quantity for child in children)
        for children in (fitted, row.children)
        for reading in readings
    )
    return any(
        math.isclose(row.rate or 0, total * times, rel_tol=_AGREEMENT) for total in sums for times in (1, row.quantity)
    )


def adopt(parent: Row, child: Row) -> None:
    parent.children.append(child)
    child.parents += (parent,)


def _unlink(rows: list[Row]) -> None:
    for row in rows:
        row.parents, row.children = (), []


def _link_by_depth(rows: list[Row], depths: Depths) -> bool:
    placed = [row for row in rows if row.line in depths]
    # A spreadsheet puts a group's summary under it, unless told otherwise.
    if placed and depths[placed[0].line] > depths[placed[-1].line] == min(depths.values()):
        placed.reverse()
    above: list[Row] = []
    for row in placed:
        while above and depths[above[-1].line] >= depths[row.line]:
            above.pop()
        if above:
            adopt(above[-1], row)
        above.append(row)
    return any(row.parents for row in placed)


def _link_by_name(sheet: Sheet, rows: list[Row]) -> list[Row]:
    named: dict[str, list[Row]] = {}
    for row in rows:
        named.setdefault(plain(row.name), []).append(row)
    wanted = {plain(each) for row in rows for name in row.parent_names for each in name.split("|")} - {""}
    for column in sheet.having("ignore", "outline", "resource") if wanted.isdisjoint(named) else ():
        numbered = {plain(shown(row.cells[column.position])): [row] for row in rows}
        if wanted <= numbered.keys() and all(
            plain(row.parent_names[-1]) != plain(shown(row.cells[column.position]))
            for row in rows
            if row.parent_names[-1]
        ):
            named = numbered
            sheet.account.assume(f"Parents are named by their {column.title}.")
            break
    _fill_down(sheet, rows, named, wanted)
    added: dict[tuple[str, ...], Row] = {}
    for row in rows:
        path = [name for name in row.parent_names if name]
        for name in dict.fromkeys(each.strip() for each in "".join(path[-1:]).split("|") if each.strip()):
            rivals = [each for each in named.get(plain(name), ()) if each is not row]
            if rivals:
                before = bisect.bisect(rivals, row.line, key=lambda each: each.line)
                adopt(rivals[max(before - 1, 0)], row)
            else:
                adopt(_added_group(sheet, [*path[:-1], name], added, rows), row)
    return [*rows, *added.values()]


def _added_group(sheet: Sheet, path: list[str], added: dict[tuple[str, ...], Row], rows: list[Row]) -> Row:
    key = tuple(map(plain, path))
    if key not in added:
        added[key] = Row(0, [], path[-1], {"is added": True})
        if len(path) > 1:
            adopt(_added_group(sheet, path[:-1], added, rows), added[key])
        sheet.account.assume(
            "These parents have no row of their own, so their parts are taken to be in series: {}.", quoted(path[-1])
        )
        groups = (
            row.name for row in rows[:2000] if not row.has_failure_data and abs(len(row.name) - len(path[-1])) < 2
        )
        if len(added) < 50 and (hint := suggestion(path[-1], groups)):
            sheet.account.doubt(Weight.STRUCTURE, "A parent may be misspelt: {}", f"{quoted(path[-1])}.{hint}")
    return added[key]


def _fill_down(sheet: Sheet, rows: list[Row], named: dict[str, list[Row]], wanted: set[str]) -> None:
    """Copy down a parent that is written only on the first row of its block. Elsewhere no parent means the top."""
    times = Counter(plain(row.parent_names[-1]) for row in rows)
    if any(count > 1 for name, count in times.items() if name):
        return
    is_leading = sheet.having("parent")[-1].position < sheet.having("name")[0].position
    first: Row | None = None
    for row in rows:
        if row.parent_names[-1] or not row.has_failure_data or plain(row.name) in wanted or TOTALS.found_in(row.name):
            first = row if row.parent_names[-1] else None
        elif first:
            group = next(iter(named.get(plain(first.parent_names[-1]), ())), None)
            rule = read_rule(group.values.get("rule", "series")) if group else None
            is_redundant = rule is not None and rule.name != "series"
            if (first.quantity <= 1 and is_redundant) or (is_leading and not is_redundant):
                row.parent_names = first.parent_names
                sheet.account.doubt(
                    Weight.STRUCTURE,
                    "These have no parent, and are put under the one written above them: {}. If that is wrong, write "
                    "theirs.",
                    row.title,
                )
            elif is_redundant or (group and group.quantity > 1):
                sheet.account.doubt(
                    Weight.STRUCTURE,
                    "These have no parent, so the system needs each of them: {}. If they belong to the group above, "
                    "write it.",
                    row.title,
                )


def from_the_leaves(rows: list[Row], account: Account) -> list[Row]:
    """Return the rows with each after its children, and refuse any that are part of each other."""
    waiting = {row: len(row.children) for row in rows}
    order = [row for row in rows if not row.children]
    for row in order:
        for parent in row.parents:
            waiting[parent] -= 1
            if not waiting[parent]:
                order.append(parent)
    if looped := [row for row in rows if waiting[row]]:
        account.refuse(
            f"these are part of each other, in a circle: {listed([row.title for row in looped])}.", looped[0].line
        )
    return order
