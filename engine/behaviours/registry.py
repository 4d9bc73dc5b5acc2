"""Finds the kinds of part in `kinds/`, and decides which of them a component is. Nothing else decides that."""

import importlib
import pkgutil
from collections.abc import Iterator

from engine.behaviours import kinds
from engine.behaviours.base import Behaviour
from engine.behaviours.terms import CommonHazard
from engine.errors import Fault
from engine.schema.fields import DEFINING_KEYS, SHARED_KEYS, Component


def _found_kinds() -> list[type[Behaviour]]:
    """Return each class that a file in `kinds/` names as its `KIND`, the highest precedence first."""
    modules = (f"{kinds.__name__}.{each.name}" for each in pkgutil.iter_modules(kinds.__path__))
    return sorted((importlib.import_module(name).KIND for name in modules), key=lambda kind: -kind.precedence)


KINDS = _found_kinds()


def behaviour_of(part: Component) -> Behaviour:
    """Return the behaviour of a checked component."""
    for kind in KINDS:
        if kind.claims(part):
            return kind(part)
    raise AssertionError("no kind claims a component that was checked")


def has_behaviour(part: Component) -> bool:
    """Whether any kind claims a component that has not passed its checks."""
    return any(kind.claims(part) for kind in KINDS)


def behaviour_faults(part: Component) -> tuple[Behaviour | None, list[Fault]]:
    """Return a component's behaviour, unless it has none or several, and the faults in the keys that state it."""
    defining = [key for key in DEFINING_KEYS if getattr(part, key) is not None]
    if not defining:
        return None, [((), f"needs one of {', '.join(DEFINING_KEYS)}.")]
    if len(defining) > 1:
        claiming = (kind(part) for kind in KINDS if kind.claims(part))
        own_faults = dict.fromkeys(fault for each in claiming for fault in each.faults())
        return None, [((), f"has {' and '.join(defining)}, but can have only one of them."), *own_faults]
    behaviour = behaviour_of(part)
    return behaviour, [*_unconsumed_keys(behaviour), *behaviour.faults()]


def _unconsumed_keys(behaviour: Behaviour) -> Iterator[Fault]:
    """Yield a fault for each key that the part has and its kind does not use, which would otherwise be ignored."""
    part = behaviour.part
    for key in sorted(part.model_fields_set.difference(SHARED_KEYS, behaviour.keys)):
        value = getattr(part, key)
        # An exponent of 0 says that no load is shared, which is true of any part.
        if value is not None and (key, value) != ("load_exponent", 0):
            general = f"does not apply to {behaviour.description[0].lower()}{behaviour.description[1:]}."
            yield (key,), next((kind.needs[key] for kind in KINDS if key in kind.needs), general)


def common_hazard(member: Component) -> CommonHazard:
    """Return the hazard of a member of a common cause, which the model's checks have shown it to have."""
    hazard = behaviour_of(member).common_hazard
    assert hazard is not None
    return hazard
