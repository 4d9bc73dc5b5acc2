"""What a reader said of the mission time goes when that time is replaced, and nothing else does."""

import pytest

from engine import Scenario, load
from engine.surface import as_yaml, load_bytes, model_data, with_scenario_written
from tests.support.editing import edit

TESTED = "Name,Failure rate (per hour),Test interval (hours),Test coverage\n"
FILES = [
    ("plain.csv", "Name,Failure rate (per hour)\nPump,1e-5\nValve,2e-5\n"),
    ("covered.csv", TESTED + "Pump,1e-6,26280,90%\nValve,2e-6,8760,\n"),
    ("odd.csv", TESTED + "Pump,1e-6,8761,\nValve,2e-6,7919,\n"),
    ("lives.csv", "Name,Failure rate (per hour),Mission time (years)\nPump,1e-6,10\nValve,2e-6,20\n"),
    ("tree.dft", 'toplevel "T";\n"T" or "A" "B";\n"A" lambda=1e-5;\n"B" lambda=2e-5;\n'),
]
WAYS = {
    "settings": lambda model: edit(model, ("set", ["settings", "mission_time"], "2 years")).model,
    "text": lambda model: edit(model, ("set", ["text"], as_yaml(model_data(model) | {"mission_time": 17520}))).model,
    "slider": lambda model: with_scenario_written(model, Scenario(time=17520)),
    "saved so": lambda model: load(model_data(model) | {"mission_time": 17520}),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("name", "text"), FILES)
def test_a_new_mission_time_withdraws_what_was_said_of_the_old(name, text, way):
    model = load_bytes(text.encode(), name)
    others = [each for each in model.header.assumptions if "mission time" not in each]
    assert len(others) < len(model.header.assumptions)
    unit = ["The file gives no unit, so rates per hour are assumed."] * name.endswith(".dft")
    assert list(WAYS[way](model).header.assumptions) == unit + others


def test_the_assumption_outlasts_other_changes():
    model = load_bytes(FILES[0][1].encode(), "plain.csv")
    edited = edit(model, ("set", ["components", "Pump", "count"], "2")).model
    assert "one year (8,760 hours) is assumed" in str(with_scenario_written(edited, Scenario(time=8760)).header)
