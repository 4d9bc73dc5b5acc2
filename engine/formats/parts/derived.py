"""Values that a row gives in other terms: a vote as a hardware fault tolerance, an interval as tests per year."""

from engine.formats.parts.account import Account, Weight
from engine.formats.parts.proof_tests import set_interval_from_frequency
from engine.formats.parts.rows import Row
from engine.formats.parts.rules import read_rule


def derive_values(rows: list[Row], account: Account) -> None:
    for row in rows:
        set_interval_from_frequency(row)
        if "fault_tolerance" in row.values and row.quantity and not row.why_left_out:
            _vote_from_tolerance(row, account)


def _vote_from_tolerance(row: Row, account: Account) -> None:
    """Give a row the vote that its hardware fault tolerance implies: the HFT of MooN is N − M."""
    values, tolerance = row.values, row.values["fault_tolerance"]
    if tolerance != int(tolerance):
        row.add_problem(f"the HFT must be a whole number, not {tolerance:g}.", row.name)
        return
    if "rule" in values or "k" in values:
        rule = read_rule(values.get("rule", "vote"))
        needed, copies = values.get("k") or (rule and rule.k), values.get("quantity") or (rule and rule.n)
        if needed and copies and copies - needed != tolerance:
            account.doubt(Weight.STRUCTURE, "The vote is used, but the HFT does not follow from it: {}.", row.title)
        return
    copies = int(values.get("quantity", tolerance + 1))
    if copies <= tolerance:
        account.doubt(
            Weight.STRUCTURE,
            "The HFT is not used, since it needs more copies than the quantity: {}. Give the number installed.",
            row.title,
        )
    elif tolerance:
        values["rule"], values["rule is from HFT"] = f"{copies - int(tolerance)}oo{copies}", True
        account.assume("The vote is read from the HFT: {}.", f"{row.title} is {values['rule']}")
    elif copies > 1:
        values["rule"] = "series"
