"""Finds λDU and λDD from any of λDU, λDD, λD and the diagnostic coverage, and checks those against each other."""

import itertools
from typing import NamedTuple

from engine.errors import UgfbnError

_EXACT = 1e-9


class Figure(NamedTuple):
    """A written figure, and by how much rounding may have moved it."""

    value: float
    rounding: float = 0.0

    @property
    def ends(self) -> tuple[float, float]:
        return max(self.value - self.rounding, 0.0), self.value + self.rounding


class Dangerous(NamedTuple):
    """A part's λDU and λDD. `detected` is None where the figures do not give it."""

    undetected: float
    detected: float | None
    is_consistent: bool = True


def dangerous_rates(
    undetected: Figure | None, detected: Figure | None, dangerous: Figure | None, coverage: float | None
) -> Dangerous:
    """Return λDU and λDD from whichever of the four figures are given.

    Rates come before a coverage, which is often rounded. Figures that disagree give the highest λDU.
    """
    if undetected and detected:
        is_consistent = dangerous is None or adds_up([undetected, detected], dangerous)
        found = Dangerous(undetected.value, detected.value, is_consistent)
        splits = list(itertools.product(undetected.ends, detected.ends))
    elif dangerous and undetected:
        rest = _rest(dangerous.value, undetected.value)
        found = Dangerous(undetected.value, rest, undetected.ends[0] <= dangerous.ends[1])
        splits = [(part, _rest(whole, part)) for part in undetected.ends for whole in dangerous.ends]
    elif dangerous and detected:
        found = _from_the_difference(dangerous, detected, coverage)
        splits = [(_rest(whole, part), part) for part in detected.ends for whole in dangerous.ends]
    else:
        return _from_one_rate(undetected, detected, dangerous, coverage)
    if found.is_consistent and (coverage is None or _fits(coverage, splits)):
        return found
    whole = max(found.undetected + (found.detected or 0.0), dangerous.value if dangerous else 0.0)
    highest = max(
        found.undetected,
        _rest(whole, detected.value) if detected else 0.0,
        0.0 if coverage is None else whole * (1 - coverage),
    )
    return Dangerous(highest, _rest(whole, highest), is_consistent=False)


def adds_up(parts: list[Figure], whole: Figure) -> bool:
    rounding = sum(each.rounding for each in (*parts, whole)) + _EXACT * whole.value
    return abs(sum(each.value for each in parts) - whole.value) <= rounding


def _rest(whole: float, part: float) -> float:
    return whole - part if whole - part > _EXACT * whole else 0.0


def _from_the_difference(dangerous: Figure, detected: Figure, coverage: float | None) -> Dangerous:
    if detected.ends[0] > dangerous.ends[1]:
        # λD cannot hold λDD, so it may be the undetected part under the wrong heading.
        return Dangerous(dangerous.value, detected.value, is_consistent=False)
    undetected = _rest(dangerous.value, detected.value)
    # The difference of two rounded rates that are nearly equal says less than a coverage does.
    if coverage is not None and dangerous.rounding + detected.rounding > dangerous.value * _last_digit(coverage):
        undetected = max(undetected, dangerous.value * (1 - coverage))
    return Dangerous(undetected, _rest(dangerous.value, undetected))


def _from_one_rate(
    undetected: Figure | None, detected: Figure | None, dangerous: Figure | None, coverage: float | None
) -> Dangerous:
    if dangerous:
        return Dangerous(dangerous.value * (1 - (coverage or 0.0)), dangerous.value * (coverage or 0.0))
    if undetected and coverage is not None and coverage < 1:
        return Dangerous(undetected.value, undetected.value * coverage / (1 - coverage))
    if undetected:
        return Dangerous(undetected.value, None, is_consistent=coverage is None or not undetected.value)
    if detected and coverage:
        return Dangerous(detected.value * (1 - coverage) / coverage, detected.value)
    raise UgfbnError("its figures do not give the dangerous undetected rate. Give λDU or λD, with 0 if there is none.")


def _last_digit(coverage: float) -> float:
    """Return the size of a coverage's last digit, which is at most one percentage point."""
    return 10.0 ** -max(len(f"{coverage:.9f}".rstrip("0").partition(".")[2]), 2)


def _fits(coverage: float, splits: list[tuple[float, float]]) -> bool:
    """Return whether a coverage fits some λDU and λDD between these. Certificates round it, or cut its digits off."""
    shares = [detected / (undetected + detected) for undetected, detected in splits if undetected + detected]
    step = _last_digit(coverage)
    return not shares or (max(shares) >= coverage - step / 2 - _EXACT and min(shares) < coverage + step - _EXACT)
