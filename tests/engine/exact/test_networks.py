import random

import pytest

from engine import LimitError, ModelError, Scenario, cut_sets, evaluate, load, save
from tests.support.enumeration import enumerate_model, on_levels
from tests.support.models import build, model_data, random_component

BRIDGE = {"a": "su", "b": "sl", "c": "ut", "d": "lt", "e": "ul"}


def network(ends, **more):
    links = [{"from": a, "to": b, "through": name} for name, (a, b) in ends.items()]
    return {"net": {"rule": "network", "source": "s", "sink": "t", "links": links, **more}}


def unit_links(ends, **more):
    return build({name: {"reliability": 0.9} for name in ends}, network(ends, **more))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn", "monte-carlo"])
def test_the_bridge(method):
    result = evaluate(unit_links(BRIDGE), method=method)
    assert result.levels.tolist() == [0, 1, 2]
    assert result.probabilities[0] == pytest.approx([0.02152, 0.32238, 0.6561], abs=1e-12 if result.exact else 0.005)


@pytest.mark.parametrize("ending", ["yaml", "xlsx", "xdsl"])
def test_it_is_saved_and_has_the_bridges_cuts(tmp_path, ending):
    save(unit_links(BRIDGE), tmp_path / f"m.{ending}")
    model = load(tmp_path / f"m.{ending}", **({"demand": "level_2"} if ending == "xdsl" else {}))
    assert evaluate(model).reliability[0] == pytest.approx(0.6561)
    if ending == "xdsl":  # Its states come back with no order, so it has no cuts at a lower level.
        return
    assert {"".join(sorted(each.levels)) for each in cut_sets(model, scenario=Scenario(demand=1)).cut_sets} == {
        "ab",
        "cd",
        "ade",
        "bce",
    }


@pytest.mark.parametrize("seed", range(50))
def test_random_networks_equal_the_least_cut(seed):
    rng = random.Random(seed)
    parts = {f"c{at}": random_component(rng) for at in range(5)}
    ends = [("s", "u"), ("u", "v"), ("v", "t"), *(rng.sample("stuvwx", 2) for _ in range(6))]
    through = [*parts, *rng.choices(list(parts), k=4)]
    links = [
        {"from": a, "to": b, "through": name, "one_way": rng.random() < 0.4}
        for (a, b), name in zip(ends, through, strict=True)
    ]
    data = model_data(parts, network({}, links=rng.sample(links, 9), inputs=list(parts)), mission_time=500, demand=1)
    for method in ("auto", "monte-carlo"):
        result = evaluate(load(data), method=method, samples=10_000)
        expected = on_levels(enumerate_model(data, 500), result.levels.tolist())
        assert result.probabilities[0] == pytest.approx(expected, abs=1e-12 if result.exact else 0.025)


def grid(size):
    def name(x, y):
        return {0: "s", 2 * size - 2: "t"}.get(x + y, f"{x},{y}")

    steps = [(x, y, x + dx, y + 1 - dx) for x in range(size) for y in range(size) for dx in (0, 1)]
    return {f"l{at}": (name(x, y), name(u, v)) for at, (x, y, u, v) in enumerate(steps) if max(u, v) < size}


@pytest.mark.slow
def test_a_grid_of_24_links_agrees_with_sampling_and_a_wide_one_is_refused():
    model = unit_links(grid(4))
    exact, sampled = evaluate(model), evaluate(model, method="monte-carlo", samples=20_000)
    assert exact.probabilities[0] == pytest.approx(sampled.probabilities[0], abs=0.015)
    with pytest.raises(LimitError, match=r"too wide.*monte-carlo"):
        evaluate(unit_links(grid(12)))


@pytest.mark.parametrize(
    "ends, more, cause",
    [
        ({"a": "su"}, {}, "no link touches 't'"),
        ({"a": "su", "b": "vt"}, {}, "no path leads"),
        ({"a": "st", "b": "ss"}, {}, "two different junctions"),
        ({"a": "st", "b": "st"}, {"inputs": ["a"]}, "not among the inputs"),
        ({"a": "st"}, {"sink": "s"}, "must differ"),
    ],
)
def test_a_bad_network_is_refused(ends, more, cause):
    with pytest.raises(ModelError, match=cause):
        unit_links(ends, **more)
