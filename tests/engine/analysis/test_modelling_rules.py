"""A small model for each rule that can mislead, and for each slip that the review knows."""

import math
import pickle
import re
from pathlib import Path

import pytest

from engine import Scenario, UgfbnError, cut_sets, evaluate, load, optimize, save, uncertainty
from engine.analysis.review import review
from engine.cases import CASE_NAMES
from tests.support.models import build
from tests.support.samples import SAMPLES


def path(name):
    return SAMPLES / f"models/{name}.yaml"


def failure(name, **changes):
    return evaluate(load(path(name)), scenario=Scenario(**changes)).unreliability[0]


@pytest.mark.parametrize("name", ["ccf-unfitted", "ccf-unfitted-removed"])
def test_a_part_that_is_not_fitted_does_not_set_the_common_share(name):
    assert optimize(load(path(name))).unreliability == pytest.approx(9.99507e-4, rel=1e-6)


def test_a_better_member_makes_the_system_better():
    assert failure("ccf-better-part-worse") == pytest.approx(0.017937, abs=5e-7)
    assert failure("ccf-better-part-worse", rate_factors={"cell1": 0.01}) == pytest.approx(0.017062, abs=5e-7)


@pytest.mark.parametrize(("name", "counts"), [("shrink", {"s": 1}), ("grow", {"s": 3}), ("grow", {"pump": 3})])
def test_a_common_cause_follows_a_change_of_size(name, counts):
    assert failure(f"resize-{name}", counts=counts) == pytest.approx(1.000219e-3, rel=1e-6)


def test_the_band_is_continuous_in_the_rates_and_holds_the_point_value():
    same, near = (uncertainty(load(path(f"ccf-uncertainty-{name}"))) for name in ("same", "near"))
    assert near.target_chance[0] == pytest.approx(same.target_chance[0], abs=0.002)
    low, _, high = uncertainty(load(path("ccf-uncertainty-default"))).unreliability[0]
    assert low < failure("ccf-uncertainty-default") < high


@pytest.mark.parametrize("name", ["mgl-single-point", "mgl-single-point-members"])
def test_a_common_cause_that_fails_two_of_three_is_a_single_point(name):
    found = cut_sets(load(path(name))).to_dict()
    assert set(found["single_points"].values()) == {"common cause"}
    assert len(found["cut_sets"][0]["levels"]) == 1


def test_a_whole_number_of_intervals_falls_just_before_the_test():
    assert failure("test-roundoff") == pytest.approx(-math.expm1(-730.4e-6), rel=1e-12)


def test_a_scaled_gamma_life_does_not_underflow():
    assert 1 - failure("gamma-factor", rate_factor=0.001) == pytest.approx(math.exp(0.001 * (math.log(801) - 800)))


def test_availability_is_never_called_reliability(ugfbn, tmp_path):
    assert ugfbn("optimize", path("repair-target"), "--json").json["measure"] == "availability"
    for command in ("optimize", "uncertainty", "importance"):
        assert "eliab" not in ugfbn(command, path("repair-target")).out


def test_a_default_demand_that_anything_meets_is_refused():
    for ask in (evaluate, optimize):
        with pytest.raises(UgfbnError, match="demand"):
            ask(load(path("vote-default-count")))


def test_importance_tells_one_copy_from_all(ugfbn):
    found = ugfbn("importance", path("count-importance"), "--json").json
    valve, pump_fails = math.exp(-1e-4), -math.expm1(-0.01)
    assert found["birnbaum"]["pump"] == pytest.approx(valve)
    assert found["one_copy"]["pump"]["birnbaum"] == pytest.approx(valve * pump_fails**2)
    assert re.search("all 3.*one", ugfbn("importance", path("count-importance")).out, re.S)


