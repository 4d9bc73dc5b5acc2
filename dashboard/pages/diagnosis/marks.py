"""What the picture shows of a diagnosis, and what a click on it observes."""

from dashboard import wording
from dashboard.frame.node_marks import InView, Marked, with_counts
from dashboard.pages.diagnosis import answer
from dashboard.pages.diagnosis.answer import PREFIX, UNSEEN
from dashboard.visit import Visit
from dashboard.widgets.marks import FAULTY, Mark, bars, structure_of


def _clicks(visit: Visit, name: str, levels: list[float], seen: str | None) -> Mark:
    """Return the settings that a click on a node, or on one of its bars, makes.

    A node goes from not observed to faulty, to at its best, and back. A bar observes its state, or stops.
    """
    model, key = visit.model, PREFIX + name
    best = answer.observation_of(model, name, levels[-1])
    is_plain = len(levels) > 2 and not model.node(name).numbering
    faulty = f"<{levels[-1]!r}" if is_plain else answer.observation_of(model, name, levels[0])
    named = model.state_levels(name)
    rows = [answer.observation_of(model, name, float(named[each])) for each in structure_of(model).states(name)]
    unseen = UNSEEN if name == model.top else None
    clicks: Mark = {"rowClicks": [{key: unseen if each == seen else each} for each in rows or (best, faulty)]}
    if name != model.top and len(levels) > 1:
        clicks["click"] = {key: {None: faulty, faulty: best}.get(seen)}
    return clicks


def diagnosis_marks(visit: Visit, in_view: InView) -> Marked:
    result, seen = answer.diagnosis(visit), answer.observed(visit)
    if result is None:
        return _marks_alone(visit, in_view)
    now, marks = result.faulty()[1], dict[str, Mark]()
    for name in in_view.names:
        mark = marks[name] = {}
        if name not in now:
            continue
        (faulty, sound), levels = now[name], result.levels[name].tolist()
        mark |= {"step": FAULTY.step(faulty), "text": wording.chance(faulty, sound, 2)}
        mark |= _clicks(visit, name, levels, seen.get(name))
        if name in seen:
            mark |= {"lit": True, "text": "seen sound" if not faulty else "seen faulty" if not sound else "seen"}
        if in_view.has_bars:
            mark["bars"] = bars(visit.model, name, levels, result.posterior[name])
    return Marked(with_counts(visit, marks, visit.scenario), FAULTY)


def _marks_alone(visit: Visit, in_view: InView) -> Marked:
    """Mark observations that cannot all hold. They give no chances, but a click must still change them."""
    before, seen = answer.before_observing(visit), answer.observed(visit)
    marks: dict[str, Mark] = {name: {} for name in in_view.names}
    for name in marks.keys() & before.faulty()[0].keys():
        levels = before.levels[name].tolist()
        marks[name] = _clicks(visit, name, levels, seen.get(name))
        if name in seen:
            is_sound = seen[name] == answer.observation_of(visit.model, name, levels[-1])
            marks[name] |= {"lit": True, "text": "seen sound" if is_sound else "seen faulty"}
    return Marked(with_counts(visit, marks, visit.scenario), None)
