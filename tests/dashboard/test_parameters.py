"""The table of scenario settings, and all that is made from it."""

import json
import re
from dataclasses import dataclass, field, fields
from urllib.parse import urlencode

import pytest
import typer

from dashboard import parameters
from dashboard.analyses.core.changes import describe_changes
from dashboard.app import create_app
from dashboard.cli.reading import reads_model
from dashboard.cli.scenario_flags import takes_scenario
from dashboard.pages import all_pages
from dashboard.parameters import PARAMETERS, Parameter, multiplier
from dashboard.visit import Visit
from dashboard.visit.address import read_scenario
from dashboard.widgets.scenario_controls import node_controls, system_controls
from engine import Scenario, load
from tests.support.reading_pages import drawn, words
from tests.support.scenario_cases import CHANGES, plant

# Saved links hold these keys.
RELEASED = {
    "time": ({"time": "130"}, "Lifetime 130 h"),
    "rate_factor": ({"rate": "2"}, "All λ × 2"),
    "rate_factors": ({"rate.valve": "3"}, "valve: λ 0.001 → 0.003 /h"),
    "repair_factor": ({"repair": "2"}, "All repair times × 2"),
    "repair_factors": ({"repair.pump": "0.5"}, "pump: repair time 40 → 20 h"),
    "test_factor": ({"test": "0.5"}, "All test intervals × 0.5"),
    "test_factors": ({"test.valve": "2"}, "valve: test interval 200 → 400 h"),
    "counts": ({"count.pump": "5"}, "pump: count 4 → 5"),
    "crew_sizes": ({"crew.fitters": "3"}, "fitters: crew of 1 → 3"),
    "demand": ({"demand": "3"}, "Demand: 3"),
}


@pytest.fixture(scope="module")
def model():
    return load(plant())


def scales(controls):
    """Return what the browser is told of each slider, by key."""
    described = [json.loads(getattr(each, "data-scale")) for each in controls if hasattr(each, "data-scale")]
    return {each["key"]: each for each in described}


def test_every_field_of_a_scenario_has_one_row():
    assert sorted(each.field for each in PARAMETERS) == sorted(each.name for each in fields(Scenario))
    assert len({each.flag for each in PARAMETERS}) == len(set(parameters.scenario_keys())) == len(PARAMETERS)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_key_keeps_its_field_and_its_chip(model, name):
    settings, chip = RELEASED[name]
    assert read_scenario(settings, model) == Scenario(**{"time": 750, name: CHANGES[name].value})
    assert list(describe_changes(model, settings).values()) == [chip]


def test_other_keys_are_no_part_of_a_scenario(model):
    settings = dict.fromkeys(["count", "crew", "time.pump", "rates", "target", "lock.pump"], "2")
    assert read_scenario(settings, model) == Scenario(time=750)
    assert describe_changes(model, settings) == {}


def test_a_value_that_the_engine_refuses_still_has_a_chip(model):
    settings = {"rate": "nan", "rate.nobody": "2", "crew.pump": "2", "test.fitters": "2", "demand": "best"}
    assert describe_changes(model, settings) == {key: f"{key} = {text}" for key, text in settings.items()}


def test_only_sliders_that_apply_are_offered(model):
    assert list(scales(system_controls(model))) == ["time", "rate", "repair", "test", "crew.fitters"]
    assert list(scales(system_controls(load("px4-autopilot")))) == ["time", "rate"]
    assert list(scales(node_controls(model, "pump"))) == ["rate.pump", "repair.pump", "count.pump"]
    assert list(scales(node_controls(model, "plant"))) == ["rate.plant", "count.plant"]


def test_a_components_boxes_show_its_written_values(model):
    shown = {key: (each["shown_as"], each["unit"]) for key, each in scales(node_controls(model, "valve")).items()}
    assert shown == {
        "rate.valve": (1e-3, "/hour"),
        "repair.valve": (10, "hours"),
        "test.valve": (200, "hours"),
        "count.valve": (1, "copies"),
    }


