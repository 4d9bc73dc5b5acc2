"""Builds a model's nodes from the tree of rows."""

import math
from collections import Counter

from engine.errors import UgfbnError, listed, quoted
from engine.formats.parts.account import LeftOut, Weight
from engine.formats.parts.behaviour import behaviour
from engine.formats.parts.column_roles import BETAS, Trait, roles_with
from engine.formats.parts.copying import Data, Nodes
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import Row
from engine.formats.parts.rules import Rule, not_a_rule, read_rule
from engine.formats.parts.table import Sheet
from engine.schema.units import plain

_MOST_SEPARATE_COPIES = 1000
_REFUSED_ON_ASSEMBLY = roles_with(Trait.REFUSED_ON_ASSEMBLY)
_DOUBTED_ON_ASSEMBLY = frozenset(roles_with(Trait.DOUBTED_ON_ASSEMBLY))
_VOTING = ("k_of_n", "xor")


def _whole(row: Row, role: str) -> int | None:
    value = row.values.get(role)
    if value is not None and value != int(value):
        hint = " If it is a length, write its unit too, such as 2.5 m." * (role == "quantity")
        raise UgfbnError(f"the {role} must be a whole number, not {value:g}.{hint}")
    return None if value is None else int(value)


def _rule(row: Row, members: int | None) -> Rule | None:
    """Return the redundancy rule that a row gives, if any. `members` is how many it joins, where that is known."""
    k, written = _whole(row, "k"), row.values.get("rule")
    if written is None:
        return Rule("k_of_n", k) if k else None
    if (rule := read_rule(written)) is None:
        raise not_a_rule(written)
    if rule.spares is not None:
        if members is None and k is None:
            raise UgfbnError(f"{quoted(written)} does not say how many there are. Give the quantity installed.")
        needed = k if members is None else members - rule.spares
        if (needed or 0) < 1:
            raise UgfbnError(
                f"{quoted(written)} needs more than the {members} installed. Give the quantity, spares included."
            )
        rule = Rule(rule.name, needed, (needed or 0) + rule.spares)
    if k is not None and rule.k not in (None, k):
        raise UgfbnError(f"its rule needs {rule.k} to work, but another cell says {k}.")
    if rule.k is None and k:
        # With a number needed, 'parallel' only says that the rest are spare.
        return (
            Rule("k_of_n", k)
            if rule.name == "parallel"
            else rule
            if rule.name == "series" and k == members
            else rule._replace(k=k)
        )
    return rule


def _with_k(rule: Rule) -> Data:
    return {} if rule.k is None else {"k": rule.k}


