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


def claimed_behaviour(part: Component) -> Behaviour | None:
    """Return the behaviour of the kind that claims a component, if any does."""
    for kind in KINDS:
        if kind.claims(part):
            return kind(part)
    return None


def behaviour_of(part: Component) -> Behaviour:
    """Return the behaviour of a checked component. `model.behaviours_of` has those of a whole model."""
    behaviour = claimed_behaviour(part)
    assert behaviour, "no kind claims a component that was checked"
    return behaviour


def behaviour_faults(part: Component, behaviour: Behaviour | None) -> list[Fault]:
    """Return the faults in the keys that state a component's behaviour."""
    written = part.model_fields_set
    defining = [key for key in DEFINING_KEYS if key in written and getattr(part, key) is not None]
    if behaviour is None:
        return [((), f"needs one of {', '.join(DEFINING_KEYS)}.")]
    if len(defining) > 1:
        claiming = (kind(part) for kind in KINDS if kind.claims(part))
        own_faults = dict.fromkeys(fault for each in claiming for fault in each.faults())
        return [((), f"has {' and '.join(defining)}, but can have only one of them."), *own_faults]
    unconsumed = written.difference(SHARED_KEYS, behaviour.keys)
    return [*(_unconsumed_faults(behaviour, unconsumed) if unconsumed else ()), *behaviour.faults()]


def _unconsumed_faults(behaviour: Behaviour, keys: set[str]) -> Iterator[Fault]:
    """Yield a fault for each key that the part has and its kind does not use, which would otherwise be ignored."""
    in_order = dict.fromkeys([*(key for kind in KINDS for key in kind.keys), *Component.model_fields])
    for key in filter(keys.__contains__, in_order):
        value = getattr(behaviour.part, key)
        # An exponent of 0 says that no load is shared, which is true of any part.
        if value is not None and (key, value) != ("load_exponent", 0):
            needs = (kind.what_key_needs(key, behaviour.part) for kind in KINDS if key in kind.keys)
            general = f"does not apply to {behaviour.description[0].lower()}{behaviour.description[1:]}."
            yield (key,), next(filter(None, needs), general)


def common_hazard(member: Component) -> CommonHazard:
    """Return the hazard of a member of a common cause, which the model's checks have shown it to have."""
    hazard = behaviour_of(member).common_hazard
    assert hazard is not None
    return hazard
