"""An evaluation in one sentence, and its key figures with their changes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dashboard import wording
from dashboard.analyses.core.key_figures import NO_COMPARISON, Change, KeyFigure, change_in_points, change_of
from engine.surface import Duration, Model, Result


class Figures(NamedTuple):
    """One scenario's result at its own time, and its lifetimes."""

    result: Result
    mean_life: Duration
    time_to_target: Duration


def measure_title(result: Result, failing: bool) -> str:
    if not failing:
        return result.measure.capitalize()
    return "Unavailability" if result.measure == "availability" else "Chance of failure"


def system_name(model: Model) -> str:
    label = model.node(model.top).label
    if not label:
        # A named state reads as nonsense without the node that it belongs to.
        return model.top if isinstance(model.header.demand, str) else "the system"
    return f"the {label.lower() if label[1:].islower() else label}"


def answer_sentence(model: Model, result: Result) -> str:
    reliability, unreliability = result.reliability[0], result.unreliability[0]
    claim = f"{system_name(model)} {_success(result)}"
    if result.intervals and result.intervals.are_bounds:
        ends = wording.outwards(*result.intervals.unreliability[0])
        body = f"{claim}, but for a chance of {ends}. Those are proved bounds: the model is past the exact limit"
    elif result.intervals:
        low, high = map(wording.chance, result.intervals.reliability[0])
        body = f"the chance that {claim} is estimated at {low} to {high} ({result.intervals.confidence:.0%} interval)"
    elif 0 < unreliability < 1e-6:
        body = f"{claim}, but for a chance of {wording.chance(unreliability)}"
    else:
        chance = wording.chance(reliability, unreliability)
        article = "an" if chance.startswith(("8", "11.", "18.")) else "a"
        body = f"there is {article} {chance} chance that {claim}"
    if not model.depends_on_time(model.top):
        return f"{body[0].upper()}{body[1:]}."
    years = wording.years(result.times[0])
    return f"After {wording.hours(result.times[0])}{f' ({years})' if years else ''} {body}."


def _success(result: Result) -> str:
    levels = result.levels.tolist()
    if result.demand is None:
        return "meets the load"
    if result.demand == 0:
        return "meets a demand of 0"
    best_name = result.state_names[-1]
    if result.demand == levels[-1] and (best_name == "working" or (len(levels) == 2 and best_name is None)):
        return "is working" if len(levels) == 2 and levels[0] == 0 else "is fully working"
    if result.demand in levels and (name := result.state_names[levels.index(result.demand)]):
        return f"is in the state “{name}”" + ("" if result.demand == levels[-1] else " or better")
    return f"delivers at least {wording.level(result.demand, result.level_unit, 8)}"


def key_figures(
    now: Figures, before: Figures | None, target: float | None, at_other_rates: Callable[[], Result | None]
) -> list[KeyFigure]:
    """Return up to five key figures: the reliability, the chance of failure, the expected level and the lifetimes.

    `before` is the unchanged model's, or None when the scenario changes nothing.
    A lifetime that has no meaning for the model gives its place to the answer at another λ.
    """
    result, old = now.result, before and before.result
    figures = [_reliability_figure(result, old), _failure_figure(result, old), _level_figure(result, old)]
    to_target = (
        ("B10 life", "When one system in ten has failed.")
        if target is None
        else (f"Time to {wording.chance(target, digits=2)}", "When reliability falls to the target.")
    )
    mean = ("Mean time to failure", "The average time until the system first falls below the demand.")
    lifetimes = [
        (mean, now.mean_life, before and before.mean_life),
        (to_target, now.time_to_target, before and before.time_to_target),
    ]
    figures += [_duration_figure(*words, its, was) for words, its, was in lifetimes if its.hours is not None]
    if len(figures) < 5 and result.exact and (swept := at_other_rates()):
        why = (now.mean_life.note or now.time_to_target.note or "").partition(": ")[2]
        figures += [_other_rate_figure(swept, at, why) for at in range(len(figures) - 3, 2)]
    return figures


