"""An optimum's lines and tables, with all the digits that an engineer would check."""

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Model, Optimum


def status_line(model: Model, best: Optimum) -> str:
    status = "" if best.status == "infeasible" and not best.proved else f"{best.status}. "
    return f"{model.name}: {status}{best.message}"


def reliability_sentence(best: Optimum) -> str:
    subject = "The nearest design" if best.status == "infeasible" else "This design"
    measure, complement = f"an {best.measure}", "unavailability"
    if best.measure == "reliability":
        measure, complement = "a reliability", "chance of failure"
    chance = wording.chance(best.reliability, best.unreliability, 8)
    return f"{subject} has {measure} of {chance} ({complement} {best.unreliability:.6g})."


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
    rows = [
        [
            resource,
            best.measure,
            best.measure.replace("availability", "unavailability").replace("reliability", "unreliability"),
        ]
    ]
    for design in best.front:
        chance = wording.chance(design.reliability, design.unreliability, 10)
        rows.append([f"{design.totals[resource]:,.12g}", chance, f"{design.unreliability:.6g}"])
    return rows
