"""What two editors of one saved model should each hold, worked out with no help from the product.

The model is parts in series, each with copies in parallel. Its content is a dict of `Part` by name.
"""

import itertools
import math
from typing import NamedTuple

from tests.support.models import model_data


class Part(NamedTuple):
    """`reliability` is None while its cell is blank."""

    reliability: float | None
    count: int = 1


START = {"a": Part(0.9), "b": Part(0.8), "c": Part(0.7)}


def as_model(parts, name):
    components = {each: {"reliability": part.reliability} for each, part in parts.items()}
    return model_data(components, {"all": {"rule": "series", "inputs": list(parts)}}, name=name)


def parts_of(data):
    assert sorted(data["subsystems"]["all"]["inputs"]) == sorted(data["components"])
    return {name: Part(each.get("reliability"), each.get("count", 1)) for name, each in data["components"].items()}


def is_sound(parts):
    return all(part.reliability is not None for part in parts.values())


def chance(parts):
    return math.prod(1 - (1 - part.reliability) ** part.count for part in parts.values())


def fresh_values():
    """No value comes twice, so one that lands on the wrong part, or comes back from an older state, is noticed."""
    return (round(0.5 + step / 1000, 3) for step in itertools.count(1) if step % 100)


class History:
    """The versions of the entry, by number."""

    def __init__(self):
        self.versions, self.current, self._parted_at = {1: START}, 1, {}

    def save(self, parts, base):
        """Return the new version's number. It is current only if nobody else has saved since `base`."""
        number = len(self.versions) + 1
        self.versions[number] = parts
        if base == self.current:
            self.current = number
        else:
            self._parted_at[number] = self._parted_at.get(base, base)
        return number

    def conflicts(self, number):
        return number in self._parted_at

    def join(self, mine, side):
        """Return the joined version's number. `side` wins wherever both changed one value."""
        was, ours, theirs = (self.versions[each] for each in (self._parted_at[mine], mine, self.current))

        def merged(old, one, other):
            if old in (one, other) or one == other:
                return other if one == old else one
            if all(isinstance(each, Part) for each in (old, one, other)):
                return Part(*map(merged, old, one, other))
            return one if side == "mine" else other

        joined = {name: merged(was.get(name), ours.get(name), theirs.get(name)) for name in ours | theirs}
        return self.save({name: part for name, part in joined.items() if part}, self.current)
