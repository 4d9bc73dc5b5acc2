"""Stages in series, of units whose capacities add, against a load curve."""

import itertools
import json
import random
from collections import Counter

import numpy as np
import pytest

from engine import load, optimize
from engine.design import search
from tests.support.designs import hard_design
from tests.support.models import model_data
from tests.support.samples import SAMPLES

FOLDER = SAMPLES / "designs"
PROBLEMS = [
    (name, *each.values()) for name, its in json.loads((FOLDER / "expected.json").read_text()).items() for each in its
]


@pytest.mark.parametrize(("name", "target", "cost"), [*PROBLEMS, ("coal-handling", 0.99, 17.05)])
def test_the_standard_problems_are_proved_at_their_listed_cost(name, target, cost):
    best = optimize(load(FOLDER / name if "." in name else name), min_reliability=target, minimize="cost")
    assert (best.status, best.totals["cost"], best.lower_bound) == ("optimal", cost, cost)
    assert best.reliability >= target


def plant(rng):
    """Also every design's cost and reliability, from each stage's own binomial sums."""
    loads = {level: rng.randint(1, 9) for level in rng.sample(range(15, 110, 5), 3)}
    parts, stages, costs, meets = {}, {}, np.zeros(1), np.ones((1, 3))
    for stage in range(3):
        kinds = {
            f"s{stage}v{at}": (rng.uniform(0.7, 0.99), rng.randint(15, 90), rng.randint(5, 400)) for at in range(3)
        }
        for name, (chance, level, cost) in kinds.items():
            parts[name] = {"reliability": chance, "level": level, "resources": {"cost": cost}}
            parts[name] |= {"combine": "sum", "count": 0, "count_range": [0, 3]}
        stages[f"s{stage}"] = {"rule": "sum", "inputs": list(kinds), "one_type": (one_type := rng.random() < 0.25)}
        options = []
        for counts in itertools.product(range(4), repeat=3):
            units, chances = (
                [kind for kind, count in zip(kinds.values(), counts, strict=True) for _ in range(count)],
                {0: 1.0},
            )
            for chance, level, _ in units:
                before, chances = chances, Counter({total: p * (1 - chance) for total, p in chances.items()})
                chances.update({total + level: p * chance for total, p in before.items()})
            if not one_type or np.count_nonzero(counts) < 2:
                tails = (sum(p for total, p in chances.items() if total >= level) for level in loads)
                options.append([sum(unit[2] for unit in units), *tails])
        options = np.array(options)
        costs, meets = np.add.outer(costs, options[:, 0]).ravel(), (meets[:, None] * options[:, 1:]).reshape(-1, 3)
    demand = [{"level": level, "weight": weight} for level, weight in loads.items()]
    data = model_data(parts, stages | {"all": {"rule": "series", "inputs": list(stages)}}, demand=demand)
    return load(data), costs, np.average(meets, axis=1, weights=list(loads.values()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_small_plants_equal_enumeration_and_their_bounds_hold_at_every_step(seed, monkeypatch):
    # So that even these are left to the search with bounds, and it runs out of room.
    monkeypatch.setattr(search, "_QUICK_TRY_WIDTH", 1)
    monkeypatch.setattr(search, "_FIRST_WIDTH", 1)
    monkeypatch.setattr("engine.design.optimizer._REPORT_SECONDS", 0)
    rng = random.Random(seed)
    model, costs, chances = plant(rng)
    target, budget, steps = (
        rng.uniform(0.7, 0.999) * chances.max(),
        float(np.quantile(costs, rng.uniform(0.02, 0.5))),
        [],
    )
    least, most = costs[chances >= target].min(), chances[costs <= budget].max()
    cheapest = optimize(model, min_reliability=target, minimize="cost", progress=steps.append)
    best = optimize(model, budgets={"cost": budget}, progress=steps.append)
    assert (cheapest.status, best.status, cheapest.totals["cost"]) == ("optimal", "optimal", least)
    assert cheapest.reliability == pytest.approx(chances[costs <= least].max(), rel=1e-10)
    assert best.reliability == pytest.approx(most, rel=1e-10)
    for each in (*steps, best):
        assert (each.lower_bound or 0) <= least
        assert each.upper_bound >= (most if each.budgets else chances.max()) * (1 - 1e-10)
    front = optimize(model, front="cost")
    assert front.front_proved
    assert front.front[-1].reliability == pytest.approx(chances.max(), rel=1e-10)
    for design in front.front[::7]:
        assert design.reliability == pytest.approx(chances[costs <= design.totals["cost"]].max(), rel=1e-10)


def test_a_search_with_no_time_says_that_none_was_found_yet():
    result = optimize(load(FOLDER / "lev5-mixed.yaml"), min_reliability=0.999, minimize="cost", time_limit=0)
    assert (result.status, result.proved) == ("infeasible", False)
    assert result.message.startswith("None was found yet")


@pytest.mark.slow
def test_a_search_cut_short_is_no_worse_than_sqp(monkeypatch):
    monkeypatch.setattr("engine.design.sqp.MOST_ITERATIONS", 5)
    model = load(hard_design())
    ours = optimize(model, time_limit=3)
    assert ours.upper_bound >= ours.reliability >= optimize(model, method="sqp").reliability


def test_a_search_that_stops_at_its_first_design_already_has_a_bound(monkeypatch):
    def stop(_):
        raise search._OutOfTime

    monkeypatch.setattr(search, "_FIRST_TRY_WIDTH", 1)
    monkeypatch.setattr(search, "_FIRST_TRY_SECONDS", 60)
    monkeypatch.setattr(search.Search, "_start_greedily", stop)
    monkeypatch.setattr(search.Search, "_try_sqp", lambda _: None)
    # The published optimum is 0.986811.
    assert 0.98681 < optimize(load("fyffe")).upper_bound < 0.999
