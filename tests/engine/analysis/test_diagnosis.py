import itertools
import random

import numpy as np
import pytest

from engine import UgfbnError, diagnose, load
from tests.support.enumeration import component_outcomes, every_world, on_levels, subsystem_outcomes
from tests.support.models import build, random_model
from tests.support.samples import SAMPLES


def in_pgmpy(data):
    """Built from the format's definitions, with no part of the engine. Also each node's levels."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork

    nodes, levels, network = {**data["components"], **data["subsystems"]}, {}, DiscreteBayesianNetwork()
    for name, node in nodes.items():
        parents = node.get("inputs", [])
        columns = (
            [dict(component_outcomes(node, 500))]
            if not parents
            else [
                dict(subsystem_outcomes(node, list(each), nodes))
                for each in itertools.product(*map(levels.get, parents))
            ]
        )
        levels[name] = sorted(set().union(*columns))
        table = np.clip([[column.get(level, 0) for column in columns] for level in levels[name]], 0, 1)
        network.add_node(name)
        network.add_edges_from((parent, name) for parent in parents)
        network.add_cpds(
            TabularCPD(name, len(table), table, parents or None, [len(levels[p]) for p in parents] or None)
        )
    return VariableElimination(network), levels


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("seed", range(40))
def test_posteriors_equal_pgmpys(seed, diagnosis_route):
    data, rng = random_model(seed), random.Random(seed)
    worlds, weights = zip(*every_world(data, 500, data["top"]), strict=True)
    (world,) = rng.choices(worlds, np.maximum(weights, 0))
    seen = {name: world[name] for name in rng.sample(sorted(world), rng.randint(1, 3))}
    result = diagnose(load(data), {name: float(level) for name, level in seen.items()})
    inference, levels = in_pgmpy(data)
    evidence = {name: levels[name].index(level) for name, level in seen.items()}
    matching = [weight for each, weight in zip(worlds, weights, strict=True) if each.items() >= seen.items()]
    assert result.evidence_probability == pytest.approx(sum(matching))
    for name in levels.keys() - seen.keys():
        for ours, given in ((result.posterior, evidence), (result.prior, {})):
            chances = inference.query([name], given, show_progress=False).values
            possible = {level: chance for level, chance in zip(levels[name], chances, strict=True) if chance > 1e-15}
            assert ours[name] == pytest.approx(on_levels(possible, result.levels[name].tolist()), abs=1e-10)


def test_the_likeliest_cause_by_bayes_rule(ugfbn):
    parts = {"a": {"reliability": 0.9}, "b": {"reliability": 0.99}, "c": {"reliability": 0.5}}
    model = build(parts, {"all": {"rule": "series", "inputs": list(parts)}})
    causes = diagnose(model, {"all": "failed", "c": ">0"}).causes
    assert [(each.node, each.posterior) for each in causes] == [
        ("a", pytest.approx(0.1 / 0.109)),
        ("b", pytest.approx(0.01 / 0.109)),
    ]
    # With the cross link down, a is down in a failed bridge with 0.1 × 0.19 / 0.19².
    found = ugfbn("diagnose", "bridge", "--observe", "network=failed", "--observe", "e=0", "--json").json
    assert found["posterior"]["a"] == pytest.approx([0.1 / 0.19, 0.09 / 0.19])
    assert found["posterior"]["e"] == [1, 0]
    assert "52.6%" in ugfbn("diagnose", "bridge", "--observe", "network=<1", "--observe", "e=<=0").out


@pytest.mark.parametrize(
    "seen, cause",
    [
        ({"upper": "working", "a": "failed"}, "cannot happen in the model: upper is working and a is failed"),
        ({"a": 7}, "a is 7"),
        ({"a": "wroking"}, "Did you mean 'working'"),
        ({"uper": 0}, "Did you mean 'upper'"),
    ],
)
def test_impossible_or_mistyped_evidence_is_explained(seen, cause):
    with pytest.raises(UgfbnError, match=cause):
        diagnose(load("bridge"), seen)


def test_members_of_a_common_cause_are_ranked_whichever_nodes_are_asked_for():
    model = build(
        {"a": {"reliability": 0.81}, "b": {"reliability": 0.81}, "c": {"reliability": 0.99}},
        {"pair": {"rule": "parallel", "inputs": ["a", "b"]}, "top": {"rule": "series", "inputs": ["pair", "c"]}},
        common_causes={"fire": {"members": ["a", "b"], "beta": 0.5}},
    )
    pair_down = 0.1 + 0.9 * 0.1**2
    expected = (pair_down + (0.19 - pair_down) * 0.01) / (1 - (1 - pair_down) * 0.99)
    causes = {cause.node: cause.posterior for cause in diagnose(model, {"top": 0}, nodes=()).causes}
    assert [causes["a"], causes["b"]] == pytest.approx([expected] * 2)


def test_subsystems_past_the_limit_are_left_out_and_counted(monkeypatch):
    monkeypatch.setattr("engine.analysis.diagnosis.posteriors._Whole.solve", lambda *_: None)
    monkeypatch.setattr("engine.analysis.diagnosis.posteriors_by_tape._MOST_GATES_SOLVED", 0)
    model = build(
        {name: {"reliability": 0.9} for name in ("a", "b", "shared")},
        {
            "left": {"rule": "series", "inputs": ["a", "shared"]},
            "right": {"rule": "series", "inputs": ["b", "shared"]},
            "top": {"rule": "parallel", "inputs": ["left", "right"]},
        },
    )
    result = diagnose(model, {"top": 0})
    left_out = {"left", "right", "top"} - set(result.posterior)
    assert {"left", "right"} <= left_out
    assert result.note.startswith(f"{len(left_out)} nodes that share parts are left out")
    assert result.posterior["shared"][0] == pytest.approx(0.1 / (0.1 + 0.9 * 0.1**2))


def test_no_node_is_left_out_of_a_network_that_shares_its_parts():
    model = load(SAMPLES / "formats/diagnose-leaves-nodes-out.bif", top="s199", demand="ok")
    found = diagnose(model, {"s199": "bad"}).posterior
    assert len(found) == 200
    assert dict(zip(model.state_levels("s131"), found["s131"], strict=True))["bad"] == pytest.approx(0.3310168888)


@pytest.mark.slow
def test_a_network_of_250_entangled_gates_is_diagnosed_whole():
    model = load(SAMPLES / "formats/diagnose-slow-250-gates.bif", top="n249", demand="ok")
    found = diagnose(model, {f"n{at}": "ok" for at in range(246, 250)})
    assert len(found.posterior) == 250
    # From pyAgrum's variable elimination, one observation at a time, allowed 16 GB.
    assert found.evidence_probability == pytest.approx(0.5324383635767075, rel=1e-10)
