"""How much the optimiser would overstate if it took every copy as independent."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.optimize.measures import design_text
from dashboard.pages.optimise.answer import DesignProblem, design_of, quick_design
from dashboard.visit import Visit
from dashboard.visit.address import read_number
from dashboard.widgets.parts import choice, table
from engine.surface import Optimum, UgfbnError, with_assumed_beta, without_common_causes

_BETAS = {"0.01": "1%", "0.02": "2%", "": "5%", "0.1": "10%", "0.2": "20%"}
_ASSUMED_BETA = 0.05


def common_cause_panel(visit: Visit, problem: DesignProblem, best: Optimum) -> list[Component]:
    """Compare the best designs with and without common causes.

    `best` is for the model as written. One with no groups is tried with an assumed β across each part's copies.
    """
    is_written = bool(problem.model.header.common_causes)
    if is_written:
        real, ideal, parts = problem.model, without_common_causes(problem.model), []
        naive, aware = quick_design(replace(problem, model=ideal)), best
    else:
        beta = read_number(visit.settings, "beta") if "beta" in visit.settings else _ASSUMED_BETA
        if not 0 <= beta <= 1:
            raise UgfbnError(f"In the address, 'beta' must be from 0 to 1, not {beta:g}.")
        real, ideal = with_assumed_beta(problem.model, beta), problem.model
        naive, aware = best, quick_design(replace(problem, model=real))
        text = "The model has none. Assumed here only, the share of a part's failures that strike all its copies:"
        chosen = visit.settings.get("beta", "")
        parts = [choice(text, "beta", _BETAS | {chosen: f"{100 * beta:g}%"}, chosen)]
    rows, figures = [], []
    for title, found in (("Chosen as if independent", naive), ("Chosen with common causes", aware)):
        figures.append(
            [design_of(model, problem.with_counts(found.counts), problem.measure) for model in (ideal, real)]
        )
        status = {"optimal": "proved best", "feasible": "not proved", "infeasible": "does not fit"}[found.status]
        total = wording.number(found.totals[problem.resource], 6)
        rows.append([f"{title} ({status})", total, *(design_text(best, each) for each in figures[-1])])
    promised, delivered = figures[0]
    differing = sum(count != aware.counts[name] for name, count in naive.counts.items())
    sentence = f"By {problem.measure.name}, a design chosen as if parts were independent "
    sentence += f"promises {design_text(best, promised)}, and with common causes gives {design_text(best, delivered)}. "
    if not (naive.proved and aware.proved):
        sentence += "The search was cut short, so the two rows do not show what allowing for them would change."
    elif differing:
        sentence += f"Allowing for them changes {wording.plural(differing, 'count')}."
    else:
        sentence += "It is the same design either way."
    headings = ["Design", f"Total {problem.resource}", "If independent", "With common causes"]
    return [*parts, html.P(sentence), table(headings, rows)]
