"""Reads what the visitor has marked as observed, and asks the engine what follows from it."""

from dashboard import wording
from dashboard.cache import cached
from dashboard.figures.states import MOST_STATES, state_titles
from dashboard.visit import Visit
from engine.surface import (
    Cached,
    Diagnosis,
    ImpossibleEvidence,
    Model,
    Result,
    UgfbnError,
    demand_for,
    diagnose,
    evaluate,
)

_AS_WRITTEN = Cached[Result]()
PREFIX, UNSEEN = "observe.", "*"


def _as_written(visit: Visit, name: str) -> Result:
    return cached(visit.model, _AS_WRITTEN(name), lambda: evaluate(visit.model, scenario=visit.unchanged, node=name))


def _failure(visit: Visit) -> str:
    """Return the observation that the system has failed, or `UNSEEN` if it cannot fail."""
    result = _as_written(visit, visit.model.top)
    demand = _demand(visit, result)
    return f"<{demand!r}" if demand > result.levels[0] else UNSEEN


def _demand(visit: Visit, result: Result) -> float:
    chosen = visit.scenario.demand
    if chosen is not None:
        return float(visit.model.state_levels(visit.model.top).get(chosen, 0) if isinstance(chosen, str) else chosen)
    return float(demand_for(visit.model, visit.model.top).levels[-1] if result.demand is None else result.demand)


def observed(visit: Visit) -> dict[str, str]:
    """Return each observed node's state. Unless the address says otherwise, the system has failed."""
    marked = {key.removeprefix(PREFIX): state for key, state in visit.settings.items() if key.startswith(PREFIX)}
    return {name: state for name, state in ({visit.model.top: _failure(visit)} | marked).items() if state != UNSEEN}


def observation_of(model: Model, name: str, level: float) -> str:
    """Write the observation that a node is at `level`. An imported network's states go by their place in its file."""
    if numbering := model.node(name).numbering:
        level = float([float(model.state_levels(name)[state]) for state in numbering].index(level))
    return f"={level!r}"


def choices(visit: Visit, name: str) -> dict[str, str]:
    """Return the title of each observation that a node offers. The empty one takes its key out of the address."""
    try:
        result, failure = _as_written(visit, name), _failure(visit)
    except UgfbnError:
        return {}
    levels = result.levels.tolist()
    is_few = len(levels) <= MOST_STATES
    titles = (
        state_titles(result)
        if is_few
        else [f"level {wording.level(level, result.level_unit, 8)}" for level in (levels[0], levels[-1])]
    )
    states = dict(
        zip(
            (observation_of(visit.model, name, level) for level in (levels if is_few else (levels[0], levels[-1]))),
            titles,
            strict=True,
        )
    )
    if len(levels) > 2 and not (visit.model.node(name).numbering or visit.model.node(name).unordered):
        states[f"<{levels[-1]!r}"] = "below its best"
    if name != visit.model.top or failure == UNSEEN:
        return {"": "not observed", **states}
    failed = "below the highest load" if result.demand is None and visit.scenario.demand is None else "below the demand"
    return {"": failed, **{state: title for state, title in states.items() if state != failure}, UNSEEN: "not observed"}


def title_of(visit: Visit, name: str) -> str:
    state = visit.settings.get(PREFIX + name, "")
    return choices(visit, name).get(state, state[:60]) if name in visit.model else state[:60]


def diagnosis(visit: Visit) -> Diagnosis | None:
    """Return what follows from the observations, or None if they cannot all hold."""

    def solve() -> Diagnosis | None:
        try:
            return diagnose(visit.model, observed(visit), scenario=visit.scenario)
        except ImpossibleEvidence:
            return None

    return visit.once("diagnosis", solve)


def before_observing(visit: Visit) -> Diagnosis:
    return diagnose(visit.model, {}, scenario=visit.scenario)


def observations_in_words(visit: Visit) -> list[str]:
    return [f"{wording.label(visit.model, name)} is {title_of(visit, name)}" for name in observed(visit)]
