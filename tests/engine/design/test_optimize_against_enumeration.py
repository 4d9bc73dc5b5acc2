import itertools
from functools import cache
from types import SimpleNamespace

import pytest

from engine import load, optimize
from engine.design import search
from engine.design.tree import TooEntangled
from tests.support.designs import every_design, random_problem, within
from tests.support.models import model_data

CLOSE = 1e-11


@cache
def solved(seed):
    data = random_problem(seed)
    return data, load(data), every_design(data)


def assert_is_real(result, allowed):
    reliability = next(reliability for counts, _, reliability in allowed if counts == result.counts)
    assert result.reliability == pytest.approx(reliability, abs=CLOSE)


def assert_is_best(result, allowed):
    if not allowed:
        assert (result.status, result.proved) == ("infeasible", True)
        return
    best = max(reliability for *_, reliability in allowed)
    assert result.status == "optimal"
    assert result.reliability == pytest.approx(best, abs=CLOSE)
    assert_is_real(result, allowed)
    assert result.totals["cost"] == float(min(totals["cost"] for _, totals, r in allowed if r > best - 1e-14))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500))
def test_exact_equals_enumeration(seed):
    data, model, designs = solved(seed)
    allowed = within(designs, data["budgets"])
    assert_is_best(optimize(model), allowed)
    if not allowed:
        return
    result = optimize(model, front="mass", margins=True)
    assert_is_best(result, allowed)
    any_mass = within(designs, {name: limit for name, limit in data["budgets"].items() if name != "mass"})
    for _, totals, reliability in any_mass:
        reached = [point.reliability for point in result.front if point.totals["mass"] <= float(totals["mass"])]
        assert max(reached) >= reliability - CLOSE
    for point in result.front:
        assert_is_real(point, any_mass)
    for name, limit in data["budgets"].items():
        roomier = within(designs, {**data["budgets"], name: round(limit * 1.05, 9)})
        assert result.margins[name].reliability == pytest.approx(max(r for *_, r in roomier), abs=CLOSE)
    if (target := result.reliability * 0.93) > 0:
        cheapest = optimize(model, minimize="mass", min_reliability=target)
        assert cheapest.status == "optimal"
        assert cheapest.totals["mass"] == float(min(totals["mass"] for _, totals, r in allowed if r >= target))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500))
def test_cut_short_the_bound_is_never_below_the_optimum(seed, monkeypatch):
    data, model, designs = solved(seed)
    if not (allowed := within(designs, data["budgets"])):
        return
    best = max(reliability for *_, reliability in allowed)
    # A clock that ticks once per look, and passes so narrow that even these small models must be merged.
    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    monkeypatch.setattr(search, "_FIRST_WIDTH", 1 + seed % 3)
    for ticks in (0, 25, 60):
        result = optimize(model, time_limit=ticks)
        assert result.upper_bound >= best - CLOSE
        assert_is_real(result, allowed)
        assert result.status == "feasible" or result.reliability == pytest.approx(best, abs=CLOSE)
    if best > 0:
        cheapest = optimize(model, minimize="cost", min_reliability=best * 0.93, time_limit=40)
        least = min(totals["cost"] for _, totals, reliability in allowed if reliability >= best * 0.93)
        assert (cheapest.lower_bound or 0) <= float(least)
        assert not (cheapest.status == "infeasible" and cheapest.proved)


def test_a_search_whose_passes_never_finish_still_spends_the_budget_well(monkeypatch):
    def give_up(*_):
        raise search._OutOfTime

    monkeypatch.setattr(search.Search, "_run_pass", give_up)
    monkeypatch.setattr(search, "_GREEDY_SECONDS", 60)
    parts = {f"c{at}": {"reliability": 0.9, "count_range": [1, 4], "resources": {"cost": 1}} for at in range(20)}
    data = model_data(parts, {"all": {"rule": "series", "inputs": list(parts)}}, budgets={"cost": 45})
    result = optimize(load(data))
    assert (result.status, result.reliability) == ("feasible", pytest.approx(0.99**15 * 0.999**5))


@pytest.mark.parametrize("seed", range(40))
def test_the_last_resort_equals_enumeration(seed, monkeypatch):
    def refuse(_):
        raise TooEntangled

    monkeypatch.setattr(search, "build_tree", refuse)
    data, model, designs = solved(seed)
    assert_is_best(optimize(model), within(designs, data["budgets"]))


@pytest.mark.parametrize("seed", range(40))
def test_sqp_gives_a_real_design_and_never_says_optimal(seed):
    data, model, designs = solved(seed)
    allowed = within(designs, data["budgets"])
    result = optimize(model, method="sqp", time_limit=0.1)
    assert result.status == ("feasible" if allowed else "infeasible")
    if allowed:
        assert_is_real(result, allowed)
