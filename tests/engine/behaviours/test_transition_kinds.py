"""Which slider scales a transition of a Markov component."""

import math

import pytest

from engine import ModelError, Scenario, availability, evaluate, load, mean_time_to_failure, save
from engine.analysis.review import review
from tests.support.models import build
from tests.support.samples import SAMPLES


def chain(levels, *steps, **header):
    states = [{"name": name, "level": level} for name, level in levels.items()]
    states[0]["probability"] = 1
    moves = [dict(zip(("from", "to", "rate", "kind"), step, strict=False)) for step in steps]
    return build({"c": {"states": states, "transitions": moves}}, **{"mission_time": 1000} | header)


def test_a_handover_to_a_standby_is_a_failure_and_draws_no_question():
    model, exposure = load(SAMPLES / "models" / "equal-level-transition.yaml"), 2 * 4380
    on_a, on_b = math.exp(-1e-4 * exposure), math.exp(-5e-4 * exposure)
    truth = on_a + 0.98e-4 / 4e-4 * (on_a - on_b)
    assert evaluate(model, scenario=Scenario(rate_factor=2)).reliability[0] == pytest.approx(truth, rel=1e-12)
    assert truth == pytest.approx(0.51541, abs=5e-6)
    assert review(model) == []


def test_a_repaired_standby_is_scaled_both_ways_and_asked_about():
    steps = [("both", "one", 1e-3), ("one", "both", 0.1), ("one", "none", 1e-3)]
    model = chain({"both": 1, "one": 1, "none": 0}, *steps)
    hours = mean_time_to_failure(model, scenario=Scenario(rate_factor=3, repair_factor=2)).hours
    assert hours == pytest.approx((2 * 3e-3 + 0.05) / 3e-3**2, rel=1e-9)
    assert [each.edit for each in review(model)] == [
        (("components", "c", "transitions", 0, "kind"), "failure"),
        (("components", "c", "transitions", 1, "kind"), "repair"),
    ]


@pytest.mark.parametrize(
    ("levels", "steps"),
    [
        (
            {"new": 1, "run in": 1, "down": 0},
            [("new", "run in", 0.01), ("new", "down", 1e-3), ("run in", "down", 1e-5)],
        ),
        ({"up": 1, "waiting": 0, "mending": 0}, [("waiting", "mending", 0.1), ("up", "waiting", 1e-3)]),
    ],
)
def test_what_is_not_a_failure_is_left_alone_and_asked_about(levels, steps):
    assert [each.edit.value for each in review(chain(levels, *steps))] == ["other"]
    assert review(chain(levels, (*steps[0], "other"), *steps[1:])) == []


@pytest.mark.parametrize(("kind", "down_rate"), [("failure", 3e-3), ("repair", 5e-4), ("other", 1e-3)])
def test_a_written_kind_decides_and_is_saved(tmp_path, kind, down_rate):
    save(chain({"up": 1, "down": 0}, ("up", "down", 1e-3, kind), ("down", "up", 0.1)), tmp_path / "saved.xlsx")
    model, scenario = load(tmp_path / "saved.xlsx"), Scenario(rate_factor=3, repair_factor=2)
    found = availability(model, scenario=scenario).steady_state
    assert found.unavailability == pytest.approx(down_rate / (down_rate + 0.05), rel=1e-10)
    assert (found.mean_up_hours, found.mean_down_hours) == pytest.approx((1 / down_rate, 20), rel=1e-10)
    assert mean_time_to_failure(model, scenario=scenario).hours == pytest.approx(1 / down_rate, rel=1e-9)


def test_an_unknown_kind_is_refused_with_its_place():
    with pytest.raises(ModelError, match=r"transitions #1 kind: .*Did you mean 'failure'"):
        chain({"up": 1, "down": 0}, ("up", "down", 1e-3, "failur"))
