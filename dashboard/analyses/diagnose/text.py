"""A diagnosis, in sentences and rows."""

from collections.abc import Mapping, Sequence

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Cause, Diagnosis, Model

_MOST_NAMED = 3


def diagnosis_sentence(model: Model, result: Diagnosis, observed: Mapping[str, object]) -> str:
    if not observed:
        return "Nothing is observed yet."
    causes = [each for each in result.causes if each.node not in result.bystanders]
    if result.explained_by:
        return f"{_explained(model, result)} {_behind_it(model, result, causes)}".rstrip()
    if causes:
        is_partial = result.note and any(name not in result.posterior for name in model.components)
        name, chances = _first(model, causes)
        return f"{'Of those worked out, the' if is_partial else 'The'} likeliest cause is {name}: {chances}."
    if result.causes:
        name, chances = _first(model, result.causes)
        return f"No other part is a cause of what was observed, but {name} is now {chances}."
    return "What was observed makes no other part likelier to be faulty."


def _first(model: Model, causes: Sequence[Cause]) -> tuple[str, str]:
    first, tied = causes[0], wording.tied([each.posterior for each in causes])
    chances = f"{wording.chance(first.posterior)} likely to be faulty, up from {wording.chance(first.prior)}"
    return f"{wording.in_a_sentence(model, first.node)}{tied}", chances


def _explained(model: Model, result: Diagnosis) -> str:
    names = [wording.in_a_sentence(model, name) for name in result.explained_by]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [wording.plural(len(names) - _MOST_NAMED + 1, "other")]
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    if result.explained_chance < 1:
        chance = wording.chance(result.explained_chance)
        return f"What was marked probably explains it: the fault in {listed} is {chance} likely to be enough."
    return f"What was marked explains it: with {listed} faulty, nothing else need have failed."


def _behind_it(model: Model, result: Diagnosis, causes: Sequence[Cause]) -> str:
    if not causes:
        return ""
    name, chances = _first(model, causes)
    return f"The likeliest {'cause of that' if result.explained_chance == 1 else 'other cause'} is {name}: {chances}."


def moment_sentence(model: Model, time: float) -> str:
    if not model.depends_on_time(model.top):
        return ""
    in_years = f" ({wording.years(time)})" if wording.years(time) else ""
    return f"These are the chances at one moment: {wording.hours(time)}{in_years} from the start."


def causes_title(result: Diagnosis) -> str:
    if result.explained_by or result.bystanders:
        return "Other parts now likelier to be faulty"
    return "Likeliest causes"


def cause_rows(model: Model, result: Diagnosis) -> Rows:
    rows = [
        [wording.label(model, each.node), wording.chance(each.prior), wording.chance(each.posterior)]
        for each in result.causes
    ]
    return [[causes_title(result), "Faulty before", "Faulty now"], *rows]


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
