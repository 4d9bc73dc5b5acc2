import itertools
import json
import math
import random
from pathlib import Path

import pytest

from engine import ModelError, Scenario, evaluate
from engine.formats.loading import load_bytes

ARALIA = Path(__file__).parents[4] / "shared/public/aralia"
TREES = json.loads((ARALIA / "expected.json").read_text()) if ARALIA.is_dir() else {}
TRUTH = {
    "and": all,
    "or": any,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2 == 1,
    "not": lambda values: not values[0],
    "iff": lambda values: values[0] == values[1],
    "imply": lambda values: not values[0] or values[1],
    'atleast min="2"': lambda values: sum(values) >= 2,
    'cardinality min="1" max="2"': lambda values: 1 <= sum(values) <= 2,
    'cardinality min="0" max="3"': lambda values: True,
}
CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.7}


def tree(body, chances=CHANCES):
    events = "".join(
        f'<define-basic-event name="{n}"><float value="{p}"/></define-basic-event>' for n, p in chances.items()
    )
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    text = f'<opsa-mef>\n<define-fault-tree name="t">\n{body}\n</define-fault-tree>\n'
    text += f"<model-data>{events}{house}</model-data></opsa-mef>"
    return load_bytes(text.encode(), "tree.xml")


def gate(formula, name="top"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def random_formula(rng, depth):
    if depth == 0:
        name = rng.choice([*CHANCES, *CHANCES, "on"])
        return f'<event name="{name}"/>', lambda world: world.get(name, True)
    kind = rng.choice(list(TRUTH))
    parts = [random_formula(rng, rng.randrange(depth)) for _ in range({"not": 1, "iff": 2, "imply": 2}.get(kind, 3))]
    text = f"<{kind}>{''.join(text for text, _ in parts)}</{kind.split()[0]}>"
    return text, lambda world: TRUTH[kind]([holds(world) for _, holds in parts])


@pytest.mark.parametrize("seed", range(100))
def test_nested_formulas_match_their_truth_tables(seed):
    text, holds = random_formula(random.Random(seed), 3)
    worlds = [dict(zip(CHANCES, values, strict=True)) for values in itertools.product([False, True], repeat=4)]
    truth = sum(math.prod(p if world[n] else 1 - p for n, p in CHANCES.items()) for world in worlds if holds(world))
    assert evaluate(tree(gate(text))).unreliability[0] == pytest.approx(truth, abs=1e-14)


def test_a_private_name_hides_a_public_one_inside_its_component():
    inner = gate('<event name="a"/>', "out") + '<define-basic-event name="a"><float value="0.5"/></define-basic-event>'
    model = tree(
        gate('<and><event name="a"/><gate name="box.out"/></and>')
        + f'<define-component name="box" role="private">{inner}</define-component>'
    )
    assert evaluate(model).unreliability[0] == pytest.approx(0.05)


def test_a_house_event_ignores_rate_factors():
    model = tree(gate('<event name="on"/>'))
    assert evaluate(model, scenario=Scenario(rate_factor=0)).unreliability[0] == 1


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (gate('<or><event name="a"/><event name="zz"/></or>'), "line 3: event 'zz' is not defined"),
        (gate('<pand><event name="a"/></pand>'), "line 3: <pand> is not supported"),
        (gate('<event name="a"/>') + '<define-substitution name="s"/>', "<define-substitution> is not supported"),
        (gate('<gate name="a"/>'), "'a' is a basic-event, not a gate"),
        (gate('<atleast min="3"><event name="a"/></atleast>'), "from 0 to 1"),
        (gate('<gate name="top"/>'), "a cycle"),
        (gate('<event name="a"/>') + gate('<event name="b"/>', "other"), "several top gates"),
        (gate('<event name="a"/>') * 2, "already defined"),
        ("<define-gate>", "line 4: not valid XML"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_read_is_refused_by_name(body, message):
    with pytest.raises(ModelError, match=message):
        tree(body)


def test_a_bad_probability_has_its_line():
    with pytest.raises(ModelError, match=r"line 5, component 'a'.*at most 1"):
        tree(gate('<event name="a"/>'), {"a": 1.5})


def test_entities_are_refused():
    with pytest.raises(ModelError, match="entities are not supported"):
        load_bytes(b'<!DOCTYPE x [<!ENTITY a "aaaa">]><opsa-mef name="&a;"/>', "tree.xml")


@pytest.mark.slow
@pytest.mark.parametrize("name", TREES or [pytest.param("", marks=pytest.mark.skip("The Aralia trees are not here."))])
def test_the_aralia_trees(ugfbn, name):
    assert ugfbn("evaluate", ARALIA / name, "--json").json["unreliability"][0] == pytest.approx(
        TREES[name], rel=1e-9, abs=0
    )


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


@pytest.mark.parametrize(
    ("value", "chance"),
    [
        (f"<exponential>{floats(1e-5)}<mul>{floats(2)}<system-mission-time/></mul></exponential>", -math.expm1(-0.02)),
        (f"<Weibull>{floats(2000, 2, 0)}<system-mission-time/></Weibull>", -math.expm1(-0.25)),
        (f"<GLM>{floats(0.3, 1e-4, 4e-4)}<system-mission-time/></GLM>", 0.2 + 0.1 * math.exp(-0.5)),
        (f"<periodic-test>{floats(1e-4, 300, 50)}<system-mission-time/></periodic-test>", -math.expm1(-0.005)),
        (f"<div><sub>{floats(1, 0.4)}</sub><uniform-deviate>{floats(2, 4)}</uniform-deviate></div>", 0.2),
    ],
)
def test_events_that_are_expressions(value, chance):
    model = tree(gate('<event name="x"/>') + f'<define-basic-event name="x">{value}</define-basic-event>')
    assert evaluate(model, 1000).unreliability[0] == pytest.approx(chance, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("MGL", [0.2, 0.5], (0.8, 0.05, 0.1)),
        ("alpha-factor", [0.7, 0.2, 0.1], (0.5, 1 / 7, 3 / 14)),
        ("beta-factor", [0.2], (0.8, 0, 0.2)),
    ],
)
def test_common_cause_groups(model, factors, shares):
    members = "".join(f'<basic-event name="{name}"/>' for name in "xyz")
    life = f"<exponential>{floats(1e-4)}<system-mission-time/></exponential>"
    listed = "".join(f"<factor>{floats(factor)}</factor>" for factor in factors)
    group = f"<members>{members}</members><distribution>{life}</distribution><factors>{listed}</factors>"
    body = gate(f"<or>{members}</or>") + f'<define-CCF-group name="g" model="{model}">{group}</define-CCF-group>'
    survives = math.prod((1 + share * math.expm1(-0.1)) ** sets for share, sets in zip(shares, (3, 3, 1), strict=True))
    assert evaluate(tree(body), 1000).reliability[0] == pytest.approx(survives, rel=1e-12)
