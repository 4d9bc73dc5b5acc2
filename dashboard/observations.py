"""What the visitor has marked as observed, read from the address, and the states on offer."""

from dashboard import wording
from dashboard.figures.states import MOST_STATES, state_titles
from dashboard.view import View
from engine.surface import Result, UgfbnError, evaluate

PREFIX, UNSEEN = "observe.", "*"


def _as_written(view: View, name: str) -> Result:
    return view.model.cached(("as written", name), lambda: evaluate(view.model, scenario=view.unchanged, node=name))


def _failure(view: View) -> str:
    """The observation that the system has failed, where it can."""
    result = _as_written(view, view.model.top)
    demand = _demand(view, result)
    return f"<{demand!r}" if demand > result.levels[0] else UNSEEN


def _demand(view: View, result: Result) -> float:
    chosen = view.scenario.demand
    if chosen is not None:
        return float(view.model.state_levels(view.model.top).get(chosen, 0) if isinstance(chosen, str) else chosen)
    curve = view.model.header.demand
    return float(max(load["level"] for load in curve if load["weight"]) if result.demand is None else result.demand)


def observed(view: View) -> dict[str, str]:
    """Unless the address says otherwise, the system has failed: that is why one asks."""
    marked = {key.removeprefix(PREFIX): state for key, state in view.settings.items() if key.startswith(PREFIX)}
    return {name: state for name, state in ({view.model.top: _failure(view)} | marked).items() if state != UNSEEN}


def choices(view: View, name: str) -> dict[str, str]:
    """Observation → its title. The empty one takes the key out of the address."""
    try:
        result, failure = _as_written(view, name), _failure(view)
    except UgfbnError:
        return {}
    levels = result.levels.tolist()
    is_few = len(levels) <= MOST_STATES
    titles = (
        state_titles(result) if is_few else [f"level {wording.number(level, 8)}" for level in (levels[0], levels[-1])]
    )
    states = dict(
        zip((f"={level!r}" for level in (levels if is_few else (levels[0], levels[-1]))), titles, strict=True)
    )
    if len(levels) > 2:
        states[f"<{levels[-1]!r}"] = "below its best"
    if name != view.model.top or failure == UNSEEN:
        return {"": "not observed", **states}
    failed = "below the highest load" if result.demand is None and view.scenario.demand is None else "below the demand"
    return {"": failed, **{state: title for state, title in states.items() if state != failure}, UNSEEN: "not observed"}


def title_of(view: View, name: str) -> str:
    state = view.settings.get(PREFIX + name, "")
    return choices(view, name).get(state, state[:60]) if name in view.model else state[:60]
