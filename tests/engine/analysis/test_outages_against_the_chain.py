"""Every figure for a repaired system, beside the whole system's Markov chain."""

import itertools

import numpy as np
import pytest

from engine import (
    Scenario,
    availability,
    cut_sets,
    diagnose,
    evaluate,
    first_failure,
    importance,
    limits,
    load,
    mean_time_to_failure,
    optimize,
    save,
)
from tests.support.whole_chain import WholeChain, repaired_model


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_how_often_how_long_and_how_soon(seed):
    data = repaired_model(seed)
    model, chain = load(data), WholeChain(data)
    spans = {"mission": chain.mean_until(300), "steady_state": chain.steady()}
    for node, demand in (("top", data["demand"]), ("x", 2), ("a", 1)):
        asked, is_up = {"node": node, "scenario": Scenario(demand=demand)}, chain.is_up(node, demand)
        if not is_up[0]:
            continue
        assert evaluate(model, [40], **asked).unreliability[0] == close(chain.at(40)[~is_up].sum())
        found = availability(model, **asked)
        for span, chances in spans.items():
            average, outages = getattr(found, span), chain.outages(chances, is_up)
            rate = sum(outages.values())
            assert average.unavailability == close(chances[~is_up].sum())
            assert average.failures_per_year == close(8760 * rate)
            assert average.mean_up_hours == close(chances[is_up].sum() / rate)
            assert average.mean_down_hours == close(chances[~is_up].sum() / rate)
            assert sum(each.failures_per_year for each in average.causes) == close(8760 * rate)
            for each in average.causes:
                if each.node in model and [each.node] != data.get("common_causes", {}).get("g", {}).get("members"):
                    assert each.failures_per_year == close(8760 * outages.get(each.node, 0))
        assert found.mission.expected_failures == close(300 * sum(chain.outages(spans["mission"], is_up).values()))
        first = first_failure(model, [25, 300, 2000], **asked)
        assert first.exact
        assert first.reliability == close([chain.at(time, is_up).sum() for time in (25, 300, 2000)])
        assert mean_time_to_failure(model, **asked).hours == close(chain.mean_first_outage(is_up))


CREWED = [seed for seed in range(14) if seed % 3]


