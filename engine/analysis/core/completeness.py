"""Checks that each table and expression gives a level for every combination that can occur."""

from engine.analysis.core.demands import best_case_level
from engine.errors import LimitError, ModelError, Problem
from engine.methods.plan import Plan
from engine.model.model import Model


def check_completeness(model: Model) -> tuple[list[Problem], list[Problem]]:
    """Check that each table and expression gives a level wherever it must. Return the problems, and the warnings."""
    warnings = []
    if model.header.demand is None and best_case_level(model, model.top) == 0:
        cause = "with these counts it can only be at level 0, so the default demand is 0 and is always met."
        warnings.append(Problem(("top",), cause))
    doubtful = [name for name in model.subsystems if _could_have_gap(model, name)]
    if not doubtful:
        return [], warnings
    try:
        Plan(model, doubtful, ())
    except ModelError as error:
        return list(error.problems), warnings
    except LimitError as error:
        warnings.append(Problem((), f"its tables and expressions could not be checked for gaps. {error}"))
    return [], warnings


def _could_have_gap(model: Model, name: str) -> bool:
    subsystem = model.subsystems[name]
    if subsystem.rule == "table":
        return not model.table(name).has_catch_all
    return any(sign in (subsystem.expression or "") for sign in "-/")
