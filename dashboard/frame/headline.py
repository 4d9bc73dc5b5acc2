"""A scenario's answer in a sentence, and its key figures. Both lead with the visit's measure."""

from dash.development.base_component import Component

from dashboard.analyses.availability.headline import outage_figures
from dashboard.analyses.availability.text import measure_sentence
from dashboard.analyses.core.key_figures import KeyFigure
from dashboard.analyses.core.measures import measure_figure, over_text
from dashboard.analyses.evaluate.headline import answer_sentence, key_figures
from dashboard.visit import Visit, answers
from dashboard.visit.measured import scenario_value, unchanged_value
from dashboard.widgets.headline import figure_cards
from engine.surface import RELIABILITY, counts_first_outage

_MOST_FIGURES = 5


def is_of_the_last_moment(visit: Visit) -> bool:
    """Whether the measure is the chance of meeting the demand at the scenario's time, which the curves draw."""
    return visit.measure == RELIABILITY and not counts_first_outage(visit.model)


def sentence(visit: Visit) -> str:
    if is_of_the_last_moment(visit):
        return answer_sentence(visit.model, answers.scenario_result(visit))
    if visit.is_estimate:
        said = answer_sentence(visit.model, answers.scenario_result(visit))
        return f"{said} That is for one moment: {visit.measure.name} needs an exact solution."
    averages = answers.mission_averages(visit)
    return measure_sentence(scenario_value(visit), averages.mission if averages else None)


def headline(visit: Visit) -> list[Component]:
    """Return the cards with the scenario's key figures."""
    if visit.is_estimate:
        return figure_cards(_at_the_end(visit))
    now = scenario_value(visit)
    detail = over_text(now.time) if visit.model.depends_on_time(visit.model.top) else ""
    first = measure_figure(now, unchanged_value(visit) if visit.is_changed else None, visit.set_target, detail)
    others = [_agreeing(each, first) for each in _other_figures(visit) if each.title != first.title]
    return figure_cards([first, *others][:_MOST_FIGURES])


def _agreeing(figure: KeyFigure, measure: KeyFigure) -> KeyFigure:
    """Return a figure whose change is called better or worse only if the measure's is too."""
    is_agreed = figure.change.is_better == measure.change.is_better
    return figure if is_agreed else figure._replace(change=figure.change._replace(is_better=None))


def _other_figures(visit: Visit) -> list[KeyFigure]:
    if not visit.model.has_repair(visit.model.top):
        return _at_the_end(visit)
    averages = answers.mission_averages(visit)
    before = answers.unchanged_averages(visit) if visit.is_changed else None
    return outage_figures(visit.model, visit.measure, averages, before) if averages else []


def _at_the_end(visit: Visit) -> list[KeyFigure]:
    unchanged = answers.unchanged_figures(visit)
    now = answers.figures_for(visit, visit.scenario) if visit.is_changed else unchanged
    before = unchanged if visit.is_changed else None
    return key_figures(now, before, visit.chance_target, lambda: answers.with_rates_halved_and_doubled(visit))
