"""The page What went wrong, on parts with fixed chances, so that every posterior is a short sum."""

import json

import pytest

from dashboard.settings import read_settings
from dashboard.visit.services import Services
from engine import diagnose
from tests.support.models import build
from tests.support.tab import Tab, in_process


@pytest.fixture(scope="module")
def tab():
    return Tab(in_process(Services(read_settings())))


def plant():
    parts = {
        "pump": {"reliability": 0.9, "count": 3, "combine": "sum"},
        "valve": {"reliability": 0.99, "level": 3},
        "grid": {"reliability": 0.9, "level": 3},
        "diesel": {"reliability": 0.8, "level": 3},
    }
    groups = {
        "power": {"rule": "parallel", "inputs": ["grid", "diesel"]},
        "plant": {"rule": "series", "inputs": ["pump", "valve", "power"]},
    }
    return build(parts, groups, demand=2)


@pytest.mark.parametrize(
    ("marked", "enough"),
    [
        ({"valve": 0}, ("valve",)),
        ({"valve": 0, "grid": 0}, ("valve",)),
        ({"grid": 0, "diesel": 0, "valve": 3}, ("grid", "diesel")),
        ({"power": 0}, ("power",)),
        ({"grid": 0}, ()),
        ({"valve": 3}, ()),
    ],
)
def test_marked_faults_explain_a_failure_only_if_they_make_it_certain(marked, enough):
    result = diagnose(plant(), {"plant": "<2", **marked})
    assert (result.explained_by, result.explained_chance) == (enough, float(bool(enough)))


def test_a_part_that_is_below_its_best_explains_a_failure_with_the_chance_that_it_is_low_enough():
    too_few, one_down, others_fail = 0.1**3 + 3 * 0.9 * 0.1**2, 3 * 0.9**2 * 0.1, 1 - 0.99 * 0.98
    result = diagnose(plant(), {"plant": "<2", "pump": "<3"})
    assert result.explained_by == ("pump",)
    assert result.explained_chance == pytest.approx(too_few / (too_few + one_down * others_fail))


def test_a_part_that_only_waits_for_the_same_crew_is_not_called_the_cause(tab):
    tab.go("diagnose", "model=pumping-station&observe.pump=<1200.0&observe.controller==0.0")
    assert tab.text("answer").startswith("What was marked explains it: with Controller faulty")
    assert "Intake screen" not in tab.text("answer")
    assert "one moment: 8,760 hours" in tab.text("answer")
    tab.go("diagnose", "model=pumping-station&observe.pump=<1200.0&observe.station=*")
    assert tab.text("answer").startswith("No other part is a cause")


def test_the_cause_of_a_marked_subsystem_is_sought_inside_it(tab):
    tab.go("diagnose", "model=pumping-station&observe.power==0.0")
    assert "The likeliest cause of that is Grid supply" in tab.text("answer")


def test_marks_that_cannot_all_hold_leave_no_old_figure_and_can_be_clicked_away(tab):
    tab.go("diagnose", "model=shutdown-function&node=valve&observe.transmitter==1.0&observe.logic==1.0")
    assert "100%" in tab.text("node-states")
    tab.query += "&observe.valve==1.0"
    tab.finish()
    assert "cannot happen" in tab.text("answer")
    assert "Shutdown valve is working" in tab.text("contradiction")
    assert "Take back Shutdown valve" in tab.text("contradiction")
    assert tab.text("node-states") == tab.text("posteriors") == ""
    assert '"click": {"observe.valve": null}' in json.dumps(tab.updates["picture-marks"]["marks"]["valve"])


@pytest.mark.parametrize("command", [["diagnose"], ["uncertainty", "--draws", "100"]])
def test_a_command_reviews_the_time_that_it_is_asked_about(ugfbn, command):
    assert "ends 10 hours after a test" in ugfbn(*command, "shutdown-function", "--time", "8770").err
