"""Builds a model from a parts list's rows, and says what it had to assume."""

import re
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from engine.errors import ModelError, Problem, UgfbnError, quoted, suggestion
from engine.formats.document import Document
from engine.formats.options import ReadOptions
from engine.formats.parts.cells import is_blank, read_number, text_of
from engine.formats.parts.columns import FAILURE_ROLES
from engine.formats.parts.rows import Row, RowReader
from engine.formats.parts.sheet import Sheet
from engine.model.schema import FORMAT
from engine.model.units import HOURS_PER_YEAR, plain, unit_size, unknown_unit

Data = dict[str, Any]

TEMPLATE = (
    (
        "Name",
        "Parent",
        "Rule",
        "Quantity",
        "Failure rate (FIT)",
        "MTBF (hours)",
        "Repair time (hours)",
        "Capacity",
        "Cost (EUR)",
        "Max quantity",
    ),
    ("Cooling loop", None, "series", None, None, None, None, None, None, None),
    ("Pumps", "Cooling loop", "parallel", None, None, None, None, None, None, None),
    ("Pump", "Pumps", None, 2, None, 40000, None, None, 900, 4),
    ("Sensor", "Cooling loop", "2 of 3", 3, 5000, None, None, None, 60, 5),
    ("Controller", "Cooling loop", "parallel", 1, 8000, None, None, None, 400, 3),
)
_RULES = {
    "series": "series|serial|serie|seriell|reihe",
    "parallel": "parallel|redundant",
    "sum": "sum|summe",
    "xor": "xor",
    "k_of_n": "k[ _-]?(of|out[ _-]of|oo)[ _-]?n|vote",
}
_VOTE = re.compile(r"(\d{1,6})[ -]?(?:of|out[ -]of|oo|von|aus)[ -]?(\d{1,6})")
_MOST_SEPARATE_COPIES = 1000


def read_parts(sheet: Sheet, source: str, options: ReadOptions) -> Document:
    reader = RowReader(sheet, options.decimal)
    rows = reader.read()
    builder = _Builder(list(reader.assumptions))
    faulty = {problem.line for problem in reader.problems}
    top = builder.build(rows, faulty)
    if problems := reader.problems + builder.problems:
        raise ModelError(sorted(problems, key=lambda problem: problem.line or 0), source)
    data: Data = {"format": FORMAT, "name": PurePath(source).stem, "top": top}
    if any("failure_rate" in part for part in builder.components.values()) and options.mission_time is None:
        data["mission_time"] = _written_mission_time(sheet, options)
        if data["mission_time"] is None:
            data["mission_time"] = HOURS_PER_YEAR
            builder.assumptions.append("The list gives no mission time, so one year (8,760 hours) is assumed.")
    data["units"] = {
        column.resource: column.unit for column in sheet.columns if column.role == "resource" and column.unit
    }
    data |= {"assumptions": builder.assumptions, "components": builder.components, "subsystems": builder.subsystems}
    lines = {
        id(data): {"components": 0, "subsystems": 0},
        id(builder.components): builder.lines,
        id(builder.subsystems): builder.lines,
    }
    return Document(data, lines=lines)  # type: ignore[arg-type]


def _written_mission_time(sheet: Sheet, options: ReadOptions) -> float | None:
    """From a row above the headings, such as 'Mission time, 4 years'."""
    for row in sheet.preamble:
        cells = [cell for cell in row if not is_blank(cell)]
        if len(cells) > 1 and (
            named := re.fullmatch(r"(?:mission time|missionszeit)\W*(\w*)\W*", plain(str(cells[0])))
        ):
            value, unit = read_number(cells[1], options.decimal, sheet.delimiter != ",")
            unit = unit or named[1] or " ".join(map(text_of, cells[2:3])) or "hours"
            if (size := unit_size(unit, "time")) is None:
                raise unknown_unit(unit, "time")
            return float(value * size)
    return None


def _whole(row: Row, role: str) -> int | None:
    value = row.values.get(role)
    if value is not None and value.denominator != 1:
        raise UgfbnError(f"the {role} must be a whole number, not {float(value):g}.")
    return None if value is None else int(value)


