import itertools
import json
import math
import random

import numpy as np
import pytest

from engine import Scenario, cut_sets, evaluate, importance, load
from tests.support.enumeration import component_outcomes, enumerate_model, every_world, subsystem_outcomes
from tests.support.models import build, model_data, random_component, random_model, random_subsystem


def failing(data, demand, **more):
    return sum(chance for level, chance in enumerate_model(data, 500, **more).items() if level < demand)


def middling_demand(data):
    levels = list(enumerate_model(data, 500))
    return levels[len(levels) // 2]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_every_measure_equals_enumeration_with_each_node_forced(seed, solver):
    data = random_model(seed)
    demand = middling_demand(data)
    model, scenario = load(data), Scenario(demand=float(demand))
    result, now = importance(model, [100, 500], scenario=scenario), failing(data, demand)
    assert set(result.nodes) == set(every_world(data, 500, data["top"])[0][0])
    for name, row in result.to_frame().iterrows():
        levels = list(enumerate_model(data, 500, name))
        worst, best = (failing(data, demand, forced={name: levels[end]}) for end in (0, -1))
        assert (row.birnbaum, row.improvement_potential) == pytest.approx((worst - best, now - best), abs=1e-12)
        if now > 1e-9:
            ratios = [1 - best / now, worst / now, now / best if best else math.inf]
            assert list(row[2:5]) == pytest.approx(ratios, rel=1e-7, abs=1e-9)
        if name in model.components:
            halved = evaluate(model, scenario=Scenario(demand=float(demand), rate_factors={name: 0.5}))
            assert row.halving_effect == pytest.approx(now - halved.unreliability[0], abs=1e-12)


def test_closed_forms_keep_their_digits_and_an_infinite_worth_stays_valid_json(ugfbn, tmp_path):
    parts = {name: {"failure_probability": q} for name, q in {"a": 1e-9, "b": 2e-9, "c": 1e-19}.items()}
    groups = {"pair": {"rule": "parallel", "inputs": ["a", "b"]}, "all": {"rule": "series", "inputs": ["pair", "c"]}}
    (tmp_path / "m.json").write_text(json.dumps(model_data(parts, groups)))
    found = ugfbn("importance", tmp_path / "m.json", "--json").json
    assert found["birnbaum"] == pytest.approx({"a": 2e-9, "b": 1e-9, "c": 1, "pair": 1, "all": 1}, rel=1e-8)
    assert found["risk_reduction_worth"]["a"] == pytest.approx(21)
    assert found["halving_effect"]["a"] == pytest.approx(1e-18, rel=1e-8, abs=0)
    assert found["halving_effect"]["pair"] is None
    assert found["single_points"] == {"c": "one copy"}
    assert [sorted(each["levels"]) for each in found["cut_sets"]] == [["a", "b"], ["c"]]
    run = ugfbn("importance", tmp_path / "m.json", "--top", "pair", "--json")
    assert json.loads(run.out, parse_constant=pytest.fail)["risk_reduction_worth"]["a"] == "Infinity"
    assert "∞" in ugfbn("importance", tmp_path / "m.json", "--top", "pair").out


def test_the_bridge_by_its_textbook_polynomial(solver):
    birnbaum, p = importance(load("bridge")).to_frame().birnbaum, 0.9
    assert birnbaum["e"] == pytest.approx((1 - (1 - p) ** 2) ** 2 - (1 - (1 - p * p) ** 2))
    found = cut_sets(load("bridge"))
    assert {"".join(sorted(each.levels)) for each in found.cut_sets} == {"ab", "cd", "ade", "bce"}
    assert found.is_complete


def test_wide_rules_and_long_sums():
    parts = {
        name: {"reliability": 0.9, "count": 12, "combine": "sum", "level": size} for name, size in [("a", 2), ("b", 3)]
    }
    model = build(parts, {"low": {"rule": "series", "inputs": ["a", "b"]}}, demand=21)
    enough = [sum(math.comb(12, n) * 0.9**n * 0.1 ** (12 - n) for n in range(least, 13)) for least in (11, 7)]
    assert list(importance(model).to_frame().birnbaum[["a", "b"]]) == pytest.approx(enough[::-1])
    assert [each.levels for each in cut_sets(model).cut_sets] == [{"a": 20}, {"b": 18}]


def test_forcing_that_would_open_a_gap_is_left_out_and_said():
    rows = [{"when": [0, 0], "then": "no"}, {"when": [1, 1], "then": "yes"}]
    subsystems = {"echo": {"rule": "series", "inputs": ["a"]}}
    subsystems["top"] = {"rule": "table", "inputs": ["a", "echo"], "states": ["no", "yes"], "rows": rows}
    result = importance(build({"a": {"reliability": 0.9}}, subsystems))
    assert result.nodes == ("a", "top")
    assert "does not cover" in result.note


def coherent_model(seed):
    rng = random.Random(seed)
    components = {f"c{at}": random_component(rng) for at in range(5)}
    for component in components.values():
        if component.get("combine") == "xor":
            component["combine"] = "parallel"
    nodes = dict(components)
    for at in range(5):
        inputs = rng.sample(list(nodes), 3) if at < 4 else list(nodes)[-3:]
        nodes[f"n{at}"] = random_subsystem(rng, inputs, nodes, rng.choice(["series", "parallel", "sum", "k_of_n"]))
    return model_data(components, {name: nodes[name] for name in nodes if name not in components}, mission_time=500)


@pytest.mark.parametrize("seed", range(40))
def test_cut_sets_are_the_likeliest_of_all_that_enumeration_finds(seed, solver):
    data = coherent_model(seed)
    demand, parts = middling_demand(data), data["components"]
    outcomes = {name: sorted(component_outcomes(part, 500)) for name, part in parts.items()}

    def fails(values):
        world = {name: outcomes[name][value][0] for name, value in zip(parts, values, strict=True)}
        for name, node in data["subsystems"].items():
            world[name] = subsystem_outcomes(node, [world[source] for source in node["inputs"]], {})[0][0]
        return world[data["top"]] < demand

    cuts = {values for values in itertools.product(*(range(len(each)) for each in outcomes.values())) if fails(values)}
    expected = {}
    for values in cuts:
        if not any((*values[:at], value + 1, *values[at + 1 :]) in cuts for at, value in enumerate(values)):
            pairs = [
                (name, value) for name, value in zip(parts, values, strict=True) if value < len(outcomes[name]) - 1
            ]
            key = frozenset((name, float(outcomes[name][value][0])) for name, value in pairs)
            expected[key] = math.prod(sum(chance for _, chance in outcomes[name][: value + 1]) for name, value in pairs)
    found = cut_sets(load(data), most=6, scenario=Scenario(demand=float(demand))).cut_sets
    chances = [each.probability for each in found]
    assert chances == pytest.approx(sorted(expected.values(), reverse=True)[:6])
    assert chances == pytest.approx([expected.pop(frozenset(each.levels.items())) for each in found])


def test_single_points_count_copies_and_common_causes():
    copies = {"one": {}, "spare": {"count": 2}, "chain": {"count": 3, "combine": "series"}, "twins": {"count": 2}}
    parts = {name: {"reliability": 0.9, **more} for name, more in copies.items()}
    groups = {"batch": {"members": ["twins"], "beta": 0.1}}
    model = build(parts, {"all": {"rule": "series", "inputs": list(parts)}}, common_causes=groups)
    assert cut_sets(model).single_points == {"one": "one copy", "chain": "one copy", "twins": "common cause"}


def test_an_incoherent_system_has_no_cut_sets_and_says_why():
    found = cut_sets(load("uav-power-drive"))
    assert found.cut_sets == ()
    assert "uses xor" in found.note


def test_ratios_have_no_value_where_nothing_can_have_failed():
    result = importance(build({"a": {"failure_rate": 1e-3}}), [0, 1000])
    assert np.isnan(result.measures["criticality"][0, 0])
    assert result.to_dict()["over_time"]["criticality"]["a"] == [None, 1]


@pytest.mark.parametrize("cells", [1, 40, 2**18])
def test_a_curve_worked_out_in_pieces_equals_the_closed_form(cells, monkeypatch):
    monkeypatch.setattr("engine.methods.adjoint._CELLS_AT_ONCE", cells)
    parts = {"a": {"failure_rate": 1e-3}, "b": {"failure_rate": 3e-3}}
    times = np.linspace(100, 2000, 11)
    found = importance(load(model_data(parts, {"both": {"rule": "parallel", "inputs": ["a", "b"]}})), times)
    a, half_a, b = -np.expm1(-np.outer([1e-3, 5e-4, 3e-3], times))
    np.testing.assert_allclose(found.unreliability, a * b, rtol=1e-12)
    for measure, expected in {
        "birnbaum": b,
        "risk_achievement_worth": 1 / a,
        "halving_effect": (a - half_a) * b,
    }.items():
        np.testing.assert_allclose(found.measures[measure][:, found.nodes.index("a")], expected, rtol=1e-12)
