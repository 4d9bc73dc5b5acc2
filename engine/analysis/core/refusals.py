"""Why a model cannot say when a node goes down, how often, or what its long run is. Each reason names the feature."""

from engine.analysis.core.coherence import why_incoherent
from engine.analysis.core.question import Question
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import Ability
from engine.caching import Cached
from engine.errors import Unsupported, quoted
from engine.model.demand import Demand
from engine.model.model import Model

_REFUSAL = Cached[Unsupported | None]()


def why_no_process(model: Model, node: str, demand: Demand) -> Unsupported | None:
    """Say in a clause why the model does not tell when the node goes down, though it tells how likely that is."""
    if len(demand.levels) > 1 and not demand.order:
        return Unsupported("demand", node, "a load curve does not say in which order its loads come")
    return _first_refusal(model, node, "process")


def why_no_frequency(question: Question) -> Unsupported | None:
    """Say in a clause why the node's outages cannot be counted."""
    model, node = question.sized, question.node
    return (
        why_no_process(model, node, question.demand)
        or _first_refusal(model, node, "failure frequency")
        or why_incoherent(model, node, question.batch)
    )


def why_no_long_run(model: Model, node: str) -> Unsupported | None:
    """Say in a clause why the node's long run cannot be found."""
    return _first_refusal(model, node, "long run")


def _first_refusal(model: Model, node: str, ability: Ability) -> Unsupported | None:
    def find() -> Unsupported | None:
        for name in model.below(node):
            title = quoted(model.label(name))
            if name in model.components:
                if refusal := behaviour_of(model.components[name]).refusal(ability, name, title):
                    return refusal
            elif ability == "process" and _draws_at_random(model, name):
                return Unsupported("table", name, f"the table of {title} draws at random, and does not say how often")
        return None

    return model.cached(_REFUSAL(node, ability), find)


def _draws_at_random(model: Model, name: str) -> bool:
    return bool(model.subsystems[name].rows) and any(max(each) < 1 for each in model.table(name).outcomes)
