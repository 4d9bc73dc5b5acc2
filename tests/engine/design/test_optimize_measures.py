"""The best design by each measure, against closed forms and against trying every design."""

import itertools
import math

import pytest

from engine import Scenario, UgfbnError, evaluate, load, optimize
from engine.analysis.measures import measure_value
from engine.model.measure import MEASURES
from tests.support.designs import every_design, random_problem, within
from tests.support.models import build


def pumps(**keys):
    pump = {"failure_rate": 1e-3, "count_range": [1, 5], "resources": {"cost": 10}, **keys}
    return build({"pump": pump}, mission_time=1000)


def test_a_limit_on_the_mean_life_takes_the_harmonic_number_of_copies():
    best = optimize(pumps(), measure="mean_time_to_failure", minimize="cost", limit=2000, front="cost")
    assert (best.status, best.counts) == ("optimal", {"pump": 4})
    assert [each.value for each in best.front] == pytest.approx(
        [1000 * sum(1 / k for k in range(1, n + 1)) for n in range(1, 6)]
    )
    assert best.to_dict()["reliability"] is None


def test_pfdavg_is_the_mean_over_a_test_interval_and_takes_a_limit():
    best = optimize(pumps(failure_rate=1e-4, test_interval=1000), measure="pfd_average", minimize="cost", limit=0.01)
    assert best.counts == {"pump": 2}
    assert best.value == pytest.approx(1 + 2 * math.expm1(-0.1) / 0.1 - math.expm1(-0.2) / 0.2)


def test_a_design_that_is_never_up_does_not_win_by_having_no_outages():
    model = pumps(repair_time=10, combine="k_of_n", k=2, count=3)
    assert optimize(model, measure="failures_per_year", budgets={"cost": 20}).counts == {"pump": 2}
    nothing = optimize(model, measure="failures_per_year", budgets={"cost": 10})
    assert nothing.status == "infeasible"
    assert nothing.to_dict()["value"] is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "key"),
    [
        ("shutdown-function", "pfh"),
        ("shutdown-function", "pfd_average"),
        ("pumping-station", "reliability"),
        ("pumping-station", "production_availability"),
    ],
)
def test_the_optimum_is_the_best_of_every_design_within_budget(case, key):
    model = load(case)
    spans = {
        name: range(part.count_range[0], part.count_range[1] + 1)
        for name, part in model.components.items()
        if part.count_range
    }
    losses = []
    for choice in itertools.product(*spans.values()):
        counts = dict(zip(spans, choice, strict=True))
        cost = sum(
            part.resources.get("cost", 0) * counts.get(name, part.count) for name, part in model.components.items()
        )
        if cost <= model.header.budgets["cost"]:
            losses.append(measure_value(model, MEASURES[key], scenario=Scenario(counts=counts)).loss)
    best = optimize(model, measure=key)
    assert (best.status, best.unreliability) == ("optimal", pytest.approx(min(losses), rel=1e-7))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_share_served_is_optimised_over_every_level_below_the_demand(seed):
    data = random_problem(seed)
    data = {key: value for key, value in data.items() if key != "min_reliability"}
    model, fitting = load(data), within(every_design(data), data.get("budgets", {}))
    if not fitting:
        return
    # With no time to average over, the tree is searched.
    shortfall = min(
        evaluate(model, 0, scenario=Scenario(counts=counts)).expected_shortfall[0] for counts, *_ in fitting
    )
    best = optimize(model, measure="production_availability", time=0)
    found = evaluate(model, 0, scenario=Scenario(counts=best.counts)).expected_shortfall[0]
    assert (best.status, found) == ("optimal", pytest.approx(shortfall, rel=1e-9, abs=1e-14))


@pytest.mark.slow
def test_a_mean_with_too_many_designs_to_try_starts_from_the_best_at_the_end():
    parts = {
        f"p{at}": {
            "failure_rate": 1e-4 * (1 + at % 7),
            "repair_time": 10,
            "count_range": [1, 3],
            "resources": {"cost": 1 + at % 5},
        }
        for at in range(25)
    }
    model = build(parts, {"line": {"rule": "series", "inputs": [*parts]}}, mission_time=8760, budgets={"cost": 130})
    best = optimize(model, measure="availability", time_limit=4)
    assert (best.status, best.counts) == ("feasible", optimize(model).counts)


def test_what_cannot_be_optimised_is_refused_by_name():
    worn = {"life": {"distribution": "weibull", "shape": 2, "scale": 1000}, "failure_rate": None, "count_range": [2, 3]}
    with pytest.raises(UgfbnError, match=r"compared by mean time to failure.*simulated"):
        optimize(pumps(repair_time=10, count=2, **worn), measure="mean_time_to_failure")
    for options in ({"method": "sqp"}, {"min_reliability": 0.9}, {"minimize": "cost"}):
        with pytest.raises(UgfbnError, match="PFH"):
            optimize(pumps(test_interval=100), measure="pfh", **options)
