"""Slips in levels and demands."""

from collections.abc import Iterator

from engine.analysis.core.demands import best_case_levels, demand_for
from engine.analysis.review.finding import Change, Finding, change_of, titled_parts
from engine.behaviours.registry import behaviour_of
from engine.caching import Cached
from engine.errors import quoted
from engine.leaves.component import copy_levels
from engine.model.model import Model
from engine.schema.levels import Level

_BEST_LEVELS = Cached[dict[str, Level]]()


def _best(model: Model) -> dict[str, Level]:
    return model.cached(_BEST_LEVELS(), lambda: best_case_levels(model, model.top))


def _judged(model: Model) -> list[str]:
    """List the nodes that the demand applies to: the top, and all that reach it by series and parallel alone."""
    names, seen = [model.top], {model.top}
    for name in names:
        if name in model.subsystems and model.subsystems[name].rule in ("series", "parallel", "k_of_n"):
            names += (fresh := [each for each in dict.fromkeys(model.inputs(name)) if each not in seen])
            seen.update(fresh)
    return names


def _demand(model: Model) -> Level | None:
    if model.header.demand is None:
        return _best(model).get(model.top)
    return demand_for(model, model.top).levels[0]


def _rule(model: Model, name: str) -> str:
    return model.components[name].combine if name in model.components else model.subsystems[name].rule


def _if_added(model: Model, name: str) -> Level:
    best = _best(model)
    return (
        best.get(name, 0) * model.written_count(name)
        if name in model.components
        else sum(best.get(each, 0) for each in model.inputs(name))
    )


def demand_out_of_reach(model: Model) -> Iterator[Finding]:
    best, demand = _best(model), _demand(model)
    if demand == 0 and model.header.demand is not None and not model.has_load_curve:
        yield Finding(
            model.top, "The demand is 0, which even a failed system meets.", "Give the level that it must deliver."
        )
    if demand is None or best.get(model.top, demand) >= demand or _has_choices(model):
        return
    meaning = (
        f"The demand is {float(demand):g}, but the system delivers at most {float(best[model.top]):g}, so it always "
        "fails."
    )
    for name in _judged(model):
        if _rule(model, name) == "parallel" and best[name] < demand <= _if_added(model, name):
            fix = f"In parallel, {quoted(model.label(name))} is only as good as its best part. If they add up, use sum."
            yield Finding(
                name, meaning, fix, change_of(model, name, "combine" if name in model.components else "rule", "sum")
            )
            return
    yield Finding(model.top, meaning, "Check the demand, and the parts' levels.")


def _has_choices(model: Model) -> bool:
    """Whether the optimiser has counts to choose, so that the written ones are only where a search starts."""
    return any(part.count_range for _, _, part in titled_parts(model))


def capped_by_a_default_level(model: Model) -> Iterator[Finding]:
    best = _best(model)
    for name in (
        name for name in model.below(model.top) if name in model.subsystems and _rule(model, name) == "series"
    ):
        most = max(best.get(each, 0) for each in model.inputs(name))
        for each in model.inputs(name) if most > 1 else ():
            if (
                (part := model.components.get(each))
                and not behaviour_of(part).written_states
                and "level" not in part.model_fields_set
                and best[each] == 1
            ):
                yield Finding(
                    each,
                    f"{quoted(model.label(each))} has the default level 1, so in series it caps {float(most):g} at 1, "
                    "and losing capacity counts for nothing.",
                    f"If it passes everything while it works, give it the level {float(most):g}.",
                    change_of(model, each, "level", float(most)),
                )


def parallel_parts_that_never_count(model: Model) -> Iterator[Finding]:
    best, demand = _best(model), _demand(model)
    for name in _judged(model) if demand and best.get(model.top, 0) >= demand else ():
        small = [each for each in model.inputs(name) if 0 < best.get(each, 0) < (demand or 0)]
        if small and _rule(model, name) == "parallel" and not model.has_load_curve:
            yield Finding(
                small[0],
                f"{quoted(model.label(small[0]))} delivers {float(best[small[0]]):g} against a demand of "
                f"{float(demand or 0):g}, so in parallel it counts for nothing.",
                f"Give the demand that you mean, or if capacities add up, make {quoted(model.label(name))} a sum.",
            )


def default_demand_needs_everything(model: Model) -> Iterator[Finding]:
    best = _best(model)
    for name in _judged(model) if model.header.demand is None and best.get(model.top) else ():
        rule, demand = _rule(model, name), best[model.top]
        ones = (
            [copy_levels(model.components[name])[-1]]
            if name in model.components
            else [best.get(each, 0) for each in model.inputs(name)]
        )
        if rule in ("network", "sum") and best.get(name) == demand > max(ones):
            meaning = f"With no demand given, success is the full {float(demand):g} of {quoted(model.label(name))}"
            least = float(min(each for each in ones if each))
            if rule == "network":
                yield Finding(
                    name,
                    f"{meaning}, and not just a connection.",
                    f"To ask for a connection, give a demand of {least:g}.",
                    Change(("demand",), least),
                )
            else:
                yield Finding(name, f"{meaning}, so none of its parts is spare.", "Give the demand that it must meet.")