@pytest.mark.slow
@pytest.mark.parametrize("seed", CREWED)
def test_no_other_question_takes_a_crews_members_for_independent(seed, tmp_path):
    data = repaired_model(seed)
    model, chain = load(data), WholeChain(data)
    chances, is_down = chain.at(300), ~chain.is_up("top", data["demand"])
    level = {name: np.array([each[name] for each in chain.levels]) for name in chain.levels[0]}
    for method in ("bn", "ugf-bn"):
        assert evaluate(model, method=method).unreliability[0] == close(chances[is_down].sum())
    low, high = evaluate(model, method="monte-carlo", samples=50_000).intervals.unreliability[0]
    assert 1.5 * low - high / 2 <= chances[is_down].sum() <= 1.5 * high - low / 2
    found = diagnose(model, {"top": f"<{data['demand']}"})
    for name, levels in ((name, found.levels[name]) for name in level):
        assert found.posterior[name] == close(
            [chances[is_down & (level[name] == x)].sum() / chances[is_down].sum() for x in levels]
        )
    halving = importance(model).to_frame()["halving_effect"]
    for name in data["crews"]["k"]["members"]:
        halved = data | {"components": data["components"] | {name: dict(data["components"][name])}}
        halved["components"][name]["failure_rate"] /= 2
        other = WholeChain(halved)
        change = chances[is_down].sum() - other.at(300)[~other.is_up("top", data["demand"])].sum()
        assert halving[name] == pytest.approx(change, rel=1e-7, abs=1e-13)
    independent = load(data | {"common_causes": {}})
    other = WholeChain(data | {"common_causes": {}})
    cuts = cut_sets(independent).cut_sets
    assert cuts
    for cut in cuts:
        is_low = [all(each[name] <= most for name, most in cut.levels.items()) for each in other.levels]
        assert cut.probability == close(other.at(300)[is_low].sum())
    for ending in ("xlsx", "yaml"):
        save(model, tmp_path / f"saved.{ending}")
        assert evaluate(load(tmp_path / f"saved.{ending}")).unreliability[0] == close(chances[is_down].sum())
    save(
        load(data | {"subsystems": data["subsystems"] | {"top": {"rule": "series", "inputs": ["x"]}}}),
        tmp_path / "n.bif",
    )
    at_0 = evaluate(load(tmp_path / "n.bif", top="x", demand="level_0")).reliability[0]
    assert at_0 == close(chances[level["x"] == 0].sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", CREWED[:4])
@pytest.mark.parametrize("average", [False, True])
def test_the_optimiser_allows_for_the_wait(seed, average):
    data = repaired_model(seed) | {"budgets": {"cost": 3}}
    free = data["crews"]["k"]["members"][:2]
    for name in free:
        data["components"][name] |= {"count_range": [1, 2], "resources": {"cost": 1}}
    tried = []
    for counts in (each for each in itertools.product([1, 2], repeat=2) if sum(each) <= 3):
        parts = {name: data["components"][name] | {"count": n} for name, n in zip(free, counts, strict=True)}
        alone = data.get("common_causes", {}).get("g", {}).get("members", ())
        is_void = len(alone) == 1 and (data["components"] | parts)[alone[0]]["count"] == 1
        chain = WholeChain(
            data | {"components": data["components"] | parts} | ({"common_causes": {}} if is_void else {})
        )
        tried.append((chain.mean_until(300) if average else chain.at(300))[~chain.is_up("top", data["demand"])].sum())
    best = optimize(load(data), average=average)
    assert (best.proved, best.unreliability) == (True, close(min(tried)))


def test_a_scenario_changes_repairs_and_crews_as_the_file_would():
    data = repaired_model(10)
    scenario = Scenario(repair_factor=2, repair_factors={"a": 3}, crew_sizes={"k": 3})
    found = availability(load(data), scenario=scenario).steady_state
    data["crews"]["k"]["size"] = 3
    for name in "abcd":
        data["components"][name]["repair_time"] *= 6 if name == "a" else 2
    for step in data["components"]["m"]["transitions"][3:]:
        step["rate"] /= 2
    chain = WholeChain(data)
    assert found.unavailability == close(chain.steady()[~chain.is_up("top", data["demand"])].sum())


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1, 1e-3])
def test_past_the_limit_the_intervals_hold_the_truth_and_stay_narrow_when_outages_are_rare(monkeypatch, factor):
    """The truth is the exact chain's, checked above. Plain matrices have no digits left at a chance of 1e-20."""
    monkeypatch.setattr("engine.analysis.first_failure.estimates._WORK", 3e7)
    held = []
    for seed in (1, 2, 6, 8, 10, 15):
        data = repaired_model(seed) | {"demand": 1}
        for name in "abcd":
            data["components"][name]["failure_rate"] *= factor
        for step in data["components"]["m"]["transitions"][:3]:
            step["rate"] *= factor
        monkeypatch.setattr(limits, "FIRST_FAILURE_STATES", 100_000)
        truth, hours = first_failure(load(data)).unreliability[0], mean_time_to_failure(load(data)).hours
        monkeypatch.setattr(limits, "FIRST_FAILURE_STATES", 2)
        first, mean = first_failure(load(data)), mean_time_to_failure(load(data))
        assert not first.exact
        assert "estimate" in first.note
        low, high = first.unreliability_interval[0]
        assert high < 1.3 * low
        assert mean.interval[1] < 1.3 * mean.interval[0]
        held += [low <= truth <= high, mean.interval[0] <= hours <= mean.interval[1]]
    assert sum(held) >= len(held) - 2