@pytest.mark.parametrize(
    ("name", "node", "words"),
    [
        ("level-1-in-series", "controller", "default level 1"),
        ("parallel-half", "s", "use sum"),
        ("parallel-capacity", "small", "counts for nothing"),
        ("bridge-default", "s", "not just a connection"),
        ("evidence-vs-rate", "x", "its own record"),
        ("bare-units", "x", "120 FIT"),
        ("bare-units", "x", "repair time"),
        ("nonrepair-steady", "frame", "never repaired"),
        ("repair-ccf", "x", "as one event"),
        ("test-phase", "valve", "flatters"),
        ("copied-subsystem", "s0", "24 subsystems"),
    ],
)
def test_a_slip_draws_its_finding(ugfbn, name, node, words):
    findings = ugfbn("check", path(name), "--json").json["findings"]
    assert any(each["node"] == node and words in each["meaning"] + each["fix"] for each in findings)
    assert words in ugfbn("evaluate", path(name)).err


def test_a_finding_is_for_the_time_asked_about():
    model = build({"a": {"failure_rate": 1e-5, "test_interval": 1000}}, mission_time=3000)
    assert (review(model), len(review(model, 3010))) == ([], 1)


def test_the_cases_and_the_docs_examples_draw_no_finding(tmp_path):
    texts = "".join(page.read_text(encoding="utf-8") for page in (Path(__file__).parents[3] / "docs").glob("*.md"))
    examples = []
    for text in re.findall(r"```yaml\n(format: 1.*?)```", texts, re.S):
        examples.append(tmp_path / f"{len(examples)}.yaml")
        examples[-1].write_text(text, encoding="utf-8")
    assert examples
    assert [finding for each in (*CASE_NAMES, *examples) for finding in review(load(each))] == []


@pytest.mark.parametrize(
    ("bare", "with_unit"),
    [
        ({"failure_rate": 1e-4, "test_interval": 0.5}, {"test_interval": "30 minutes"}),
        ({"failure_rate": 2}, {"failure_rate": "2 per hour"}),
        ({"failure_rate": 1e-4, "repair_rate": 4}, {"repair_rate": "MTTR 15 minutes"}),
        (
            {"failure_rate": 1e-5, "count": 2, "combine": "standby", "standby_failure_rate": 50},
            {"standby_failure_rate": "50 per hour"},
        ),
        ({"reliability": 0.005}, {"reliability": "0.5%"}),
        (
            {"life": {"distribution": "weibull", "shape": 2, "scale": 2}},
            {"life": {"distribution": "weibull", "shape": 2, "scale": "2 hours"}},
        ),
    ],
)
def test_a_value_whose_unit_is_written_is_not_doubted_even_once_saved(tmp_path, bare, with_unit):
    assert len(review(build({"a": bare}, mission_time=8760))) == 1
    model = build({"a": bare | with_unit}, mission_time=8760)
    for ending in ("yaml", "json", "xlsx"):
        save(model, tmp_path / f"saved.{ending}")
        saved = load(tmp_path / f"saved.{ending}")
        assert (review(saved), saved.components) == ([], model.components)
    assert review(model) == review(pickle.loads(pickle.dumps(model))) == review(load(path("drone-with-checks"))) == []


def test_a_unit_in_a_lists_heading_is_a_written_unit(tmp_path):
    (tmp_path / "checks.csv").write_text("Part,Failure rate (per hour),Test interval (minutes)\nMotor,1e-4,30\n")
    assert review(load(tmp_path / "checks.csv")) == []


def test_copies_of_a_subsystem_are_named_once_at_the_highest_level():
    parts = {name: {"reliability": 0.9} for name in "abc"}
    copies = {f"pair {at}": {"rule": "parallel", "inputs": ["a", "b"][:: at or -1]} for at in range(2)}
    copies |= {f"train {at}": {"rule": "series", "inputs": [f"pair {at}", "c"]} for at in range(2)}
    found = review(build(parts, copies | {"both": {"rule": "parallel", "inputs": ["train 0", "train 1"]}}))
    assert ["'train 0', 'train 1' list the same parts" in each.meaning for each in found] == [True]
    trains = {f"train {name}": {"rule": "series", "inputs": [name, "c"]} for name in "ab"}
    assert review(build(parts, trains | {"both": {"rule": "parallel", "inputs": list(trains)}})) == []
