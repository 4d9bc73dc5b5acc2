"""Turns a row with dangerous and safe rates into the fields that say how one copy of its part fails."""

from dataclasses import replace
from typing import Any

from engine.formats.parts.account import Weight
from engine.formats.parts.proof_tests import fields_if_never_tested
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import Row, SafetyRates
from engine.formats.parts.table import Sheet


def safety_behaviour(sheet: Sheet, row: Row, rates: SafetyRates, reading: Reading, is_repaired: bool) -> dict[str, Any]:
    def of_one_copy(rate: float) -> float:
        return reading.unit_rate(replace(row, rate=rate))

    account = sheet.account
    for sentence, item, is_doubt in rates.notes:
        account.doubt(Weight.ARITHMETIC, sentence, item) if is_doubt else account.assume(sentence, item)
    if rates.longest_interval is None:
        if is_repaired and rates.undetected:
            account.doubt(
                Weight.STRUCTURE,
                "With no test interval, even undetected failures are taken to be repaired as soon as they occur: {}. "
                "If they stay hidden, add a column Proof test interval.",
                row.title,
            )
        return {"failure_rate": of_one_copy(rates.any_failure)}
    part = fields_if_never_tested(sheet, row, rates)
    if rates.detected and is_repaired:
        dangerous = rates.undetected + rates.detected
        return part | {"failure_rate": of_one_copy(dangerous), "diagnostic_coverage": rates.detected / dangerous}
    if rates.detected:
        account.doubt(
            Weight.COLUMNS,
            "With no repair time, detected failures are taken to be repaired at once, so only λDU counts: {}. Give "
            "the MTTR.",
            row.title,
        )
    return part | {"failure_rate": of_one_copy(rates.undetected)}
