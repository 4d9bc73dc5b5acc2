"""A renewed part whose life hardly varies, so that its outages are narrow peaks that an average could step over."""

import math

import numpy as np
import pytest
from scipy import stats

from engine import Scenario, availability, evaluate, optimize
from engine.analysis.availability.answers import numerical_note
from tests.support.models import build

END = 43_800
LIVES = {
    "after a location": ({"distribution": "weibull", "shape": 50, "scale": 100, "location": 6000}, 1),
    "narrow by itself": ({"distribution": "lognormal", "mu": math.log(6100), "sigma": 1e-4}, 1),
    "narrowed by the slider": ({"distribution": "weibull", "shape": 1, "scale": 2000, "location": 6080}, 100),
}


@pytest.mark.slow
@pytest.mark.parametrize("repair_time", [24, 3])
@pytest.mark.parametrize(("life", "factor"), LIVES.values(), ids=LIVES)
def test_every_failure_is_counted(life, factor, repair_time):
    """Each cycle takes 6,100 to 6,125 hours, so just seven fit in the mission."""
    part = {"life": life, "repair_time": repair_time, "count_range": [1, 1]}
    model, scenario = build({"a": part}, mission_time=END), Scenario(rate_factor=factor)
    mission = availability(model, scenario=scenario).mission
    assert mission.expected_failures == pytest.approx(7, rel=2e-3)
    assert mission.unavailability == pytest.approx(7 * repair_time / END, rel=2e-3)
    averaged = optimize(model, scenario=scenario, average=True)
    assert averaged.unreliability == pytest.approx(mission.unavailability, rel=1e-3)


@pytest.mark.slow
def test_the_note_bounds_the_error_at_a_peak():
    """Lives beyond the location and repairs have one rate, so the fifth outage follows from Poisson's law."""
    life = {"distribution": "weibull", "shape": 1, "scale": 24, "location": 6000}
    model, beyond = build({"a": {"life": life, "repair_time": 24}}, mission_time=END), np.linspace(1, 600, 50)
    error = np.abs(evaluate(model, 5 * 6000 + beyond).unreliability - stats.poisson.pmf(9, beyond / 24)).max()
    assert "good to about 1 in 1,000 of its highest value" in availability(model).note
    assert error < math.exp(-1) / 1000


def test_peaks_too_narrow_for_any_lattice_are_called_rough():
    life = {"distribution": "lognormal", "mu": math.log(6100), "sigma": 1e-5}
    assert "only rough" in numerical_note(build({"a": {"life": life, "repair_time": 0.2}}, mission_time=END))


@pytest.mark.parametrize(
    "life",
    [
        {"distribution": "lognormal", "mu": math.log(6100), "sigma": 1e-5},
        {"distribution": "weibull", "shape": 2e4, "scale": 6100},
    ],
)
def test_a_life_that_is_all_but_fixed_fails_once(life):
    parts = {"a": {"life": life}, "b": {"failure_rate": 1e-15, "repair_time": 1}}
    model = build(parts, {"top": {"rule": "series", "inputs": ["a", "b"]}}, mission_time=7000)
    assert availability(model).mission.expected_failures == pytest.approx(1, rel=1e-6)
