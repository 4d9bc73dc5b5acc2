"""The page How sure are we, drawn as it is while a slider is held, when it takes few draws."""

import numpy as np

from dashboard.settings import read_settings
from dashboard.visit.services import Services
from tests.support.tab import Tab, drawn, in_process


def while_held(query):
    return drawn("uncertainty", "answer band", query, held=True)


def test_a_safety_function_gets_a_range_its_chance_of_the_band_and_a_band_that_holds_its_teeth():
    tab = while_held("model=shutdown-function")
    assert "90% sure that PFDavg over 10 years is between" in tab.text("answer")
    assert "The chance of keeping SIL 3" in tab.text("answer")
    traces = {each.get("meta"): each for each in tab.updates["band"]["figure"]["data"]}
    curve = traces["Model"]
    ends = [
        np.interp(curve["x"], traces[name]["x"], traces[name]["y"]) for name in ("5th percentile", "95th percentile")
    ]
    assert len(curve["x"]) > 100
    assert np.all((ends[0] <= curve["y"]) & (curve["y"] <= ends[1]))


def test_a_figure_says_which_rates_it_is_at():
    assert "At the written rates 87.54%" in while_held("model=px4-autopilot").text("headline")
    moved = while_held("model=px4-autopilot&rate=3").text("headline")
    assert "At the sliders' rates 61.29% written rates: 87.54%" in moved


def test_a_measure_that_has_no_spread_is_refused_with_a_way_to_one_that_has():
    tab = Tab(in_process(Services(read_settings())))
    tab.go("uncertainty", "model=px4-autopilot&measure=mean_time_to_failure")
    assert "No spread is found for mean time to failure" in tab.text("problem")
    assert "Judge by reliability instead" in tab.text("problem")


def test_a_small_target_for_pfdavg_is_its_limit(ugfbn):
    asked = ["uncertainty", "shutdown-function", "--measure", "pfd_average", "--draws", "100", "--json"]
    found = ugfbn(*asked, "--target", "1e-3").json
    assert (found["target"], found["target_chance"]) == (0.999, [found["sil"]["chance"]])
