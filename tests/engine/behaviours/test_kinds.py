"""What holds of every kind of part. tests/test_contract.py runs each under every analysis."""

import numpy as np
import pytest

from engine import ModelError, Scenario, evaluate
from engine.behaviours import registry
from engine.behaviours.base import Behaviour
from engine.behaviours.lives import LIFE_KEYS
from engine.behaviours.registry import KINDS, behaviour_of
from engine.behaviours.terms import Moment
from engine.schema.fields import SHARED_KEYS, Component, Life
from tests.support.models import build

EXAMPLES = [
    pytest.param(kind, each, id=f"{kind.__name__}-{at}") for kind in KINDS for at, each in enumerate(kind.examples)
]
VALUES = {key: value for kind in KINDS for each in kind.examples for key, value in each.items() if value}
TIMES, FACTORS = np.array([0.0, 77.0, 430.0, 430.0, 2711.0]), np.array([1.0, 1.0, 0.4, 2.3, 1.0])


def behaviour_for(example):
    return behaviour_of(build({"a": example}).components["a"])


def by_pair(frequency, size):
    table = np.zeros((size, size, len(TIMES)))
    np.add.at(table, (frequency.upper, frequency.lower), frequency.rates)
    return table


def test_every_field_of_a_component_is_shared_or_consumed():
    assert SHARED_KEYS.union(*(kind.keys for kind in KINDS)) == set(Component.model_fields)
    assert {key.name for keys in LIFE_KEYS.values() for key in keys} | {"distribution"} == set(Life.model_fields)


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_s_examples_are_of_that_kind_and_use_all_its_keys(kind):
    assert {type(behaviour_for(each)) for each in kind.examples} == {kind}
    assert set(kind.keys) <= {key for each in kind.examples for key in each}


@pytest.mark.parametrize(("kind", "example"), EXAMPLES)
def test_a_key_that_the_kind_does_not_consume_changes_the_kind_or_is_refused(kind, example):
    for key in Component.model_fields.keys() - SHARED_KEYS - set(kind.keys):
        try:
            behaviour = behaviour_for({**example, key: VALUES[key]})
        except ModelError as error:
            assert all(each.path[:2] == ("components", "a") for each in error.problems)
        else:
            assert {key, *example} <= {*behaviour.keys, *SHARED_KEYS}


def test_a_field_that_its_kind_forgets_is_an_error(monkeypatch):
    kind = type(behaviour_for({"reliability": 0.9}))
    monkeypatch.setattr(registry, "SHARED_KEYS", SHARED_KEYS - {"label"})
    with pytest.raises(ModelError, match="label: does not apply to a component with fixed probabilities"):
        build({"a": {"reliability": 0.9, "label": "A"}})
    assert "label" not in kind.keys


@pytest.mark.parametrize("extra", [{"load_exponent": 0}, {"repair_rate": 0}, {"test_interval": None}])
def test_a_key_that_says_nothing_is_still_accepted(extra):
    model = build({"a": {"life": {"distribution": "weibull", "shape": 2, "scale": 100}, **extra}})
    assert evaluate(model, [100]).reliability[0] == pytest.approx(np.exp(-1), rel=1e-14)


@pytest.mark.parametrize(("kind", "example"), EXAMPLES)
def test_what_a_kind_states_for_itself_equals_what_its_process_gives(kind, example):
    own = behaviour_for(example)
    if own.refusal("process", "a", "'a'"):
        assert own.can_recover
        return
    for name in ("levels", "changes_with_time", "can_recover", "schedules"):
        assert getattr(own, name) == getattr(Behaviour, name).fget(own), name
    if own.process(1.0).ageing:
        return
    moment, size = Moment(TIMES), len(own.levels)
    chances = own.probabilities(moment, FACTORS)
    np.testing.assert_allclose(chances, Behaviour.probabilities(own, moment, FACTORS), rtol=1e-9)
    frequencies = (
        each(own, moment, FACTORS, chances) for each in (kind.failure_frequency, Behaviour.failure_frequency)
    )
    np.testing.assert_allclose(*(by_pair(each, size) for each in frequencies), rtol=1e-9)


@pytest.mark.parametrize(("kind", "example"), EXAMPLES)
def test_the_sliders_for_repairs_and_tests_move_just_the_parts_that_offer_them(kind, example):
    model, behaviour = build({"a": example}, mission_time=1000), behaviour_for(example)
    written = evaluate(model).reliability[0]
    for field, is_offered in (("repair_factor", behaviour.has_repair_time), ("test_factor", behaviour.test_schedule)):
        moved = evaluate(model, scenario=Scenario(**{field: 1.7})).reliability[0]
        assert (abs(moved - written) > 1e-6) == bool(is_offered)


def test_implied_rates_are_read_and_not_counted_as_written():
    part = build({"a": {"uncertainty": {"failures": 2, "hours": 1000}, "repair_time": 8}}).components["a"]
    assert (part.failure_rate, part.repair_rate) == (2.5 / 1000, 1 / 8)
    assert part.model_fields_set == {"uncertainty", "repair_time"}
