import math

import numpy as np
import pytest

from engine import Scenario, UgfbnError, load, optimize
from engine.analysis.core.solving import Method
from engine.cases import case_content
from engine.design.problem import Problem, Question
from engine.formats.document import read_document
from tests.support.designs import every_design, random_problem
from tests.support.expected import FYFFE_WITH_ONE_TYPE, OPTIMA
from tests.support.models import build


@pytest.fixture(scope="module")
def px4():
    return load("px4-autopilot")


def pair(**header):
    parts = {
        "a": {"reliability": 0.9, "count_range": [1, 4], "resources": {"cost": 0.1}},
        "b": {"reliability": 0.8, "count_range": [1, 4], "resources": {"cost": 0.1}},
    }
    return build(parts, {"both": {"rule": "series", "inputs": ["a", "b"]}}, **header)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "budgets", "reliability"), [(case, *row) for case, rows in OPTIMA.items() for row in rows]
)
def test_the_known_optima_through_the_command_line(ugfbn, case, budgets, reliability):
    flags = [word for name, limit in budgets.items() for word in ("--budget", f"{name}={limit}")]
    answer = ugfbn("optimize", case, *flags, "--json").json
    assert answer["status"] == "optimal"
    assert answer["reliability"] == answer["upper_bound"] == pytest.approx(reliability, rel=1e-9)
    assert all(answer["totals"][name] <= limit for name, limit in budgets.items())


@pytest.mark.parametrize(("budgets", "reliability"), FYFFE_WITH_ONE_TYPE)
def test_fyffe_with_one_type_per_stage(budgets, reliability):
    data = read_document(case_content("fyffe").decode(), "fyffe").data
    for stage in data["subsystems"]["system"]["inputs"]:
        data["subsystems"][stage]["one_type"] = True
    result = optimize(load(data), budgets=budgets)
    assert (result.status, result.reliability) == ("optimal", pytest.approx(reliability, rel=1e-9))


def test_one_run_gives_all_33_fyffe_optima():
    front = optimize(load("fyffe"), front="weight").front_frame()
    for budgets, reliability in OPTIMA["fyffe"]:
        assert front[front.weight <= budgets["weight"]].reliability.max() == pytest.approx(reliability, rel=1e-9)


def test_a_total_that_equals_its_budget_is_within_it():
    result = optimize(pair(), budgets={"cost": 0.3})
    assert (result.counts, result.totals) == ({"a": 1, "b": 2}, {"cost": 0.3})


def test_a_reliability_that_equals_its_target_reaches_it():
    result = optimize(pair(), minimize="cost", min_reliability=0.9 * 0.96)
    assert (result.status, result.counts, result.lower_bound) == ("optimal", {"a": 1, "b": 2}, 0.3)


def test_locks_and_scenarios():
    result = optimize(pair(budgets={"cost": 0.5}), locked={"b": 1}, scenario=Scenario(rate_factor=2))
    assert result.counts == {"a": 4, "b": 1}
    assert result.reliability == pytest.approx((1 - 0.19**4) * 0.64)
    assert optimize(pair(budgets={"cost": 0.5}), budgets={"cost": math.inf}).counts == {"a": 4, "b": 4}


def test_designs_are_told_apart_however_reliable():
    parts = {
        name: {"failure_probability": chance, "count_range": [1, 9], "resources": {"cost": 1}}
        for name, chance in (("a", 1e-10), ("b", 1e-20))
    }
    result = optimize(build(parts, {"both": {"rule": "series", "inputs": ["a", "b"]}}), budgets={"cost": 9})
    assert result.counts == {"a": 6, "b": 3}
    assert result.unreliability == pytest.approx(2e-60, rel=1e-12, abs=0)


def test_fourteen_stages_on_one_shared_supply_are_proved():
    data = read_document(case_content("fyffe").decode(), "fyffe").data
    data["components"]["supply"] = {"reliability": 0.99}
    stages = data["subsystems"]["system"]["inputs"]
    data["subsystems"] |= {f"fed {stage}": {"rule": "series", "inputs": [stage, "supply"]} for stage in stages}
    data["subsystems"]["system"]["inputs"] = [f"fed {stage}" for stage in stages]
    result = optimize(load(data), time_limit=math.inf)
    assert (result.status, result.reliability) == ("optimal", pytest.approx(0.99 * OPTIMA["fyffe"][-1][1], rel=1e-9))


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (30, "The cheapest design costs 36.3 M$, and the budget is 30."),
        (36.3, "The best within budget reaches 0.875, and the target is 0.9."),
    ],
)
def test_infeasible_explains_itself(ugfbn, cost, message):
    answer = ugfbn("optimize", "px4-autopilot", "--budget", f"cost={cost}", "--json").json
    assert (answer["status"], answer["proved"], answer["message"]) == ("infeasible", True, message)
    assert message in ugfbn("optimize", "px4-autopilot", "--budget", f"cost={cost}", "--front", "cost").out


def test_running_out_of_time_is_not_a_proof_of_infeasibility(px4):
    result = optimize(px4, time_limit=0)
    assert (result.status, result.proved) == ("infeasible", False)
    assert "may still exist" in result.message


def test_sqp_on_px4_lands_near_the_optimum_and_claims_nothing(px4):
    result = optimize(px4, method="sqp")
    assert (result.status, result.proved) == ("feasible", False)
    assert result.totals["cost"] <= 40
    assert 0.93 < result.reliability <= OPTIMA["px4-autopilot"][1][1] + 1e-12
    assert result.path[0].reliability == pytest.approx(0.8753742945342574)


@pytest.mark.slow
@pytest.mark.parametrize("evaluator", ["ugf-bn", "bn"])
def test_sqp_runs_on_the_network_methods(evaluator):
    assert optimize(pair(), budgets={"cost": 0.5}, method="sqp", evaluator=evaluator).counts == {"a": 2, "b": 3}


@pytest.mark.parametrize("seed", range(30))
def test_every_method_blends_whole_designs_between_whole_counts(seed):
    data = random_problem(seed)
    data["budgets"] = {}
    for subsystem in data["subsystems"].values():
        subsystem.pop("one_type", None)
    problem = Problem(load(data), Scenario(), {}, Question({}, None, None, None, False))
    counts = problem.low + np.random.default_rng(seed).choice([0, 0.3, 0.5, 1], len(problem.parts))
    blend = sum(
        reliability * math.prod(max(0, 1 - abs(whole[name] - x)) for name, x in zip(problem.parts, counts, strict=True))
        for whole, _, reliability in every_design(data)
    )
    for method in ("auto", "ugf-bn", "bn"):
        assert problem.chances(counts[None], Method(method))[0, 1] == pytest.approx(blend, abs=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budgets": {"cots": 1}}, "Did you mean 'cost'"),
        ({"budgets": {"cost": -1}}, "must be from 0"),
        ({"min_reliability": 90}, "from 0 to 1"),
        ({"minimize": "cost"}, "give a reliability"),
        ({"locked": {"both": 1}}, "is a subsystem"),
        ({"method": "anneal"}, "exact or sqp"),
    ],
)
def test_a_bad_question_names_its_cause(arguments, message):
    with pytest.raises(UgfbnError, match=message):
        optimize(pair(), **arguments)
