"""Whether the faults that were observed are enough, by themselves, for what was observed of the system."""

from collections.abc import Collection
from typing import NamedTuple

from engine.analysis.core.question import Question
from engine.analysis.diagnosis.posteriors import posteriors
from engine.analysis.diagnosis.posteriors_by_tape import Evidence, Found
from engine.model.common_cause import expanded

_CERTAIN = 1 - 1e-9
# Each costs a solution of its own.
_MOST_TRIED_ALONE = 5


class Explanation(NamedTuple):
    """The observed `nodes` whose state is enough for the system's, and the `chance` that it is.

    That is below 1 where a node is known to be faulty, but not how badly.
    """

    nodes: tuple[str, ...] = ()
    chance: float = 0.0


def seen_faulty(evidence: Evidence, found: Found) -> list[str]:
    """Return the observed nodes that cannot be at their best level."""
    return [name for name in evidence if name in found.nodes and not found.nodes[name].posterior[-1]]


def explanation(question: Question, evidence: Evidence, found: Found, faulty: Collection[str]) -> Explanation:
    """Return the `faulty` nodes that more likely than not account for the system's fault, whatever else has failed."""
    top = question.node
    suspects = [name for name in faulty if name != top]
    if top not in faulty or not suspects:
        return Explanation()
    without = posteriors(question, {name: each for name, each in evidence.items() if name != top}, suspects)
    if found.evidence_probability >= _CERTAIN * without.evidence_probability:
        if _is_certain(question, evidence, ()):
            return Explanation()
        is_few = 1 < len(suspects) <= _MOST_TRIED_ALONE
        alone = [name for name in suspects if is_few and _is_certain(question, evidence, [name])]
        return Explanation(tuple(alone or suspects), 1.0)
    chances = {name: _chance_of_a_decisive_level(name, found, without) for name in suspects if name in without.nodes}
    likeliest = max(chances, key=chances.__getitem__, default=None)
    return Explanation((likeliest,), chances[likeliest]) if likeliest and chances[likeliest] > 0.5 else Explanation()


def _is_certain(question: Question, evidence: Evidence, given: Collection[str]) -> bool:
    """Whether what was observed of the system follows from what was observed of these nodes."""
    top = question.node
    levels, prior, posterior = posteriors(question, {name: evidence[name] for name in given or [top]}, [top]).nodes[top]
    chances = posterior if given else prior
    return sum(chance for level, chance in zip(levels, chances, strict=True) if evidence[top].holds(level)) >= _CERTAIN


def _chance_of_a_decisive_level(name: str, found: Found, without: Found) -> float:
    """Return the chance that a node is at a level from which the system's fault is certain.

    At such a level, observing the system too takes nothing from the joint chance of the level and the evidence.
    """
    now, before = found.nodes[name], without.nodes[name]
    joint = dict(zip(before.levels, before.posterior * without.evidence_probability, strict=True))
    pairs = zip(now.levels, now.posterior.tolist(), strict=True)
    return sum(each for level, each in pairs if each * found.evidence_probability >= _CERTAIN * joint.get(level, 1))


def feeding(question: Question, names: Collection[str]) -> set[str]:
    """Return the nodes and common causes at or below these nodes."""
    model, expansion = question.sized, expanded(question.sized)
    written = {each for name in names for each in model.below(name)}
    struck = {each for name in names for each in expansion.model.below(expansion.node(name))}
    return written | struck.intersection(expansion.events)
