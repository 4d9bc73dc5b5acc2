"""A perfect node that shares a crew also shortens the others' wait, which forcing it alone leaves out."""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.analysis.importance.forcing import Forcing
from engine.leaves.component import component_distribution, copy_levels, own_factors
from engine.model.batch import Batch
from engine.model.crews import crew_of
from engine.model.model import Model


class Freed(NamedTuple):
    """Some members of crews, and the places among the ranked nodes of those that have just these below them."""

    members: frozenset[str]
    nodes: list[int]


def freed_by_nodes(model: Model, nodes: tuple[str, ...]) -> list[Freed]:
    """Group the nodes that hold some members of a crew, and not all."""
    crews, found = [set(crew.members) for crew in model.header.crews.values()], dict[frozenset[str], list[int]]()
    crewed = crew_of(model.header).keys()
    for at, name in enumerate(nodes if crews else ()):
        below = crewed & model.components_below(name) if name in model else set()
        if members := frozenset(each for crew in crews if crew - below for each in crew & below):
            found.setdefault(members, []).append(at)
    return [Freed(*each) for each in found.items()]


def risks_when_freed(
    forcing: Forcing, freed: list[Freed], batch: Batch, values: np.ndarray, risk_by_level: np.ndarray
) -> np.ndarray:
    """Return the risk with each of the `freed` nodes at its best, and its members never calling on their crews.

    `values` are the plan's slots for `batch`. Only the crews' own leaves are solved again.
    """
    rows = []
    for members, nodes in freed:
        progress.step()
        leaves = values.copy()
        for first, number, block in forcing.crew_blocks:
            if not members.isdisjoint(block.names):
                factors = own_factors(block, number, batch) * ~np.isin(block.names, list(members))[:, None]
                chances = component_distribution(block, copy_levels(block), 1, batch.times, factors)
                leaves[first : first + len(chances)] = chances
        _, given = forcing.plan.backward(forcing.plan.forward_from(leaves), risk_by_level)
        rows.append(given[forcing.best[nodes]])
    return np.vstack(rows)
