"""Random fault trees with shared events, against a truth table."""

import random

import numpy as np
import pytest

from engine import LimitError, UgfbnError, diagnose, evaluate, importance, load, sweep
from engine.exact import compiler
from engine.exact.bdd import bounding, circuit_diagram
from tests.support.models import model_data

EVENTS = 12


def fault_tree(seed):
    """Also each node's state in every world, and the worlds' chances."""
    rng, worlds = random.Random(seed), np.arange(2**EVENTS)
    parts = {f"e{at}": {"failure_probability": 10 ** rng.uniform(-3, -0.4)} for at in range(EVENTS)}
    is_up, gates = {name: worlds >> at & 1 for at, name in enumerate(parts)}, {}
    chances = np.prod(
        [np.where(is_up[n], 1 - p["failure_probability"], p["failure_probability"]) for n, p in parts.items()], axis=0
    )
    for at in range(22):
        rule = rng.choice(["series", "parallel"] * 4 + ["k_of_n"] * 2 + ["xor", "table"] * (seed % 2))
        inputs = rng.sample([*is_up], rng.randint(2, 4)) if at < 21 else [*gates][-4:]
        ups = sum(is_up[each] for each in inputs)
        gates[name := f"g{at}"] = {"rule": rule, "inputs": inputs} | ({"k": 2} if rule == "k_of_n" else {})
        is_up[name] = (
            1
            * {
                "series": ups == len(inputs),
                "parallel": ups > 0,
                "k_of_n": ups > 1,
                "xor": ups != len(inputs) - 1,
                "table": ups == 0,
            }[rule]
        )
        if rule == "table":
            rows = [{"when": [0] * len(inputs), "then": "up"}, {"when": ["*"] * len(inputs), "then": "down"}]
            gates[name] |= {"states": ["down", "up"], "rows": rows}
    return load(model_data(parts, gates, demand=1)), is_up, chances


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_simplified_circuit_has_the_same_probability_and_importance(seed, solver, monkeypatch):
    # So that orders run out of room, and are tried again in pairs.
    monkeypatch.setattr(circuit_diagram, "_CAPACITIES", (20, 30, 40, 60))
    monkeypatch.setattr(circuit_diagram, "QUICK_NODES", 30)
    model, is_up, chances = fault_tree(seed)
    failed = chances * (1 - is_up[model.top])
    assert evaluate(model).unreliability[0] == pytest.approx(failed.sum(), rel=1e-12, abs=0)
    ranked = importance(model).to_frame().birnbaum
    for name in model.components_below(model.top):
        worst, best = (failed[is_up[name] == state].sum() / chances[is_up[name] == state].sum() for state in (0, 1))
        assert ranked[name] == pytest.approx(worst - best, abs=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_every_node_gets_its_posterior(seed, diagnosis_route):
    (model, is_up, chances), rng = fault_tree(seed), random.Random(seed)
    world = rng.randrange(2**EVENTS)
    seen = {name: int(is_up[name][world]) for name in rng.sample([*is_up], 3)}
    given = chances * np.all([is_up[name] == state for name, state in seen.items()], axis=0)
    result = diagnose(model, seen)
    assert (result.evidence_probability, result.note) == (pytest.approx(given.sum(), rel=1e-11), None)
    for name, states in is_up.items():
        for ours, weights in ((result.prior, chances), (result.posterior, given)):
            truth = [weights[states == level].sum() / weights.sum() for level in result.levels[name]]
            assert ours[name] == pytest.approx(truth, rel=1e-10, abs=0)
    with pytest.raises(UgfbnError, match="cannot happen"):
        diagnose(model, {model.top: 7})


@pytest.fixture
def past_the_limit(monkeypatch):
    def refuse(*_):
        raise LimitError("Too entangled.")

    monkeypatch.setattr(compiler, "_solve_region", refuse)
    monkeypatch.setattr(bounding, "_FIRST_WIDTH", 2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_bounds_hold_when_cut_short_and_close_with_time(seed, past_the_limit):
    model, is_up, chances = fault_tree(seed)
    truth = chances[is_up[model.top] == 0].sum()
    (low, high), (closer_low, closer_high) = (
        evaluate(model, bounds_time=each).intervals.unreliability[0] for each in (1e-9, 20)
    )
    assert low * (1 - 1e-12) <= closer_low <= truth * (1 + 1e-12)
    assert truth * (1 - 1e-12) <= closer_high <= high * (1 + 1e-12)
    assert closer_high <= 1.002 * closer_low


def test_bounds_are_marked_and_hold_at_other_rates(past_the_limit):
    pairs = {name: {"rule": "parallel", "inputs": list(name)} for name in ("ab", "cd", "aed", "bec")}
    parts = {name: {"reliability": 0.9} for name in "abcde"}
    bridge, factors = (
        load(model_data(parts, pairs | {"all": {"rule": "series", "inputs": list(pairs)}})),
        np.array([0.01, 1, 30]),
    )
    result, p = sweep(bridge, "rate", factors, bounds_time=1e-9), 0.9**factors
    low, high = result.intervals.reliability.T
    truth = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert np.all((low <= truth + 1e-15) & (truth <= high + 1e-15))
    assert (result.exact, result.to_dict()["bounded"]) == (False, True)
    with pytest.raises(LimitError):
        evaluate(bridge, bounds_time=0)
