"""The curves that the What if page shows for a visit, and the node that its sliders are for."""

from typing import NamedTuple

import numpy as np

from dashboard.cache import cached
from dashboard.parameters import count_bounds, has_count
from dashboard.visit import Visit, answers
from dashboard.visit.address import PIN_NAMES, read_scenario
from dashboard.visit.answers import Curves
from engine.surface import Cached, Result, sweep

_UNCHANGED_COUNTS = Cached[Result]()
_RANKED_LEVELS = 4


def countable(visit: Visit, name: str) -> str:
    """Return the node if it has a count, and else the nearest below it that has, by way of the weakest inputs."""
    steps = 0
    while not has_count(visit.model, name):
        # Each ranking is a plan of its own, which a very deep model cannot afford at every level.
        name = (answers.weakest_inputs(visit, name) if steps < _RANKED_LEVELS else visit.model.inputs(name))[0]
        steps += 1
    return name


def selected(visit: Visit) -> str:
    return visit.node or countable(visit, visit.model.top)


_MOST_COUNTS = 20


def count_curves(visit: Visit, name: str) -> Curves:
    current = visit.scenario.counts.get(name, visit.model.written_count(name))
    least, most = count_bounds(visit.model, name)
    most = max(most, int(current))
    # Each size of a group is a plan of its own, so there are fewer of them.
    steps = _MOST_COUNTS if name in visit.model.components else 10 if len(visit.model.components) <= 2000 else 4
    counts = np.union1d(np.linspace(max(least, 1), most, min(steps, most)).round(), [current])
    changed = sweep(visit.model, "count", counts, of=name, scenario=visit.scenario, **visit.method)
    if not visit.is_changed:
        return Curves(changed, changed, current)
    unchanged = cached(
        visit.model,
        _UNCHANGED_COUNTS(name, counts.tobytes(), visit.is_estimate),
        lambda: sweep(visit.model, "count", counts, of=name, scenario=visit.unchanged, **visit.method),
    )
    return Curves(changed, unchanged, current)


class PinnedCurves(NamedTuple):
    curves: Curves
    pins: list[tuple[str, Result]]


def curves_with_pins(visit: Visit) -> PinnedCurves:
    top, pinned = visit.model.top, [read_scenario(settings, visit.model) for settings in visit.pins]
    axis = answers.curve_axis(visit, [visit.scenario, *pinned])
    curves = answers.curves_for(visit, axis, top)
    named = zip(PIN_NAMES, pinned, strict=False)
    return PinnedCurves(curves, [(f"Pin {name}", answers.curve_for(visit, pin, axis, top)) for name, pin in named])
