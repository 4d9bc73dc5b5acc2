"""A scenario written into a model gives the scenario's answers, or is refused by name."""

import math

import pytest

from engine import Scenario, UgfbnError, evaluate, load
from engine.behaviours.registry import KINDS
from engine.errors import Unsupported
from engine.formats.adoption import with_scenario_written
from engine.formats.saving import model_data
from engine.model.measure import PFH
from tests.support.mixed_models import mixed_case
from tests.support.models import build
from tests.support.scenario_cases import CHANGES, plant


@pytest.mark.parametrize("field", CHANGES)
def test_each_setting_is_written_as_a_person_would_write_it(field):
    written = with_scenario_written(load(plant()), Scenario(**{field: CHANGES[field].value}))
    assert model_data(written) == CHANGES[field].rewritten


@pytest.mark.parametrize("part", [each for kind in KINDS for each in kind.examples], ids=str)
def test_every_kind_of_part_takes_a_rate_factor_or_refuses_it_by_name(part):
    model, scenario = build({"pump": part}, mission_time=1000), Scenario(rate_factor=1.7, repair_factor=0.6)
    if part.get("life", {}).get("distribution") in ("gamma", "lognormal"):
        with pytest.raises(Unsupported, match="'pump'"):
            with_scenario_written(model, scenario)
        return
    written, times = with_scenario_written(model, scenario), [130, 1000]
    expected = evaluate(model, times, scenario=scenario).probabilities
    assert evaluate(written, times).probabilities == pytest.approx(expected, rel=1e-6, abs=1e-14)


@pytest.mark.slow
def test_random_scenarios_keep_their_answers():
    compared = 0
    for seed in range(120):
        data, scenario = mixed_case(seed)
        model = load(data)
        try:
            expected, written = evaluate(model, scenario=scenario), with_scenario_written(model, scenario)
        except UgfbnError:
            continue
        found, compared = evaluate(written), compared + 1
        for figure in ("unreliability", "expected_level", "expected_shortfall"):
            assert getattr(found, figure) == pytest.approx(getattr(expected, figure), rel=1e-6, abs=1e-12), seed
    assert compared > 70


def test_a_spare_does_not_raise_the_demand():
    model = build({"pump": {"reliability": 0.9, "count": 2, "combine": "sum"}})
    written = with_scenario_written(model, Scenario(counts={"pump": 3}))
    assert evaluate(written).reliability[0] == pytest.approx(0.9**3 + 3 * 0.9**2 * 0.1)


def test_a_smaller_group_loses_its_parts_and_a_larger_one_gains_them():
    parts = {name: {"failure_rate": 1e-3} for name in "abc"}
    model = build(parts, {"bank": {"rule": "parallel", "inputs": list(parts)}}, mission_time=500)
    for size in (2, 5):
        written = with_scenario_written(model, Scenario(counts={"bank": size}))
        assert (len(written.components), written.warnings) == (size, ())
        assert evaluate(written).unreliability[0] == pytest.approx((-math.expm1(-0.5)) ** size)


def test_the_measure_and_the_target_are_written_and_a_stated_unit_stays():
    model = build({"relay": {"failure_rate": "2 per hour"}, "fuse": {"failure_rate": 1e-3}}, top="relay")
    written = with_scenario_written(model, Scenario(rate_factors={"fuse": 2}), measure=PFH, target=0.99)
    assert (written.header.measure, written.header.min_reliability) == ("pfh", 0.99)
    assert model_data(written)["components"]["relay"] == {"failure_rate": "2 per hour"}


def test_a_record_of_failures_is_not_rewritten():
    model = build({"pump": {"uncertainty": {"failures": 3, "hours": 1e4}}}, mission_time=100)
    with pytest.raises(Unsupported, match="'pump' rests on a record"):
        with_scenario_written(model, Scenario(rate_factor=2))
