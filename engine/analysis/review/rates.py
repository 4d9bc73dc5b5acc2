"""Slips in rates, in their units, and in which slider scales them."""

from collections.abc import Iterator

from scipy import special

from engine.analysis.review.finding import Change, Finding, change_of, titled_parts
from engine.behaviours.transitions import guessed_kinds
from engine.errors import quoted
from engine.model.model import Model
from engine.schema.stated_units import KeyPath, unusual_keys

_SURPRISE = 0.005


def rates_against_their_record(model: Model) -> Iterator[Finding]:
    for name, title, part in titled_parts(model):
        seen = part.uncertainty
        if seen and seen.hours and part.failure_rate and "failure_rate" in part.model_fields_set:
            expected, failures = part.failure_rate * seen.hours, seen.failures or 0
            # Poisson's chances of at least, and of at most, that many failures.
            if (
                min(special.gammainc(failures, expected) if failures else 1, special.gammaincc(failures + 1, expected))
                < _SURPRISE
            ):
                yield Finding(
                    name,
                    f"The rate of {title}, {part.failure_rate:.3g} an hour, is at odds with its own record of "
                    f"{failures:g} failures in {seen.hours:,g} hours, which gives "
                    f"{seen.posterior_shape / seen.hours:.3g}. Every answer but the uncertainty uses the written rate.",
                    "Remove the written rate, to use the record's.",
                    change_of(model, name, "failure_rate", None),
                )


def bare_units(model: Model) -> Iterator[Finding]:
    for name, _, part in titled_parts(model):
        for key in unusual_keys(part, model.mission_time):
            if (name, key) not in model.stated_units:
                yield _bare_unit(model, name, key)


def _bare_unit(model: Model, name: str, key: KeyPath) -> Finding:
    part, title = model.components[name], quoted(model.label(name))
    match key:
        case ("failure_rate" | "standby_failure_rate" as field,):
            rate, when = getattr(part, field), "" if field == "failure_rate" else " while it waits"
            fix = f"If that is in FIT, write '{rate:g} FIT'. If not, write '{rate:g} per hour'."
            edit = change_of(model, name, field, f"{rate!r} FIT")
            return Finding(name, f"{title} fails {rate:g} times an hour{when}.", fix, edit)
        case ("repair_rate",):
            rate = part.repair_rate or 1
            meaning = f"{title} has a repair_rate of {rate:g} an hour, so a repair takes {60 / rate:.3g} minutes."
            fix = f"If that is its repair time, write 'MTTR {rate:g} hours'. If not, write '{rate:g} per hour'."
            return Finding(name, meaning, fix, change_of(model, name, "repair_rate", 1 / rate))
        case ("test_interval",):
            number = part.test_interval
            years, hours = (f"{number:g} {unit}{'s' * (number != 1)}" for unit in ("year", "hour"))
            fix = f"If that is in years, write '{years}'. If not, write '{hours}'."
            edit = change_of(model, name, "test_interval", f"{number!r} years")
            return Finding(name, f"{title} is tested every {hours}.", fix, edit)
        case ("life", "scale") if part.life:
            meaning = f"{title} wears out in about {part.life.scale:g} hours, a sliver of the mission."
            return Finding(name, meaning, "Write its unit, whether that is years or hours.")
    chance = part.reliability or 0
    fix = f"If that is its chance of failing, write it as failure_probability. If not, write '{100 * chance:g}%'."
    edit = change_of(model, name, "reliability", 1 - chance)
    return Finding(name, f"{title} works with a chance of only {chance:g}.", fix, edit)


_TAKEN_AS = {
    "failure": "a failure, which λ scales",
    "repair": "a repair, which the repair times scale",
    "other": "neither a failure nor a repair, so no slider scales it",
}


def transitions_of_unknown_kind(model: Model) -> Iterator[Finding]:
    for name, title, part in titled_parts(model):
        for at, kind in guessed_kinds(part).items():
            step = (part.transitions or ())[at]
            yield Finding(
                name,
                f"The transition of {title} from {quoted(step.source)} to {quoted(step.target)} keeps its level, and "
                f"is taken as {_TAKEN_AS[kind]}.",
                "Is that right? Give it a kind: failure, repair or other.",
                Change(("components", name, "transitions", at, "kind"), kind),
            )
