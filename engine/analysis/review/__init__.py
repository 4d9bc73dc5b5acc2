"""`review`: the usual modelling slips. Each is right by the format, and probably not what its author meant."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from engine.analysis.review import dependence, levels, maintenance, parts
from engine.analysis.review.finding import Finding
from engine.caching import Cached
from engine.model.model import Model

_MOST_OF_A_KIND = 3
_CHECKS: tuple[Callable[[Model], Iterator[Finding]], ...] = (
    partial(parts.slips_of_sort, "unit"),
    levels.demand_out_of_reach,
    dependence.copied_subsystems,
    maintenance.mission_too_short_for_its_tests,
    levels.capped_by_a_default_level,
    levels.default_demand_needs_everything,
    levels.parallel_parts_that_never_count,
    partial(parts.slips_of_sort, "record"),
    partial(parts.slips_of_sort, "transition"),
    dependence.redundancy_that_is_not_there,
    maintenance.parts_left_unrepaired,
    partial(parts.slips_of_sort, "never found"),
    dependence.doubtful_common_causes,
    dependence.common_causes_beside_a_crew,
    partial(parts.slips_of_other_sorts, ("unit", "record", "transition", "never found")),
)
_FINDINGS = Cached[list[Finding]]()


def review(model: Model, time: float | None = None) -> list[Finding]:
    """Return a model's probable slips, the likeliest to matter first.

    `time` ends the mission, if not the model's own.
    """
    at_the_end = maintenance.flattering_tests(model, model.mission_time if time is None else time)
    return [*review_of_averages(model), *_a_few(at_the_end, 1)]


def review_of_averages(model: Model) -> list[Finding]:
    """Return the findings that bear on an average over time: all but those about the mission's last moment."""
    return model.cached(_FINDINGS(), lambda: [each for check in _CHECKS for each in _a_few(check(model))])


def _a_few(findings: Iterator[Finding], most: int = _MOST_OF_A_KIND) -> list[Finding]:
    some = list(islice(findings, most))
    if more := sum(1 for _ in findings):
        some[-1] = some[-1]._replace(fix=f"{some[-1].fix} The same goes for {more:,} more.")
    return some
