"""The common causes that a β gives: on a part's row, on a voting group's, or round the table."""

from collections.abc import Mapping
from typing import Any

from engine.formats.parts.account import Weight
from engine.formats.parts.column_roles import BETAS, Trait, roles_with
from engine.formats.parts.copying import Nodes
from engine.formats.parts.proof_tests import is_proof_tested
from engine.formats.parts.rows import Row
from engine.formats.parts.rules import Rule
from engine.formats.parts.table import Sheet

# The members of one common cause may differ in failure rate, but not in these.
_ALIKE_IN = ("life", *roles_with(Trait.ALIKE_IN_COMMON_CAUSE))


def common_causes(
    sheet: Sheet, nodes: Nodes, made: Mapping[Row, list[str]], votes: Mapping[Row, bool]
) -> dict[str, Any]:
    """Return the model's common-cause groups, by title.

    `made` has each row's components. `votes` has each redundant group, inner first, and whether it joins copies.
    """
    causes = _Causes(sheet, nodes, made)
    for row in made:
        if not row.children and _has_beta(row.values):
            causes.add_own(row)
    for group, joins_copies in votes.items():
        if _has_beta(group.values) or _has_beta(sheet.shared):
            causes.add_for_group(group, joins_copies)
    for row in made if _has_beta(sheet.shared) else ():
        causes.add_across_copies(row, row)
    causes.say_independent(votes)
    return causes.found


def _has_beta(values: Mapping[str, Any]) -> bool:
    return any(role in values for role in BETAS)


class _Causes:
    def __init__(self, sheet: Sheet, nodes: Nodes, made: Mapping[Row, list[str]]) -> None:
        self.found: dict[str, Any] = {}
        self._sheet, self._account, self._components, self._made = sheet, sheet.account, nodes.components, made
        # For each part's row, the row whose β it has.
        self._source: dict[Row, Row] = {}

    def add_own(self, row: Row) -> None:
        self._source[row], names = row, self._made[row]
        if self._add(f"{names[0]} (all copies)", names, row) and self._copies(row) < 2:
            self._account.doubt(
                Weight.STRUCTURE,
                "A common cause joins only one row's copies, so with one copy it changes nothing: {}. Give "
                "redundant parts one row, with their quantity.",
                row.title,
            )

    def add_across_copies(self, row: Row, source: Row) -> None:
        if row not in self._source and self._copies(row) > 1:
            self._source[row] = source
            self._add(f"{self._made[row][0]} (all copies)", self._made[row], source)

    def add_for_group(self, group: Row, joins_copies: bool) -> None:
        parts = self._parts_of(group)
        if joins_copies or len(group.children) == 1:
            for row in parts:
                self.add_across_copies(row, group)
                if _has_beta(group.values) and self._given(self._source.get(row, group)) != self._given(group):
                    self._account.doubt(
                        Weight.STRUCTURE, "These keep their own β, and their group's is not used: {}.", row.title
                    )
            self._account.assume("A voting group's β is a common cause across each part's copies: {}.", group.title)
        elif self._can_share_a_cause(group):
            names = [name for row in parts for name in self._made[row]]
            self._source |= dict.fromkeys(parts, group)
            self._add(f"{group.name} (members, line {group.line})", names, group)
            self._account.assume(
                "A voting group's β is a common cause of its members, which strikes them all at β times the lowest "
                "of their rates: {}.",
                group.title,
            )
        elif any(self._given(group)):
            self._account.doubt(
                Weight.STRUCTURE,
                "β is not applied between the members of {}, so they are taken to fail independently, which flatters "
                "the result. A common cause needs single parts with the same repair, tests and coverage, or one "
                "assembly with its quantity.",
                group.title,
            )

    def say_independent(self, votes: Mapping[Row, bool]) -> None:
        def is_bare(row: Row) -> bool:
            return row not in self._source and is_proof_tested(self._first(row))

        rows = [row for row in self._made if is_bare(row) and self._is_redundant(row)]
        for group, joins_copies in votes.items():
            parts, is_of_copies = self._parts_of(group), joins_copies or len(group.children) == 1
            if _has_beta(group.values) or _has_beta(self._sheet.shared):
                continue
            if any(is_bare(row) and row not in rows and (self._copies(row) > 1 or not is_of_copies) for row in parts):
                rows.append(group)
        sentence = "With no β, redundant copies are taken to fail independently: {}."
        for row in rows:
            if self.found:
                self._account.doubt(Weight.STRUCTURE, f"{sentence} Other rows have a β. Give one, or 0.", row.title)
            else:
                self._account.assume(sentence, row.title)

    def _first(self, row: Row) -> dict[str, Any]:
        part: dict[str, Any] = self._components[self._made[row][0]]
        return part

    def _copies(self, row: Row) -> int:
        return sum(self._components[name]["count"] for name in self._made[row])

    def _is_redundant(self, row: Row) -> bool:
        part = self._first(row)
        return Rule(part["combine"], part.get("k")).has_spares(part["count"])

    def _parts_of(self, group: Row) -> list[Row]:
        below, seen = [group], {group}
        for row in below:
            below += [child for child in row.children if child not in seen]
            seen.update(row.children)
        return [row for row in below if row in self._made]

    def _can_share_a_cause(self, group: Row) -> bool:
        if any(child.children for child in group.children):
            return False
        rows = self._parts_of(group)
        taken = {name for cause in self.found.values() if len(cause["members"]) > 1 for name in cause["members"]}
        kinds = {repr(["failure_rate" in part, *map(part.get, _ALIKE_IN)]) for part in map(self._first, rows)}
        return len(kinds) == 1 and all(taken.isdisjoint(self._made[row]) for row in rows)

    def _given(self, row: Row) -> tuple[float | None, float | None]:
        beta, detected = (row.values.get(role, self._sheet.shared.get(role)) for role in BETAS)
        return beta, detected

    def _add(self, title: str, names: list[str], source: Row) -> bool:
        if betas := self._betas(source, self._components[names[0]]):
            self.found[title] = {"members": names, **betas}
        return bool(betas)

    def _betas(self, row: Row, part: Mapping[str, Any]) -> dict[str, float]:
        """Return a row's β and βD in a model's keys, or nothing if it has no common cause."""
        beta, detected = self._given(row)
        if beta is None and detected:
            self._account.doubt(
                Weight.COLUMNS,
                "Only βD is given, so it is used for β too, which is often twice as high: {}.",
                row.title,
            )
            return {"beta": detected}
        if beta is None or detected is None or not part.get("diagnostic_coverage"):
            if detected:
                self._account.assume(
                    "βD is not used for a part with no diagnostic coverage in the model: {}.", row.title
                )
            return {"beta": beta} if beta else {}
        return {"beta": beta, "beta_detected": detected} if beta or detected else {}