def _other_rate_figure(swept: Result, at: int, why: str) -> KeyFigure:
    title, how_often = (("If λ halves", "half"), ("If λ doubles", "twice"))[at]
    meaning = f"The {swept.measure} if every part fails {how_often} as often. There is no lifetime to show: {why}"
    good, bad = swept.reliability[at], swept.unreliability[at]
    return KeyFigure(title, meaning, wording.chance(good, bad, 4), f"{wording.chance(bad, good)} chance of failure")


def _interval(result: Result, key: str) -> str:
    low, high = getattr(result.intervals, key)[0]
    if result.intervals and result.intervals.are_bounds:
        return f"bounds: {wording.outwards(low, high)}"
    text = wording.chance if key.endswith("reliability") else wording.number
    return f"estimate: {text(low)} to {text(high)}"


def _reliability_figure(result: Result, old: Result | None) -> KeyFigure:
    value, rest = result.reliability[0], result.unreliability[0]
    meaning = "The chance that the system meets the demand at the end of its lifetime."
    if result.measure == "availability":
        meaning = "Parts are repaired, so this is the chance that the system meets the demand at that moment."
    title = "Availability at the end" if result.measure == "availability" else "Reliability"
    if result.intervals:
        return KeyFigure(
            title,
            meaning,
            f"≈ {wording.chance(value, rest) if rest else wording.chance(0.9999)}",
            _interval(result, "reliability"),
        )
    change = NO_COMPARISON
    if old:
        change = change_in_points(value, rest, old.reliability[0], old.unreliability[0])
    return KeyFigure(title, meaning, wording.chance(value, rest, 4), "at the end", change)


def _failure_figure(result: Result, old: Result | None) -> KeyFigure:
    value = result.unreliability[0]
    title = measure_title(result, failing=True)
    meaning = "The chance that the system is below the demand at that time."
    if result.intervals:
        shown = f"≈ {wording.chance(value)}" if value else "none seen"
        return KeyFigure(title, meaning, shown, _interval(result, "unreliability"))
    change = NO_COMPARISON
    if old:
        was = old.unreliability[0]
        change = change_of(value, was, f"from {wording.chance(was, old.reliability[0])}", higher_is_better=False)
    detail = wording.one_in(value) if value < 0.5 else "more likely than not" if value > 0.5 else "an even chance"
    return KeyFigure(title, meaning, wording.chance(value, result.reliability[0]), detail, change)


def _level_figure(result: Result, old: Result | None) -> KeyFigure:
    level, shortfall = result.expected_level[0], result.expected_shortfall[0]
    meaning = "The average level of performance. The shortfall is the average amount by which it misses the demand."
    if result.intervals:
        return KeyFigure(
            "Expected level",
            meaning,
            f"≈ {wording.level(level, result.level_unit)}",
            _interval(result, "expected_level"),
        )
    detail = f"shortfall {wording.level(shortfall, result.level_unit, 3)}"
    change = NO_COMPARISON
    if old:
        old_level = old.expected_level[0]
        text, is_better = change_of(level, old_level, wording.number(abs(level - old_level), 2))
        change = Change(f"{text} · {detail}", is_better)
    return KeyFigure("Expected level", meaning, wording.level(level, result.level_unit), detail, change)


def chance_texts(result: Result) -> list[str]:
    """Write the reliability and the chance of failure, or for an estimate their intervals."""
    if (bounds := result.intervals) and bounds.are_bounds:
        return [_interval(result, key) for key in ("reliability", "unreliability")]
    if bounds := result.intervals:
        return [" to ".join(map(wording.chance, pair[0])) for pair in (bounds.reliability, bounds.unreliability)]
    good, bad = result.reliability[0], result.unreliability[0]
    return [wording.chance(good, bad, 4), wording.chance(bad, good)]


def duration_text(duration: Duration) -> str:
    if duration.hours is None:
        return (duration.note or "").partition(":")[0]
    return "Unlimited" if duration.hours == math.inf else f"{wording.number(duration.hours)} h"


def _duration_figure(title: str, meaning: str, now: Duration, before: Duration | None) -> KeyFigure:
    change = NO_COMPARISON
    if before and before.hours is not None and now.hours is not None and not now.note:
        change = change_of(now.hours, before.hours, f"from {duration_text(before)}")
    return KeyFigure(title, meaning, duration_text(now), now.note or wording.years(now.hours or 0), change)
