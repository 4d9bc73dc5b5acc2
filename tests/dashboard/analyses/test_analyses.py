"""What holds of every analysis. A new one joins these tests without being listed."""

import json
import math

import pytest
from pydantic import ValidationError

from dashboard.analyses import all_analyses
from dashboard.analyses.availability import steps
from dashboard.analyses.core.requests import ScenarioRequest
from dashboard.parameters import PARAMETERS
from engine import Scenario
from engine.surface import mission_availability
from tests.support.models import build

ANALYSES = all_analyses()
# Its result is a saved run, which has a format of its own and takes seconds to measure.
QUICK = sorted(ANALYSES.keys() - {"compare"})


def pump(**header):
    return build({"pump": {"failure_rate": 1e-3, "repair_rate": 0.1}}, mission_time=100, **header)


@pytest.mark.parametrize("name", QUICK)
def test_a_default_request_is_answered_with_the_models_assumptions(name):
    analysis, model = ANALYSES[name], pump(assumptions=["The rates are guesses."])
    request = analysis.Request()
    result = analysis.run(model, request)
    data = json.loads(json.dumps(analysis.to_json(model, request, result), allow_nan=False))
    assert data["assumptions"] == ["The rates are guesses."]
    assert list(analysis.to_text(model, request, result))[-1] == "Assumed: The rates are guesses."


@pytest.mark.parametrize("name", ANALYSES)
def test_a_requests_schema_has_every_slider_and_describes_its_own_fields(name):
    request_type = ANALYSES[name].Request
    schema = request_type.model_json_schema()
    assert "required" not in schema
    assert "source" not in schema["properties"]
    assert all(field.get("description") for key, field in schema["properties"].items() if key != "scenario")
    if issubclass(request_type, ScenarioRequest):
        assert schema["$defs"]["Scenario"]["properties"].keys() == {parameter.field for parameter in PARAMETERS}


def test_a_request_is_read_from_json():
    analysis, model = ANALYSES["evaluate"], build({"pump": {"failure_rate": 1e-3}})
    request = analysis.Request.model_validate_json('{"scenario": {"time": 100, "rate_factors": {"pump": 3}}}')
    assert analysis.run(model, request).curve.reliability == pytest.approx([math.exp(-0.3)])


@pytest.mark.parametrize("body", ['{"output": "results.csv"}', '{"scenario": {"rate": 2}}'])
def test_a_request_refuses_a_key_that_it_does_not_know(body):
    with pytest.raises(ValidationError):
        ANALYSES["evaluate"].Request.model_validate_json(body)


def test_the_long_run_leaves_out_the_notes_that_the_mission_has():
    parts = {"pump": {"failure_rate": 1e-3}, "spare": {"failure_rate": 0, "repair_rate": 1}}
    model = build(parts, {"both": {"rule": "parallel", "inputs": list(parts)}})
    scenario = Scenario(time=100)
    mission = mission_availability(model, scenario)
    assert mission.notes == ("Where no outage starts, there is no mean time up or down.",)
    assert steps.long_run(model, scenario, mission).notes == [
        "Parts that are never repaired, such as 'pump', have failed in the long run."
    ]
