"""Makes a component of a Galileo event's attributes. They mean what Storm takes them to, but `res` is DFTCalc's."""

import math
import re
from typing import Any

from engine.errors import UgfbnError, quoted, suggestion
from engine.formats.remarks import Remarks

Data = dict[str, Any]

_DISTRIBUTIONS = (("lambda",), ("prob",), ("rate", "shape"), ("mean", "stddev"))
_SHARE, _AMOUNT, _POSITIVE = "from 0 to 1", "0 or more", "above 0"
_COUNT, _ANY = "a whole number from 1", "a number"
_RANGES = {
    "lambda": _AMOUNT,
    "phases": _COUNT,
    "prob": _SHARE,
    "rate": _POSITIVE,
    "shape": _POSITIVE,
    "mean": _ANY,
    "stddev": _POSITIVE,
    "res": _SHARE,
    "cov": _SHARE,
    "repair": _AMOUNT,
    "repl": _COUNT,
    "interval": _AMOUNT,
    # Dormancy acts only under a spare gate, and those are refused.
    "dorm": _AMOUNT,
}
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:/({_DECIMAL}))?")
# A median life of e to this power is 55,000 years.
_LARGEST_LIKELY_MU = 20


def read_event(words: list[str], place: str, remarks: Remarks) -> Data:
    """Return the component for words such as lambda = 0.001 dorm = 0."""
    given = _attributes(words)
    distributions = [keys for keys in _DISTRIBUTIONS if not given.keys().isdisjoint(keys)]
    if len(distributions) != 1 or not given.keys() >= set(distributions[0]):
        has = " and ".join(key for keys in distributions for key in keys if key in given) or "none"
        raise UgfbnError(f"an event has one of lambda, prob, rate with shape, or mean with stddev, but this has {has}.")
    if given.get("repl", 1) != 1:
        raise UgfbnError(f"repl={given['repl']:g} is not supported. Write each copy as an event of its own.")
    if given.get("phases", 1) != 1 and "lambda" not in given:
        raise UgfbnError("phases goes only with lambda.")
    _name_unused(given, place, remarks)
    if "prob" in given:
        return _fixed_chance(given, place, remarks)
    part = _erlang(given, place, remarks) if "lambda" in given else _other_life(given, place, remarks)
    if given.get("repair"):
        remarks.note("With repair, an event counts as failed only until it is repaired, at that rate per hour", place)
        part["repair_rate"] = given["repair"]
    return part


def _attributes(words: list[str]) -> dict[str, float]:
    if not words or len(words) % 3 or set(words[1::3]) != {"="}:
        raise UgfbnError(
            f"an event is a list such as lambda=0.001 dorm=0, not {quoted(' '.join(words).replace(' = ', '='))}. "
            "Is a ; missing?"
        )
    given: dict[str, float] = {}
    for written, text in zip(words[::3], words[2::3], strict=True):
        key = written.lower()
        if key not in _RANGES:
            hint = suggestion(key, _RANGES) or f" Those that are read are {', '.join(_RANGES)}."
            raise UgfbnError(f"the attribute {quoted(written)} is not supported.{hint}")
        if key in given:
            raise UgfbnError(f"{key} is given twice.")
        given[key] = _number(key, text)
    return given


def _number(key: str, text: str) -> float:
    found = _NUMBER.fullmatch(text)
    value = float(found[1]) / (float(found[2] or 1) or math.nan) if found else math.nan
    if not math.isfinite(value):
        raise UgfbnError(f"{key} must be a number, not {quoted(text)}.")
    fits = {
        _SHARE: 0 <= value <= 1,
        _AMOUNT: value >= 0,
        _POSITIVE: value > 0,
        _COUNT: value >= 1 and value.is_integer(),
        _ANY: True,
    }
    if not fits[_RANGES[key]]:
        raise UgfbnError(f"{key} must be {_RANGES[key]}, not {value:g}.")
    return value


def _name_unused(given: dict[str, float], place: str, remarks: Remarks) -> None:
    if given.get("cov", 1) != 1:
        remarks.doubt(
            "The coverage cov is not used, as in Storm. If a failure that is not covered fails the whole system, "
            "the reliability is lower",
            place,
        )
    interval = given.get("interval", 0)
    if interval > given.get("phases", 1) or interval % 1:
        remarks.doubt(
            "The attribute interval is not used, as in Storm. It should be the phase from which an inspection sees "
            "wear, but is none of the event's phases. If it is a time between tests, those tests are left out",
            place,
        )
    elif interval:
        remarks.note("The attribute interval matters only to inspections, and the tree has none", place)


def _fixed_chance(given: dict[str, float], place: str, remarks: Remarks) -> Data:
    if given.get("repair"):
        raise UgfbnError("repair needs a life such as lambda, since prob is the same at every time.")
    if given.get("res"):
        remarks.doubt(
            "The restoration factor res acts on a rate, so it leaves prob as written. If it was meant for prob, "
            "that is too high",
            f"{place}: {given['prob']:g}, or {given['prob'] * (1 - given['res']):g} with res",
        )
    return {"failure_probability": given["prob"]}


def _erlang(given: dict[str, float], place: str, remarks: Remarks) -> Data:
    """Return the component that fails after `phases` stages, each at the rate lambda. One stage is exponential."""
    rate, phases = given["lambda"] * (1 - given.get("res", 0)), given.get("phases", 1)
    if given.get("res"):
        remarks.note(
            "As in DFTCalc, res is the share of failures that are restored at once, so each rate is lambda times "
            "1 − res. Storm ignores res",
            place,
        )
    if phases == 1 or not rate:
        return {"failure_rate": rate}
    remarks.note("With phases, an event fails after that many stages, each at the rate lambda: an Erlang life", place)
    return {"life": {"distribution": "gamma", "shape": phases, "scale": 1 / rate}}


def _other_life(given: dict[str, float], place: str, remarks: Remarks) -> Data:
    if given.get("res"):
        raise UgfbnError("res acts on lambda, and has no meaning for a Weibull or lognormal life.")
    if "shape" in given:
        meaning = "As in Storm, a Weibull life's rate is its scale, in hours"
        if given["rate"] < 1:
            remarks.doubt(f"{meaning}. Below 1 it looks like a rate per hour. If it is, write 1 / rate", place)
        else:
            remarks.note(meaning, place)
        return {"life": {"distribution": "weibull", "shape": given["shape"], "scale": given["rate"]}}
    meaning = "As in Storm, a lognormal life's mean and stddev are those of ln t"
    if given["mean"] > _LARGEST_LIKELY_MU:
        remarks.doubt(f"{meaning}. A mean this large looks like hours. If it is, the reliability is lower", place)
    else:
        remarks.note(meaning, place)
    return {"life": {"distribution": "lognormal", "mu": given["mean"], "sigma": given["stddev"]}}
