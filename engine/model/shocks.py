"""Which members each common event strikes, and with what hazard.

Shocks are nested. Each set of members has a share of every member's own hazard, and a shock that fails a sturdier
member fails the weaker ones too. So the events depend on the members' order, which a scenario can change.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.behaviours.registry import behaviour_of, common_hazard
from engine.caching import Cached
from engine.errors import UgfbnError, quoted
from engine.model.batch import Batch
from engine.model.model import Model
from engine.schema.fields import CommonCause

_TIE = 1e-12
_IN_TWO_GROUPS = Cached[set[str]]()
_RANKINGS = Cached[dict[str, "Ranking"]]()
_JOINT_GROUPS = Cached[dict[str, CommonCause]]()
_RANKED = Cached[Model]()


def shares_by_size(letters: tuple[float, ...], members: int) -> dict[int, float]:
    """Return, for each number of members, the share of one member's hazard that each set of that many has."""
    shares, rest = {}, 1.0
    for size, letter in enumerate(letters[: members - 1], start=1):
        shares[size] = rest * (1 - letter) / math.comb(members - 1, size - 1)
        rest *= letter
    return {size: share for size, share in {**shares, members: rest}.items() if share > 0}


def event_count(group: CommonCause) -> int:
    members = len(group.members)
    return sum(math.comb(members, size) for size in shares_by_size(group.letters, members) if size > 1)


class Ranking(NamedTuple):
    """A group's fitted members in classes of equal hazard, sturdiest first. `several` have more than one copy."""

    classes: tuple[tuple[str, ...], ...]
    several: frozenset[str]


class Layer(NamedTuple):
    """One layer of nested shocks aimed at `together`: a `share` of the hazard by which `upper` exceeds `lower`."""

    share: float
    lower: str | None
    upper: str
    together: tuple[str, ...] = ()


def layers_by_struck(group: CommonCause, ranking: Ranking) -> dict[tuple[str, ...], list[Layer]]:
    rank = {name: at for at, names in enumerate(ranking.classes) for name in names}
    members, found = [name for name in group.members if name in rank], dict[tuple[str, ...], list[Layer]]()
    for size, share in shares_by_size(group.letters, len(members)).items():
        for together in combinations(members, size) if size > 1 else ():
            lower = None
            for at in sorted({rank[name] for name in together}):
                struck = tuple(name for name in together if rank[name] >= at)
                found.setdefault(struck, []).append(Layer(share, lower, ranking.classes[at][0], together))
                lower = ranking.classes[at][0]
    return found


def ranking_of(group: CommonCause, hazards: np.ndarray, counts: np.ndarray) -> Ranking:
    """Rank a common cause's members by their hazards. Both arrays have an entry per member."""
    classes: list[list[int]] = []
    for at in np.argsort(hazards, kind="stable").tolist():
        if counts[at] > 0 and classes and hazards[at] <= hazards[classes[-1][0]] * (1 + _TIE):
            classes[-1].append(at)
        elif counts[at] > 0:
            classes.append([at])
    named = tuple(tuple(group.members[at] for at in sorted(each)) for each in classes)
    # Only a member that can be struck alone needs to be known to have copies.
    alone = (
        [at for each in classes[1:] for at in each] if len(group.letters) > 1 else classes[-1] if classes[1:] else []
    )
    return Ranking(named, frozenset(group.members[at] for at in alone if counts[at] > 1))


