"""What the experiments measure and report. Nothing here depends on how long anything takes."""

import json

import numpy as np
import pytest

from dashboard.pages.methods.answer import shipped_run
from engine import Scenario, UgfbnError, load
from engine.method_timing import experiments, timing
from engine.method_timing.ratios import fit_line, time_ratios
from engine.method_timing.record import read_run
from tests.support.models import build


@pytest.fixture(autouse=True)
def few_repeats(monkeypatch):
    monkeypatch.setattr(timing, "_SECONDS_PER_POINT", 0)


def test_compare_reports_each_method_and_saves_a_run_that_reads_back(ugfbn, tmp_path):
    run = ugfbn("compare", "data-link", "--steps", 2, "--save", tmp_path / "run.json", "--json").json
    answers = run["agreement"]["answers"]
    assert list(answers) == ["bn", "ugf-bn", "auto", "monte-carlo"]
    for method in ("bn", "ugf-bn", "auto"):
        assert answers[method]["probabilities"] == pytest.approx([0.46, 0.54])
        assert answers[method]["timing"]["repeats"] >= 3
    assert answers["monte-carlo"]["difference"] == pytest.approx(abs(answers["monte-carlo"]["probabilities"][0] - 0.46))
    assert [point["components"] for point in run["growth"]["points"]] == [3, 4, 5]
    assert run["growth"]["points"][1]["probabilities"]["level 1"] == pytest.approx(0.6 * (1 - 0.2 * 0.5 * 0.2))
    assert read_run((tmp_path / "run.json").read_bytes(), "run.json").model_dump(mode="json") == run


@pytest.mark.parametrize(("case", "sizes"), [("uav-power-drive", [68, 78]), ("px4-autopilot", [34, 38])])
def test_each_step_adds_one_component_under_each_lowest_subsystem(case, sizes):
    *_, growth = experiments.growth(load(case), Scenario(), 1)
    assert [point.components for point in growth.points] == sizes


def test_bn_stops_at_the_memory_limit_and_nothing_is_made_up():
    parts = {f"c{at}": {"reliability": 0.9} for at in range(25)}
    *_, growth = experiments.growth(build(parts, {"all": {"rule": "series", "inputs": list(parts)}}), Scenario(), 1)
    assert [list(point.timings) for point in growth.points] == [["ugf-bn", "auto"]] * 2
    assert growth.stopped["bn"].startswith("At 25 components: The full table")
    assert len(time_ratios(growth, "bn", "ugf-bn")[0]) == 0


def test_rivals_take_turns_and_each_leads_a_round():
    calls = []
    timing.in_turns({name: lambda name=name: calls.append(name) for name in "abc"})
    assert "".join(calls) == "abcbcacab"


@pytest.mark.parametrize(
    ("ratio", "shape"),
    [
        (lambda x: 2 + x / 2, "grows in a straight line"),
        (lambda x: 1.25**x, "bends upward"),
        (lambda x: np.log(1 + x), "bends downward"),
        (lambda x: 20 - x, "does not grow with"),
        (lambda x: x / 3 + 3 * (x % 2), "scatter"),
    ],
)
def test_the_fit_says_whether_the_ratio_is_a_straight_line(ratio, shape):
    sizes = np.arange(9.0)
    fit = fit_line(sizes, ratio(sizes))
    assert shape in fit.shape
    assert fit.r_squared == pytest.approx(np.corrcoef(sizes, ratio(sizes))[0, 1] ** 2)


def test_sqp_is_timed_under_each_method():
    parts = {name: {"reliability": 0.8, "count_range": [1, 3], "resources": {"cost": 1}} for name in "ab"}
    model = build(parts, {"both": {"rule": "series", "inputs": ["a", "b"]}}, budgets={"cost": 4})
    *_, timed = experiments.optimisation(model, Scenario())
    assert {method: run.timing.repeats for method, run in timed.descents.items()} == {"auto": 3, "ugf-bn": 3, "bn": 3}
    with pytest.raises(UgfbnError, match="No count has a range"):
        next(experiments.optimisation(load("bridge"), Scenario()))


@pytest.mark.parametrize(
    ("change", "message"), [({"format": 2}, "format"), ({"date": "soon"}, "date"), ({"growth": {}}, "growth")]
)
def test_a_damaged_run_is_refused_by_its_place(change, message):
    with pytest.raises(UgfbnError, match=f"run.json is not a run.*{message}"):
        read_run(json.dumps(shipped_run().model_dump(mode="json") | change).encode(), "run.json")
