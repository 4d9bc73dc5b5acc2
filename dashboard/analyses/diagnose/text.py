"""A diagnosis, in sentences and rows."""

from collections.abc import Mapping

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Diagnosis, Model


def diagnosis_sentence(model: Model, result: Diagnosis, observed: Mapping[str, object]) -> str:
    if not observed:
        return "Nothing is observed yet."
    if not result.causes:
        return "What was observed makes no other part likelier to be faulty."
    first = result.causes[0]
    tied = wording.tied([each.posterior for each in result.causes])
    chances = f"{wording.chance(first.posterior)} likely to be faulty, up from {wording.chance(first.prior)}"
    is_partial = result.note and any(name not in result.posterior for name in model.components)
    opening = "Of those worked out, the" if is_partial else "The"
    return f"{opening} likeliest cause is {wording.in_a_sentence(model, first.node)}{tied}: {chances}."


def cause_rows(model: Model, result: Diagnosis) -> Rows:
    rows = [
        [wording.label(model, each.node), wording.chance(each.prior), wording.chance(each.posterior)]
        for each in result.causes
    ]
    return [["Likeliest causes", "Faulty before", "Faulty now"], *rows]


def posterior_rows(model: Model, result: Diagnosis, observed: Mapping[str, object], most: int = 10**6) -> Rows:
    """Return each unobserved node's chance of being below its best, the most changed first."""
    before, now = result.faulty()
    names = sorted(
        (name for name in now if name not in observed),
        key=lambda name: (-round(abs(now[name][0] - before[name][0]), 12), name),
    )
    rows = [
        [wording.label(model, name), wording.chance(*before[name]), wording.chance(*now[name])] for name in names[:most]
    ]
    return [["Below its best", "Before", "Now"], *rows]
