"""Turns a row into the fields that say how one copy of its part fails and is repaired."""

import math
import re
from typing import Any

from engine.errors import UgfbnError
from engine.formats.parts.account import Weight
from engine.formats.parts.cells import is_blank, rounding_of, shown
from engine.formats.parts.column_roles import FAILURE_ROLES, Trait, roles_with
from engine.formats.parts.proof_tests import is_proof_tested
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import Row
from engine.formats.parts.safety_behaviour import safety_behaviour
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import folded

_AGREEMENT = 0.02
_OTHER_LIVES = ("gamma", "erlang", "lognormal", "log normal", "loglogistic", "log logistic", "gumbel")
_AS_WRITTEN = roles_with(Trait.COPIED_TO_COMPONENT)


def behaviour(sheet: Sheet, row: Row, reading: Reading, is_plant: bool) -> dict[str, Any]:
    """Return the component's fields for one copy. `is_plant` says that the list is a table of generating units."""
    values, account = row.values, sheet.account
    part: dict[str, Any] = {key: values[key] for key in _AS_WRITTEN if key in values}
    part |= {"level": values["capacity"]} if "capacity" in values else {}
    if row.safety:
        part.pop("diagnostic_coverage", None)
    elif "diagnostic_coverage" in part and not (is_proof_tested(part) and _repair(row)):
        del part["diagnostic_coverage"]
        account.doubt(
            Weight.COLUMNS,
            "Diagnostic coverage is not used without both a test interval and a repair time: {}.",
            row.title,
        )
    if "scale" in values or "shape" in values or values.get("location"):
        return part | _weibull(sheet, row, reading) | _repair(row)
    has_no_outages = not row.rate and not values.get("outage_rate") and not values.get("repair_time")
    if has_no_outages and (
        "repair_time" in values
        if "mtbf is 0" in values
        else is_plant
        and "capacity" in values
        and not part.keys() & FAILURE_ROLES
        and row.rate is None
        and "outage_rate" not in values
    ):
        account.doubt(Weight.ROWS, "With no outage data, these are taken never to fail: {}.", row.title)
        return part | {"failure_probability": 0.0}
    if "mtbf is 0" in values and row.rate is None and "outage_rate" not in values:
        raise UgfbnError("an MTBF of 0 would fail at once. Give its MTBF, or leave the row out if it never fails.")
    if row.safety:
        repair = _repair(row)
        part |= safety_behaviour(sheet, row, row.safety, reading, bool(repair.get("repair_rate"))) | repair
    elif row.rate is not None:
        part["failure_rate"] = reading.unit_rate(row)
        part |= _repair(row)
    elif "outage_rate" in values:
        part["failure_probability"] = values["outage_rate"]
    elif not part.keys() & FAILURE_ROLES:
        _refuse_certificate_figure(sheet, row)
        raise UgfbnError(
            "it has no failure rate or MTBF, and if it is a group, no row gives this name as parent. If it is not a "
            "part, leave it out (--row LINE=skip)."
        )
    else:
        part |= _repair(row)
    if row.rate is None and (row.factor != 1 or values.get("duty", 1) != 1):
        raise UgfbnError(
            "a factor or a duty cycle multiplies a rate, and this row has a probability. Empty one of them."
        )
    if "outage_rate" in values and row.rate:
        _with_outage_rate(sheet, row, part)
    return part


def _refuse_certificate_figure(sheet: Sheet, row: Row) -> None:
    for column in sheet.columns if row.cells else ():
        if re.search(r"\bpf[dh]", folded(column.heading)) and not is_blank(row.cells[column.position]):
            raise UgfbnError(
                f"it has only a figure under {column.title}, which is a result for one test interval and vote, and is "
                "not read. Give the λDU from its certificate. For a single channel, that is about 2 × PFDavg / the "
                "certificate's test interval."
            )


def _weibull(sheet: Sheet, row: Row, reading: Reading) -> dict[str, Any]:
    values = row.values
    if not (values.get("scale") and values.get("shape")):
        hint = " A location is part of one." if values.get("location") else ""
        raise UgfbnError(f"a Weibull life needs both its shape and its scale, above 0.{hint}")
    for column in sheet.having("ignore") if row.cells else ():
        if (named := folded(shown(row.cells[column.position]))) in _OTHER_LIVES:
            raise UgfbnError(
                f"{column.title} says {named}, but a shape and a scale are read only as a Weibull life. "
                "Empty that cell, and change the life in the editor or in a model file."
            )
    if is_proof_tested(values):
        raise UgfbnError("a Weibull life cannot be tested. Empty that cell, to ask about its first failure.")
    if row.rate is not None:
        sheet.account.assume("The Weibull life is used, and not the rate beside it: {}.", row.title)
    # A factor multiplies the hazard, and a duty cycle slows the clock.
    duty = values.get("duty", 1) if reading.duty else 1
    stretch = (row.factor * values.get("amount", 1)) ** (1 / values["shape"]) * duty
    if not stretch:
        return {"failure_rate": 0.0}
    life = {"distribution": "weibull", "shape": values["shape"], "scale": values["scale"] / stretch}
    if values.get("location"):
        sheet.account.assume("The location is a time before which nothing fails, not a place: {}.", row.title)
        if values["location"] < values["scale"] / 1000:
            doubt = "The location is a sliver of the scale, so its unit may be wrong (--unit HEADING=UNIT): {}."
            sheet.account.doubt(Weight.ARITHMETIC, doubt, row.title)
        life["location"] = values["location"] / duty
    return {"life": life}


def _repair(row: Row) -> dict[str, float]:
    time, rate = row.values.get("repair_time"), row.values.get("repair_rate")
    if time == 0:
        raise UgfbnError("the repair time must be above 0. Leave the cell empty if it is never repaired.")
    if time and rate is not None and abs(rate * time - 1) > _AGREEMENT:
        raise UgfbnError(f"its repair_rate and its repair_time disagree: {rate:.4g} against {1 / time:.4g} per hour.")
    rate = 1 / time if time and rate is None else rate
    return {} if rate is None else {"repair_rate": rate}


def _with_outage_rate(sheet: Sheet, row: Row, part: dict[str, Any]) -> None:
    theirs, failing = row.values["outage_rate"], part["failure_rate"]
    if "repair_rate" not in part:
        part |= {"repair_rate": failing * (1 - theirs) / theirs} if theirs else {"failure_rate": 0.0}
        return
    ours, column = failing / (failing + part["repair_rate"]), sheet.having("outage_rate")[0]
    if math.isclose(ours, theirs, rel_tol=max(_AGREEMENT, rounding_of(row.cells[column.position]))):
        sheet.account.assume(
            f"The sheet's arithmetic agrees: {column.title} follows from the times to fail and to repair."
        )
    else:
        sheet.account.doubt(
            Weight.ARITHMETIC,
            f"{column.title} does not follow from the times to fail and to repair, which are used: {{}}.",
            f"{row.title} has {theirs:.4g} against {ours:.4g}",
        )
