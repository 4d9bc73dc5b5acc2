"""An optimum's lines and tables, with all the digits that an engineer would check."""

import math

from dashboard import wording
from dashboard.analyses.core.measures import axis_title, sil_band
from dashboard.analyses.optimize.measures import (
    design_text,
    judged_by,
    loss_name,
    value_with_band,
)
from dashboard.wording import Rows
from engine.surface import Model, Optimum, Scenario


def status_line(model: Model, best: Optimum) -> str:
    status = "" if best.status == "infeasible" and not best.proved else f"{best.status}. "
    return f"{model.name}: {status}{best.message}"


def design_sentence(model: Model, scenario: Scenario, best: Optimum) -> str:
    subject, measure = "The nearest design" if best.status == "infeasible" else "This design", judged_by(best)
    if not measure.is_chance_of_success:
        found = value_with_band(model, scenario, best)
        band = f", {sil_band(found.sil)}" if measure.is_safety else ""
        return f"{subject} has {named(best)}{band}. {found.note or ''}".rstrip()
    article = "an" if measure.name[0] == "a" else "a"
    complement = {"reliability": "chance of failure", "availability": "unavailability"}.get(measure.key)
    rest = f"{complement or loss_name(measure)} {best.unreliability:.6g}"
    return f"{subject} has {article} {measure.name} of {design_text(best, best, 8)} ({rest})."


def named(best: Optimum) -> str:
    """Write the best design's value with its measure's name."""
    measure, text = judged_by(best), design_text(best, best)
    if measure.is_chance_of_success:
        return f"{text} {measure.name}"
    if measure.unit in measure.name and measure.unit and text.endswith(measure.unit):
        return text.replace(measure.unit, measure.name)
    return f"a {measure.name} of {text}" if math.isfinite(best.value) else f"no finite {measure.name}"


def total_rows(model: Model, best: Optimum) -> Rows:
    rows = [["resource", "unit", "total", "budget"]]
    for name, total in best.totals.items():
        budget = f"{best.budgets[name]:,.12g}" if name in best.budgets else "none"
        rows.append([name, model.header.units.get(name, ""), f"{total:,.12g}", budget])
    return rows


def count_rows(model: Model, best: Optimum) -> Rows:
    """Return the written and the chosen count of each component that has a range, or whose count has changed."""
    rows = [
        [name, f"{part.count:,}", f"{best.counts[name]:,}"]
        for name, part in model.components.items()
        if part.count_range or part.count != best.counts[name]
    ]
    return [["component", "written", "chosen"], *rows]


def front_rows(best: Optimum, resource: str) -> Rows:
    measure = judged_by(best)
    if not measure.is_chance_of_success:
        rows = [[f"{each.totals[resource]:,.12g}", f"{each.value:.6g}"] for each in best.front]
        return [[resource, axis_title(measure)], *rows]
    rows = [[resource, measure.name, loss_name(measure)]]
    for design in best.front:
        chance = wording.chance(design.reliability, design.unreliability, 10)
        rows.append([f"{design.totals[resource]:,.12g}", chance, f"{design.unreliability:.6g}"])
    return rows