class Builder:
    """Makes components and subsystems of the rows, in `nodes`."""

    def __init__(self, sheet: Sheet, reading: Reading, top_rule: str) -> None:
        self.nodes, self._sheet, self._account = Nodes(), sheet, sheet.account
        self._reading, self._top_rule = reading, top_rule
        # The groups that can lose a member, inner first, and whether the members are copies of the group.
        self.votes: dict[Row, bool] = {}
        self._names: dict[Row, str] = {}
        # What each row adds to its parents' inputs.
        self._inputs: dict[Row, list[str]] = {}
        self._shared: dict[str, Row] = {}
        self._has_counts = self._is_flat = False

    def build(self, rows: list[Row], order: list[Row]) -> str:
        """Build every row's nodes, and return the top's name. `order` has each row after its children."""
        self._has_counts = any("quantity" in row.values for row in rows)
        self._is_flat = not any(row.children for row in rows)
        self._name(rows)
        groups = [row for row in order if row.children]
        # Where parts say how many of their copies are required, an assembly's 1 of 1 is no vote among its parts.
        counts_copies = any("k" in row.values and not row.children for row in rows)
        for row in groups:
            is_all = "rule" not in row.values and row.values.get("k") == row.values.get("quantity", 0)
            if is_all and (row.quantity > 1 or counts_copies):
                del row.values["k"]
            elif is_all:
                self._account.doubt(
                    Weight.STRUCTURE,
                    "Any one of its parts is taken to be enough: {}. If it needs them all, empty the number required.",
                    row.title,
                )
        for row in (*(row for row in rows if not row.children), *groups):
            try:
                self._inputs[row] = (
                    [] if row.problems or not row.name else self._group(row) if row.children else self._part(row)
                )
            except UgfbnError as error:
                self._inputs[row] = []
                self._account.refuse(str(error), row.line or None, row.name)
            if len(row.parents) > 1:
                self._shared |= dict.fromkeys(self._inputs[row], row)
        lines = self.nodes.lines
        self.nodes.subsystems = dict(sorted(self.nodes.subsystems.items(), key=lambda each: lines[each[0]] or math.inf))
        roots = sorted((row for row in rows if not row.parents), key=lambda row: not row.children)
        return self._top([name for row in roots for name in self._inputs[row]])

    def _name(self, rows: list[Row]) -> None:
        """Give each row a unique name. Rows that share one are told apart by their parent, or else by their line."""
        alike: dict[str, list[Row]] = {}
        for row in rows:
            if row.name:
                alike.setdefault(plain(row.name), []).append(row)
            elif not row.problems:
                self._account.refuse(
                    "the row has no name. If it is not a part, leave it out (--row LINE=skip).", row.line
                )
        for same in sorted(alike.values(), key=len):
            if len(same) == 1:
                self._names[same[0]] = self.nodes.reserve(same[0].name, same[0].line)
                continue
            places = Counter(row.parents[0].name if row.parents else "" for row in same)
            for row in same:
                place = row.parents[0].name if row.parents else ""
                told_by = place if place and places[place] == 1 else f"line {row.line}"
                self._names[row] = self.nodes.reserve(f"{row.name} ({told_by})", row.line)
            if not same[0].children:
                self._say_repeated(same)

    def _say_repeated(self, same: list[Row]) -> None:
        if len({(row.parents[0] if row.parents else None, row.rate) for row in same}) < len(same):
            self._account.doubt(
                Weight.COUNT,
                "These stand on several rows with the same rate, and each row is counted: {}. If the rows are one "
                "part's failure modes, name that column (--column HEADING=mode) and the one with their shares "
                "(mode_share).",
                quoted(same[0].name),
            )
        else:
            self._account.assume(
                "A name on several rows is taken for separate parts: {}. A part that is shared has one row, with its "
                "parents as 'A | B'.",
                quoted(same[0].name),
            )

    def _outer_rule(self, row: Row, is_several: bool) -> str:
        """Return the rule that joins copies with no rule of their own: their parent's."""
        rules = {self._inner_rule(parent).name for parent in row.parents} or {self._top_rule}
        if len(rules) > 1 and is_several:
            raise UgfbnError("its parents have different rules, so it needs a rule for its own copies.")
        if is_several and not self._is_flat:
            self._account.assume("Copies of a part with no rule of its own are joined by its parent's rule.")
        return min(rules).replace("standby", "parallel")

    def _joins_copies(self, row: Row) -> bool:
        """Return whether an assembly's rule joins its copies, and not its parts.

        On an assembly fitted several times it does, as on a part, unless its figures say otherwise.
        """
        rule = read_rule(row.values.get("rule", ""))
        return row.quantity > 1 and (rule.n in (None, row.quantity) if rule else "k" in row.values)

    def _inner_rule(self, row: Row) -> Rule:
        rule = None if self._joins_copies(row) else read_rule(row.values.get("rule", ""))
        return rule or Rule("k_of_n" if row.values.get("k") and not self._joins_copies(row) else "series")

    def _part(self, row: Row) -> list[str]:
        name, count = self._names[row], _whole(row, "quantity")
        part, rule = behaviour(self._sheet, row, self._reading, self._top_rule == "sum"), _rule(row, count)
        if rule and rule.n and count not in (None, rule.n):
            raise UgfbnError(
                f"its rule is for {rule.n} copies, but its quantity is {count}. Give the number installed in both."
            )
        if count is None and self._has_counts and not (rule and rule.n):
            self._account.assume("A part with an empty quantity is taken to be fitted once.")
        count = (rule.n if rule and rule.n else 1) if count is None else count
        least, most = _whole(row, "least"), _whole(row, "most")
        if rule and rule.name in ("standby", "parallel") and max(count, most or 0) == 1 and self._is_flat:
            self._account.doubt(
                Weight.STRUCTURE,
                "Redundant, but fitted only once, so the system needs it: {}. Give a duty part and its spare one "
                "row, with both in its quantity.",
                row.title,
            )
        if "rule is from HFT" in row.values and any(self._inner_rule(each).name != "series" for each in row.parents):
            self._account.doubt(
                Weight.STRUCTURE,
                "The HFT adds copies within a group that has a vote of its own: {}. If it is the group's, empty it.",
                row.title,
            )
        if rule and rule.name == "standby":
            self._account.assume("A spare on standby cannot fail while it waits, and always takes over.")
        part |= {"label": row.values["label"]} if "label" in row.values else {}
        part |= {"resources": row.resources} if row.resources else {}
        if least is not None or most is not None:
            part["count_range"] = [
                min(count, (rule and rule.k) or 1) if least is None else least,
                count if most is None else most,
            ]
        names = [name]
        if rule is None:
            rule = Rule(self._outer_rule(row, max(count, most or 0) > 1))
            if rule.name in _VOTING:
                if count > _MOST_SEPARATE_COPIES or "count_range" in part:
                    raise UgfbnError("give it a rule of its own, such as '2 of 3', in place of its parent's.")
                names = (
                    names if count == 1 else [self.nodes.reserve(f"{name} #{at + 1}", row.line) for at in range(count)]
                )
                rule, count = Rule("parallel"), 1
        # A part that is not fitted would otherwise count as failed, and bring a series down.
        if count == 0 and rule.name == "series":
            if "count_range" in part:
                raise UgfbnError("a quantity of 0 counts as failed, which would fail the whole series.")
            self._account.assume("Left out (a quantity of 0): {}.", row.title)
            self._account.left_out.append(LeftOut(row.line, row.name, "a quantity of 0"))
            return []
        for each in names:
            self.nodes.components[each] = part | {"count": count, "combine": rule.name} | _with_k(rule)
        return names

    def _group(self, row: Row) -> list[str]:
        name, account, times = self._names[row], self._account, _whole(row, "quantity") or 1
        children = sorted(row.children, key=lambda child: (bool(child.children), child.line))
        inputs = [each for child in children for each in self._inputs[child]]
        own = [role for role in _REFUSED_ON_ASSEMBLY if role in row.values and role not in row.inherited]
        if own and row.rate is None:
            raise UgfbnError(f"it is a parent, so it can have no {own[0]} of its own. Give that to its parts.")
        joins_copies = self._joins_copies(row)
        rule = _rule(row, times if joins_copies else len(inputs))
        members = times if joins_copies else max(len(inputs), sum(int(child.quantity) for child in children))
        if rule and rule.has_spares(members):
            self.votes[row] = joins_copies
        unused = _DOUBTED_ON_ASSEMBLY if row in self.votes else {*_DOUBTED_ON_ASSEMBLY, *BETAS}
        if row.factor != 1 or row.values.get("duty", 1) != 1 or unused & (row.values.keys() - row.inherited):
            account.doubt(
                Weight.ARITHMETIC,
                "A factor, duty cycle, coverage, crew or common cause on an assembly is not passed down to its parts: "
                "{}. Write it on each part.",
                row.title,
            )
        if rule and rule.name == "standby":
            raise UgfbnError(
                "standby is for the copies of one part. Write one row, with the rate of one whole unit, their "
                "quantity, and standby."
            )
        if rule is None and "is added" not in row.values:
            account.assume("These groups have no rule, so their parts are taken to be in series: {}.", quoted(row.name))
        if row.resources:
            account.assume("Resources on a group's row are taken for subtotals, and left out.")
        inner = Rule("series") if joins_copies or rule is None else rule
        if inner.n and inner.n != len(inputs) and not account.problems:
            raise UgfbnError(f"its rule is for {inner.n} parts, but it has {len(inputs)}.")
        if row.rate is not None:
            if inner.name != "series":
                raise UgfbnError("its own rate needs a row of its own, in series with it.")
            inputs.insert(0, itself := self.nodes.reserve(f"{name} (itself)", row.line))
            self.nodes.components[itself] = behaviour(self._sheet, row, self._reading, False) | {
                "count": 1,
                "combine": "series",
            }
        if not inputs:
            return []
        label = {"label": row.values["label"]} if "label" in row.values else {}
        self.nodes.subsystems[name] = {"rule": inner.name, "inputs": inputs} | _with_k(inner) | label
        return [name] if times == 1 else self._fitted(row, times, rule if joins_copies else None)

    def _fitted(self, row: Row, times: int, rule: Rule | None) -> list[str]:
        name, account = self._names[row], self._account
        account.assume("An assembly fitted several times has all of its parts in each copy: {}.", row.title)
        if rule and rule.name != "series" and rule.n is None and len(row.children) > 1 and "rule" in row.values:
            account.doubt(
                Weight.STRUCTURE,
                "The rule is taken to join the assembly's copies, with its parts in series in each: {}.",
                row.title,
            )
        if self._sheet.having("quantity") and self._sheet.having("quantity")[0].qualifier == "total":
            account.doubt(
                Weight.COUNT,
                "The quantities are headed as totals, but are multiplied by their assembly's: {}. If they include "
                "it, set the assembly's to 1.",
                row.title,
            )
        outer = rule or Rule(self._outer_rule(row, True))
        everything = set(self.nodes.owned_by(name, ()))
        outside = {
            each
            for each, part in self._shared.items()
            if not all(self._names[parent] in everything for parent in part.parents)
        }
        names = self.nodes.owned_by(name, outside)
        if outer.name == "series" and self.nodes.scale(names, times):
            return [name]
        copies = self.nodes.repeat(names, times)
        if rule is None and outer.name in _VOTING:
            return copies
        self.nodes.subsystems[name] = {"rule": outer.name, "inputs": copies} | _with_k(outer)
        return [name]

    def _top(self, roots: list[str]) -> str:
        if len(roots) == 1 and not self._is_flat:
            return roots[0]
        if self._top_rule == "sum":
            self._account.assume(
                "The list is read as a table of units whose capacities add up. If all are needed, say so (--rule "
                "series)."
            )
        elif self._is_flat:
            self._account.assume(
                "The list has no parents, so it is read as a parts count: every part is in series, "
                "and so is every copy unless its row gives a rule."
            )
        else:
            self._account.assume(
                f"Several rows have no parent ({listed(roots, 5)}), so they are taken to be in series."
            )
        top = self.nodes.reserve("System", 0)
        self.nodes.subsystems[top] = {"rule": self._top_rule, "inputs": roots}
        return top
