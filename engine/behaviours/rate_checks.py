"""Checks on a failure rate and a repair rate, which several kinds of part have."""

from collections.abc import Iterator

from scipy import special

from engine.behaviours.terms import Slip
from engine.errors import Fault
from engine.schema.fields import Component

REPAIR_KEYS = ("repair_rate", "repair_time")
_SURPRISE = 0.005


def repair_faults(part: Component) -> Iterator[Fault]:
    if part.repair_time and "repair_rate" in part.model_fields_set:
        yield ("repair_time",), "is 1 / repair_rate. Give one or the other."


def unit_slip(key: str, meaning: str, fix: str, likelier: object) -> Slip:
    """Return the slip for a value whose unit is in doubt. `likelier` is what was probably meant."""
    return Slip("unit", meaning, fix, (key,), has_edit=True, value=likelier)


def doubtful_failure_rate(key: str, rate: float | None, when: str = "") -> Iterator[Slip]:
    """Doubt a failure rate that looks like a number of FIT."""
    if rate and rate >= 1:
        fix = f"If that is in FIT, write '{rate:g} FIT'. If not, write '{rate:g} per hour'."
        yield unit_slip(key, f"{{part}} fails {rate:g} times an hour{when}.", fix, f"{rate!r} FIT")


def doubtful_repair_rate(part: Component) -> Iterator[Slip]:
    """Doubt a repair rate that looks like a number of hours."""
    rate = part.repair_rate or 0
    if rate > 2 and float(2 * rate).is_integer() and not part.repair_time:
        meaning = f"{{part}} has a repair_rate of {rate:g} an hour, so a repair takes {60 / rate:.3g} minutes."
        fix = f"If that is its repair time, write 'MTTR {rate:g} hours'. If not, write '{rate:g} per hour'."
        yield unit_slip("repair_rate", meaning, fix, 1 / rate)


def rate_against_its_record(part: Component) -> Iterator[Slip]:
    """Doubt a written failure rate under which the failures on record would be a surprise."""
    seen = part.uncertainty
    if not (seen and seen.hours and part.failure_rate and "failure_rate" in part.model_fields_set):
        return
    expected, failures = part.failure_rate * seen.hours, seen.failures or 0
    # Both are Poisson's.
    chance_of_at_least = special.gammainc(failures, expected) if failures else 1
    chance_of_at_most = special.gammaincc(failures + 1, expected)
    if min(chance_of_at_least, chance_of_at_most) < _SURPRISE:
        meaning = (
            f"The rate of {{part}}, {part.failure_rate:.3g} an hour, is at odds with its own record of "
            f"{failures:g} failures in {seen.hours:,g} hours, which gives "
            f"{seen.posterior_shape / seen.hours:.3g}. Every answer but the uncertainty uses the written rate."
        )
        yield Slip("record", meaning, "Remove the written rate, to use the record's.", ("failure_rate",), has_edit=True)
