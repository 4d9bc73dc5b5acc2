"""Each field of a scenario, in each public question, gives the answer of the model rewritten by hand."""

from dataclasses import fields

import numpy as np
import pytest

import engine
from engine import Scenario, load
from tests.support.scenario_cases import CHANGES, plant


def evaluate(model, scenario):
    return engine.evaluate(model, scenario=scenario).unreliability


def availability(model, scenario):
    found = engine.availability(model, scenario=scenario)
    return [found.mission.unavailability, found.mission.failures_per_year, found.steady_state.unavailability]


def importance(model, scenario):
    measures = engine.importance(model, scenario=scenario).to_dict()
    return [measures[key][name] for key in ("birnbaum", "criticality") for name in model.components]


def cut_sets(model, scenario):
    return [each.probability for each in engine.cut_sets(model, scenario=scenario).cut_sets]


def diagnose(model, scenario):
    found = engine.diagnose(model, {"plant": "<3"}, scenario=scenario)
    return [found.evidence_probability, *(each.posterior for each in found.causes)]


def uncertainty(model, scenario):
    return engine.uncertainty(model, scenario=scenario, draws=200).unreliability


def first_failure(model, scenario):
    found = engine.first_failure(model, scenario=scenario)
    assert found.exact
    return found.unreliability


def mean_time_to_failure(model, scenario):
    return [engine.mean_time_to_failure(model, scenario=scenario).hours]


def optimize(model, scenario):
    return [engine.optimize(model, scenario=scenario).unreliability]


QUESTIONS = (
    evaluate,
    availability,
    importance,
    cut_sets,
    diagnose,
    uncertainty,
    first_failure,
    mean_time_to_failure,
    optimize,
)
# A mean time is for no one moment, and a diagnosis goes by what was observed and not by what counts as success.
WITHOUT_EFFECT = {(mean_time_to_failure, "time"), (diagnose, "demand")}


def is_same(one, other):
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-7, atol=0)


def test_every_field_of_a_scenario_is_tried():
    assert CHANGES.keys() == {field.name for field in fields(Scenario)}


@pytest.fixture(scope="module")
def model():
    return load(plant())


@pytest.mark.slow
@pytest.mark.parametrize("field", CHANGES)
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_field_gives_the_answer_of_the_rewritten_model(model, question, field):
    value, rewritten = CHANGES[field]
    found, expected = question(model, Scenario(**{field: value})), question(load(rewritten), Scenario())
    assert is_same(found, expected), (found, expected)
    assert is_same(found, question(model, Scenario())) == ((question, field) in WITHOUT_EFFECT)