def fits(ranking: Ranking, hazards: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return, for each point, whether the hazards are in the ranking's order."""
    is_fit = np.ones(len(next(iter(hazards.values()))), dtype=bool)
    for names in ranking.classes:
        for name in names[1:]:
            is_fit &= np.abs(hazards[name] - hazards[names[0]]) <= 4 * _TIE * hazards[name]
    for sturdier, weaker in pairwise(ranking.classes):
        is_fit &= hazards[sturdier[0]] <= hazards[weaker[0]] * (1 + 4 * _TIE)
    return is_fit


def depends_on_counts(model: Model, group: CommonCause) -> bool:
    """Whether an unfitted member must be taken out. Under beta alone and with no repair it changes nothing.

    A member of two groups must be in both or in neither, since the second ranks what the first leaves.
    """
    if len(group.letters) > 1 or behaviour_of(model.components[group.members[0]]).repairs_per_hour:
        return True
    return not model.cached(_IN_TWO_GROUPS(), lambda: _in_two_groups(model)).isdisjoint(group.members)


def _in_two_groups(model: Model) -> set[str]:
    """Return the members of two groups of several, as a part and its added copies can be."""
    memberships = Counter(name for group in _joint_groups(model).values() for name in group.members)
    return {name for name, groups in memberships.items() if groups > 1}


def _joint_groups(model: Model) -> dict[str, CommonCause]:
    return {title: group for title, group in model.header.common_causes.items() if len(group.members) > 1}


def _scales(model: Model, group: CommonCause) -> np.ndarray:
    return np.array([common_hazard(model.components[name]).scale for name in group.members])


def rankings_of(model: Model) -> Mapping[str, Ranking]:
    if model.rankings is not None:
        return model.rankings

    def written() -> dict[str, Ranking]:
        return {
            title: ranking_of(
                group, _scales(model, group), np.array([model.components[name].count for name in group.members])
            )
            for title, group in _joint_groups(model).items()
        }

    return model.cached(_RANKINGS(), written)


def _ranked_points(model: Model, group: CommonCause, batch: Batch) -> list[tuple[Ranking, np.ndarray]]:
    numbers = np.array([model.component_index[name] for name in group.members])
    hazards = _scales(model, group)[:, None] * batch.rate_factors(numbers)
    counts = np.empty_like(hazards)
    for row, (name, number) in enumerate(zip(group.members, numbers.tolist(), strict=True)):
        counts[row] = np.minimum(np.ceil(batch.counts.get(number, model.components[name].count)), 2)
    if not depends_on_counts(model, group):
        counts[:] = counts.max(axis=1, keepdims=True)
    found, left = [], np.arange(len(batch))
    while len(left):
        # The largest hazards show the most distinctions.
        point = left[hazards[:, left].max(axis=0).argmax()]
        ranking = ranking_of(group, hazards[:, point], counts[:, point])
        is_alike = fits(ranking, dict(zip(group.members, hazards[:, left], strict=True)))
        is_alike &= (counts[:, left] == counts[:, point, None]).all(axis=0)
        is_alike |= left == point
        found.append((ranking, left[is_alike]))
        left = left[~is_alike]
    return found


def arrangements(model: Model, batch: Batch) -> list[tuple[Model, np.ndarray]]:
    """Gather a batch's points by the order in common causes and the counts in crews, each lot with its model."""
    groups = model.cached(_JOINT_GROUPS(), lambda: _joint_groups(model)) if model.header.common_causes else {}
    splits: list[Sequence[tuple[Any, np.ndarray]]] = [_ranked_points(model, each, batch) for each in groups.values()]
    crewed = [name for crew in model.header.crews.values() for name in crew.members]
    splits += [_counted_points(model, name, batch) for name in crewed]
    parts: list[tuple[tuple[Any, ...], np.ndarray]] = [((), np.arange(len(batch)))]
    for split in splits:
        parts = [
            ((*before, key), shared)
            for before, points in parts
            for key, its in split
            if len(shared := points if len(split) == 1 else np.intersect1d(points, its, assume_unique=True))
        ]
    return [
        (
            _ranked(model, dict(zip(groups, keys, strict=False)), dict(zip(crewed, keys[len(groups) :], strict=True))),
            points,
        )
        for keys, points in parts
    ]


def _counted_points(model: Model, name: str, batch: Batch) -> list[tuple[int, np.ndarray]]:
    counts = np.broadcast_to(batch.counts.get(model.component_index[name], model.components[name].count), len(batch))
    if np.any(counts % 1):
        raise UgfbnError(f"{quoted(name)} waits for a crew, so its count must be whole. SQP cannot choose it.")
    return [(int(count), np.flatnonzero(counts == count)) for count in np.unique(counts)]


def _ranked(model: Model, rankings: dict[str, Ranking], counts: dict[str, int]) -> Model:
    counts = {name: count for name, count in counts.items() if count != model.components[name].count}
    if not counts and (not rankings or rankings == rankings_of(model)):
        return model

    def build() -> Model:
        recounted = {name: model.components[name].model_copy(update={"count": count}) for name, count in counts.items()}
        return Model(model.header, {**model.components, **recounted}, model.subsystems, (), model.originals, rankings)

    return model.cached(_RANKED(*rankings.values(), *counts.items()), build)


def arranged(model: Model, batch: Batch) -> Model:
    """Return the one arrangement of a batch whose points differ only in time."""
    return arrangements(model, batch.part(0, 1))[0][0] if model.has_groups else model