def _rule(row: Row) -> tuple[str | None, int | None, int | None]:
    """The rule, its k, and the n that was written with it."""
    text = plain(row.values.get("rule", ""))
    if vote := _VOTE.fullmatch(text):
        return "k_of_n", int(vote[1]), int(vote[2])
    rule = next((rule for rule, pattern in _RULES.items() if re.fullmatch(pattern, text)), None)
    if text and rule is None:
        raise UgfbnError(
            f"{quoted(row.values['rule'])} is not a rule. Use series, parallel, sum, xor, or such as '2 of 3'."
        )
    k = _whole(row, "k")
    return rule or ("k_of_n" if k else None), k, None


class _Builder:
    def __init__(self, assumptions: list[str]) -> None:
        self.assumptions = assumptions
        self.problems: list[Problem] = []
        self.components: Data = {}
        self.subsystems: Data = {}
        self.lines: dict[str, int] = {}
        self._names: dict[str, str] = {}
        self._has_quantities = False

    def _assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def build(self, rows: list[Row], faulty: set[int | None]) -> str:
        self._has_quantities = any("quantity" in row.values for row in rows)
        named = []
        for row in rows:
            name = row.values.get("name")
            if name is None or plain(name) in self._names:
                again = name and f"{quoted(name)} is also on line {self.lines[self._names[plain(name)]]}."
                cause = (
                    f"{again} Give each row its own name; a shared part lists its parents as 'A | B'."
                    if again
                    else "the row has no name. If it holds units, put them in the headings."
                )
                self.problems += [] if row.line in faulty else [Problem((), cause, row.line)]
                continue
            self._names[plain(name)], self.lines[name] = name, row.line
            named.append(row)
        parents = {row.line: self._parents(row) for row in named}
        groups = {name for each in parents.values() for name in each}
        is_flat = not groups
        for is_group in (True, False):
            for row in named:
                if (row.values["name"] in groups) == is_group and row.line not in faulty:
                    try:
                        self._group(row) if is_group else self._part(row, parents[row.line], is_flat)
                    except UgfbnError as error:
                        self.problems.append(Problem((row.values["name"],), str(error), row.line))
        for row in named:
            for parent in parents[row.line] if row.values["name"] in groups else ():
                self._inputs(parent).append(row.values["name"])
        self._check_votes(named, groups)
        return self._top(is_flat)

    def _parents(self, row: Row) -> list[str]:
        written = [part.strip() for part in row.values.get("parent", "").split("|") if part.strip()]
        for name in written:
            if plain(name) not in self._names:
                if hint := suggestion(name, [known for known in self.lines if abs(len(known) - len(name)) < 2]):
                    hint = f" If that is a slip:{hint}"
                self._names[plain(name)] = name
                self._assume(
                    f"The parent {quoted(name)} has no row of its own, so its parts are taken to be in series.{hint}"
                )
        return [self._names[plain(name)] for name in written]

    def _inputs(self, name: str) -> list[str]:
        return self.subsystems.setdefault(name, {"rule": "series", "inputs": []})["inputs"]

    def _group(self, row: Row) -> None:
        name, (rule, k, _) = row.values["name"], _rule(row)
        own = [role for role in (*FAILURE_ROLES, "repair_time", "repair_rate", "capacity") if role in row.values]
        if own or _whole(row, "quantity") not in (None, 1):
            raise UgfbnError(
                f"it is a parent, so it can have no {own[0] if own else 'quantity'} of its own. Give that to its parts."
            )
        if rule is None:
            self._assume(f"The group {quoted(name)} has no rule, so its parts are taken to be in series.")
        if row.resources:
            self._assume("Resources on a group's row are taken for subtotals, and left out.")
        self.subsystems[name] = {"rule": rule or "series", "inputs": [], **({"k": k} if k is not None else {})}
        self.subsystems[name] |= {"label": row.values["label"]} if "label" in row.values else {}

    def _part(self, row: Row, parents: list[str], is_flat: bool) -> None:
        name, part = row.values["name"], _behaviour(row.values)
        (rule, k, voters), count = _rule(row), _whole(row, "quantity")
        if voters and count not in (None, voters):
            raise UgfbnError(f"its rule is for {voters} copies, but its quantity is {count}.")
        if count is None and not voters and self._has_quantities:
            self._assume("A part with an empty quantity is taken to be fitted once.")
        count = (voters or 1) if count is None else count
        least, most = _whole(row, "least"), _whole(row, "most")
        part |= {"label": row.values["label"]} if "label" in row.values else {}
        part |= {"resources": row.resources} if row.resources else {}
        if least is not None or most is not None:
            part["count_range"] = [min(count, k or 1) if least is None else least, count if most is None else most]
        names = [name]
        if rule is None:
            outer = {self.subsystems.get(parent, {}).get("rule", "series") for parent in parents} or {"series"}
            if len(outer) > 1 and max(count, most or 0) > 1:
                raise UgfbnError("its parents have different rules, so it needs a rule for its own copies.")
            rule = outer.pop()
            if count > 1 and not is_flat:
                self._assume("Copies of a part with no rule of its own are joined by its parent's rule.")
            if rule in ("k_of_n", "xor"):
                if count > _MOST_SEPARATE_COPIES or "count_range" in part:
                    raise UgfbnError("give it a rule of its own, such as '2 of 3', in place of its parent's.")
                names = [name] if count == 1 else [f"{name} #{copy}" for copy in range(1, count + 1)]
                rule, count = "parallel", 1
        # A part that is not fitted would otherwise count as failed, and bring a series down.
        if count == 0 and rule == "series":
            if "count_range" in part:
                raise UgfbnError("a quantity of 0 counts as failed, which would fail the whole series.")
            self._assume(f"{quoted(name)} has a quantity of 0, and is left out.")
            return
        part |= {"count": count, "combine": rule} | ({"k": k} if k is not None else {})
        for each in names:
            if each != name and plain(each) in self._names:
                raise UgfbnError(f"its copies need the name {quoted(each)}, which is taken.")
            self.components[each], self.lines[each] = dict(part), row.line
        for parent in parents:
            self._inputs(parent).extend(names)

    def _check_votes(self, rows: list[Row], groups: set[str]) -> None:
        for row in rows if not self.problems else ():
            name = row.values["name"]
            voters = _rule(row)[2] if name in groups and name in self.subsystems else None
            if voters and voters != len(self._inputs(name)):
                self.problems.append(
                    Problem((name,), f"its rule is for {voters} parts, but it has {len(self._inputs(name))}.", row.line)
                )

    def _top(self, is_flat: bool) -> str:
        used = {name for group in self.subsystems.values() for name in group["inputs"]}
        roots = [name for name in (*self.subsystems, *self.components) if name not in used]
        if len(roots) == 1 and not is_flat:
            return roots[0]
        top = "System"
        while plain(top) in self._names:
            top += "+"
        if is_flat:
            self._assume(
                "The list has no parents, so it is read as a parts count: every part is in series, "
                "and so is every copy unless its row gives a rule."
            )
        else:
            self._assume(f"Several rows have no parent ({', '.join(roots[:5])}), so they are taken to be in series.")
        self.subsystems[top] = {"rule": "series", "inputs": roots or [*self.subsystems][:1]}
        return top


def _behaviour(values: Data) -> Data:
    given = {role: values[role] for role in FAILURE_ROLES if role in values}
    for role, rate_role in (("mtbf", "failure_rate"), ("repair_time", "repair_rate")):
        if role in values:
            if values[role] == 0:
                raise UgfbnError(
                    f"the {role.replace('_', ' ')} must be above 0. Leave the cell empty if there is none."
                )
            rate = values.get(rate_role, 1 / values[role])
            if abs(rate * values[role] - 1) > Fraction(2, 100):
                raise UgfbnError(
                    f"its {rate_role} and its {role} disagree: {float(rate):.4g} "
                    f"against {float(1 / values[role]):.4g} per hour."
                )
            given = {key: value for key, value in given.items() if key != role} | {rate_role: rate}
    if given.keys().isdisjoint(FAILURE_ROLES):
        raise UgfbnError("it has no failure rate or MTBF, and if it is a group, no row gives this name as parent.")
    given |= {
        key: values[role] for role, key in (("repair_rate", "repair_rate"), ("capacity", "level")) if role in values
    }
    return {key: float(value) for key, value in given.items()}