@dataclass(frozen=True, kw_only=True)
class ScenarioWithWear(Scenario):
    wear_factor: float = 1.0
    wear_factors: dict[str, float] = field(default_factory=dict)


class TestNewRows:
    @pytest.fixture(autouse=True)
    def rows(self, monkeypatch):
        whole = Parameter(
            field="wear_factor",
            key="wear",
            flag="--wear-factor",
            help="Multiply all wear.",
            chip=lambda _, factor: f"All wear × {factor:g}",
            slider=multiplier("Wear", "At 2, every part wears twice as fast."),
        )
        per_node = Parameter(
            field="wear_factors",
            key="wear",
            per="node",
            flag="--wear-factor-of",
            help="Multiply a component's wear.",
            chip=lambda subject, factor: f"{subject.label}: wear × {factor:g}",
            slider=multiplier("Its wear", "At 2, it wears twice as fast."),
            applies=lambda subject: subject.is_component,
        )
        monkeypatch.setattr(parameters, "PARAMETERS", (*PARAMETERS, whole, per_node))
        monkeypatch.setattr(parameters, "Scenario", ScenarioWithWear)

    def test_reach_the_address(self, model):
        visit = Visit("plant", model, "wear=2&wear.pump=3")
        assert visit.is_changed
        assert visit.scenario == ScenarioWithWear(time=750, wear_factor=2, wear_factors={"pump": 3})

    def test_reach_the_chips(self, model):
        chips = describe_changes(model, {"wear": "2", "wear.pump": "3"})
        assert chips == {"wear": "All wear × 2", "wear.pump": "pump: wear × 3"}

    def test_reach_the_controls(self, model):
        assert scales(system_controls(model))["wear"]["label"] == "Wear"
        assert scales(node_controls(model, "pump"))["wear.pump"]["label"] == "Its wear"
        assert "wear.plant" not in scales(node_controls(model, "plant"))

    def test_reach_the_flags(self):
        app = typer.Typer()
        seen = []
        app.command()(reads_model()(takes_scenario()(lambda source, flags: seen.append(flags.scenario()))))
        app(["bridge", "--wear-factor", "2", "--wear-factor-of", "a=3"], standalone_mode=False)
        assert seen == [ScenarioWithWear(wear_factor=2, wear_factors={"a": 3})]

    @pytest.mark.slow
    def test_reach_the_browsers_keys(self):
        page = create_app(on_loopback=True).server.test_client().get("/what-if").text
        keys = re.search(r'name="ugfbn-scenario-keys" content="([^"]*)"', page)[1].split()
        assert {"wear", "wear.", "rate", "count."} <= set(keys)


# Beside its first line, what a page shows of the scenario with no comparison to the unchanged model.
MORE_ANSWERS = {"fix-first": ["cuts"]}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page.path for page in all_pages() if not page.is_tool and page.path != "methods"])
def test_every_page_answers_for_every_slider_as_for_the_rewritten_model(page, monkeypatch):
    """The Methods page is left out: it answers with timings, which differ from run to run."""
    # The same draws serve both sides, so few are enough.
    monkeypatch.setattr("dashboard.pages.uncertainty.answer._WORK_AT_REST", 1)

    def answer(data, settings):
        names = ("answer", *MORE_ANSWERS.get(page, ()))
        updates = drawn(page, load(data), urlencode(settings), *names)
        return [words(updates[name]) for name in names]

    unchanged = answer(plant(), {})
    for parameter in PARAMETERS:
        value, rewritten = CHANGES[parameter.field]
        by_key = {parameter.prefix + name: each for name, each in value.items()} if parameter.per else None
        found = answer(plant(), by_key or {parameter.key: value})
        assert found == answer(rewritten, {}), parameter.field
        assert found != unchanged, parameter.field
