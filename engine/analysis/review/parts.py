"""Slips within one part's own keys, which its behaviour finds."""

from collections.abc import Collection, Iterator

from engine.analysis.review.finding import Change, Finding
from engine.behaviours.terms import Slip
from engine.caching import Cached
from engine.errors import quoted
from engine.model.model import Model, behaviours_below

_BY_SORT = Cached[dict[str, list[Finding]]]()


def slips_of_sort(sort: str, model: Model) -> Iterator[Finding]:
    yield from _by_sort(model).get(sort, ())


def slips_of_other_sorts(sorts: Collection[str], model: Model) -> Iterator[Finding]:
    for sort, findings in _by_sort(model).items():
        if sort not in sorts:
            yield from findings


def _by_sort(model: Model) -> dict[str, list[Finding]]:
    def find() -> dict[str, list[Finding]]:
        found: dict[str, list[Finding]] = {}
        for name, behaviour in zip(model.components_below(model.top), behaviours_below(model, model.top), strict=True):
            doubted = behaviour.doubtful_units(model.mission_time or 0.0)
            without_unit = [slip for slip in doubted if (name, slip.key) not in model.stated_units]
            for slip in (*without_unit, *behaviour.slips()):
                found.setdefault(slip.sort, []).append(_finding(model, name, slip))
        return found

    return model.cached(_BY_SORT(), find)


def _finding(model: Model, name: str, slip: Slip) -> Finding:
    edit = Change(("components", name, *slip.key), slip.value) if slip.has_edit else None
    return Finding(name, slip.meaning.replace("{part}", quoted(model.label(name)), 1), slip.fix, edit)
