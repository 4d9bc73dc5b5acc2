"""Importance in a measure that no backward pass gives: the model is solved again with each node's λ at 0, or halved."""

from dataclasses import replace

import numpy as np

from engine import progress
from engine.analysis.core.question import Question
from engine.analysis.importance.effects import measures_from
from engine.analysis.measures import measure_value
from engine.errors import LimitError, UgfbnError, Unsupported
from engine.model.measure import Measure

_MOST_NODES = 200
SOLVED_AGAIN = (
    "The model was solved again with each node's failure rates at 0, and halved. "
    "That gives no Birnbaum importance and no achievement worth."
)
# Two solutions that should agree can differ by their own tolerance, which must not give a part a rank.
_NOISE = 1e-8


def importance_by_solving_again(question: Question, measure: Measure) -> tuple[tuple[str, ...], np.ndarray, np.ndarray]:
    """Return the nodes, the measure's loss, and the importance measures in it, at the question's one time."""
    model, nodes = question.model, tuple(question.model.below(question.node))
    if len(question.batch) > 1:
        raise UgfbnError(f"Parts are ranked by {measure.name} at one time only.")
    if len(nodes) > _MOST_NODES:
        raise LimitError(
            f"Ranking by {measure.name} solves the model again for each node, and {len(nodes):,} nodes are past the "
            f"limit of {_MOST_NODES}."
        )
    scenario = replace(question.scenario, time=float(question.batch.times[0]))

    def loss(node: str, factor: float) -> float:
        factors = {**scenario.rate_factors, node: scenario.rate_factors.get(node, 1.0) * factor}
        found = measure_value(model, measure, scenario=replace(scenario, rate_factors=factors))
        if found.loss is None or found.interval:
            why = "it has to be simulated, so small differences would be chance." if found.interval else found.note
            raise Unsupported("measure", model.top, f"Parts cannot be ranked by {measure.name} here: {why}")
        return found.loss

    now = loss(model.top, 1.0)
    best, halved = np.full((2, len(nodes), 1), np.nan)
    for at, name in enumerate(nodes):
        progress.step(at / len(nodes))
        best[at] = loss(name, 0.0)
        halved[at] = loss(name, 0.5) if name in model.components else np.nan
    best, halved = (np.where(np.abs(each - now) <= _NOISE * now, now, each) for each in (best, halved))
    return (
        nodes,
        np.array([now]),
        np.stack(measures_from(np.array([now]), np.full_like(best, np.nan), best, now - halved)),
    )
