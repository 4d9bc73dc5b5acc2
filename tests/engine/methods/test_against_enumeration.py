from collections import Counter

import numpy as np
import pytest

from engine import Scenario, evaluate, load
from engine.analysis.core.nodes import failure_chances
from engine.exact import compiler
from tests.support.enumeration import enumerate_model, on_levels
from tests.support.models import RULES, random_model

TIMES = [0, 500]


def assert_matches(result, data, node=None):
    for time, probabilities in zip(result.times, result.probabilities, strict=True):
        truth = enumerate_model(data, time, node)
        np.testing.assert_allclose(probabilities, on_levels(truth, result.levels), rtol=0, atol=1e-12)
    if not result.state_names[0]:
        assert result.levels.tolist() == [float(level) for level in truth]
    highest = max(truth)
    assert result.demand == float(highest)
    assert result.reliability[-1] == pytest.approx(truth[highest], abs=1e-12)
    shortfall = sum(float(highest - level) * chance for level, chance in truth.items())
    assert result.expected_shortfall[-1] == pytest.approx(shortfall, abs=1e-11)


def test_the_random_graphs_share_nodes_under_every_rule():
    rules_on_shared = Counter()
    for seed in range(150):
        subsystems = random_model(seed)["subsystems"]
        uses = Counter(name for subsystem in subsystems.values() for name in subsystem["inputs"])
        for subsystem in subsystems.values():
            rules_on_shared[subsystem["rule"]] += any(uses[n] > 1 and n in subsystems for n in subsystem["inputs"])
    assert all(rules_on_shared[rule] >= 15 for rule in RULES)


@pytest.mark.parametrize("seed", range(150))
def test_exact_methods_agree_with_enumeration(seed):
    data = random_model(seed)
    model = load(data)
    for method in ("auto", "ugf-bn", "bn"):
        assert_matches(evaluate(model, TIMES, method=method), data)


@pytest.mark.parametrize("seed", range(150, 300))
def test_decision_diagrams_agree_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(compiler, "plan_elimination", lambda *_: None)
    data = random_model(seed)
    assert_matches(evaluate(load(data), TIMES), data)


@pytest.mark.parametrize("seed", range(300, 340))
def test_every_node_agrees_with_enumeration(seed):
    data = random_model(seed)
    model = load(data)
    nodes = model.below(model.top)
    together = failure_chances(model, nodes, Scenario())
    for node in nodes:
        result = evaluate(model, node=node)
        assert_matches(result, data, node)
        assert together[node] == pytest.approx(result.unreliability[0], abs=1e-12)


@pytest.mark.slow
def test_monte_carlo_intervals_cover_at_their_stated_rate():
    covered, widths = [], []
    for seed in range(400):
        data = random_model(seed)
        truth = enumerate_model(data, 500)
        result = evaluate(load(data), method="monte-carlo", samples=4000, seed=seed)
        assert not result.exact
        mean = sum(float(level) * chance for level, chance in truth.items())
        if 0.01 < truth[max(truth)] < 0.99:
            bounds = result.intervals
            lowest = bounds.probabilities[0, result.levels.tolist().index(float(min(truth)))]
            pairs = [
                (bounds.reliability[0], truth[max(truth)]),
                (lowest, truth[min(truth)]),
                (bounds.expected_level[0], mean),
            ]
            covered.append([low <= value <= high for (low, high), value in pairs])
            widths.append(np.ptp(bounds.reliability))
    assert len(covered) > 250
    # Three standard errors round 95%. The upper bound catches intervals that are merely wide.
    rates = np.mean(covered, axis=0)
    assert np.all(rates > 0.91)
    assert np.all(rates < 0.995)
    assert max(widths) < 0.032
