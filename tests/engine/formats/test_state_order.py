"""Which of an imported network's states is the better one."""

import itertools
import random

import pytest

from engine import Scenario, diagnose, evaluate, importance, load
from tests.support.samples import SAMPLES

GOOD_FIRST = SAMPLES / "formats/bn-good-state-first.bif"


def test_a_network_that_lists_the_good_state_first_is_not_upside_down():
    model = load(GOOD_FIRST, top="cooling", demand="working")
    pump = importance(model).to_frame().loc["pump"]
    assert (pump["birnbaum"], pump["criticality"]) == pytest.approx((0.999, 0.9901), abs=5e-5)
    cause = diagnose(model, {"cooling": "failed"}).to_dict()["causes"][0]
    assert (cause["node"], cause["posterior"]) == ("pump", pytest.approx(0.9911, abs=5e-5))
    assert evaluate(model, scenario=Scenario(rate_factor=2)).reliability[0] == pytest.approx(0.80838, abs=5e-6)


def test_numbers_count_the_states_as_the_file_lists_them():
    model = load(GOOD_FIRST, top="cooling", demand="working")
    assert diagnose(model, {"pump": 0}).evidence_probability == pytest.approx(0.9)


def written(variables, shuffle):
    """`variables` has each one's parents, states, and a function from the parents' states to its own chances."""
    orders = {name: shuffle(list(states)) for name, (_, states, _) in variables.items()}
    text = "".join(f"variable {n} {{ type discrete [ {len(s)} ] {{ {', '.join(s)} }}; }}\n" for n, s in orders.items())
    for name, (parents, _, chances) in variables.items():
        text += f"probability ( {name}{' | ' * bool(parents)}{', '.join(parents)} ) {{\n"
        for given in itertools.product(*(orders[each] for each in parents)):
            row = ", ".join(repr(chances(*given)[state]) for state in orders[name])
            text += f"  {'(' + ', '.join(given) + ')' if parents else 'table'} {row};\n"
        text += "}\n"
    return "network n {\n}\n" + text


def random_network(rng):
    variables = {}
    for at in range(6):
        parents, states = rng.sample(list(variables), min(at, 2) * (at > 1)), ["p", "q", "r"][: rng.randint(2, 3)]
        rows = {}
        for given in itertools.product(*(variables[each][1] for each in parents)):
            weights = [rng.random() + 0.1 for _ in states]
            rows[given] = {state: weight / sum(weights) for state, weight in zip(states, weights, strict=True)}
        variables[f"v{at}"] = (parents, states, lambda *given, rows=rows: rows[given])
    return variables


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_states_in_a_file_changes_no_answer(tmp_path, seed):
    rng, answers = random.Random(seed), []
    variables = random_network(rng)
    for shuffle in (list, lambda states: rng.sample(states, len(states)), lambda states: states[::-1]):
        (tmp_path / "n.bif").write_text(written(variables, shuffle))
        model = load(tmp_path / "n.bif", top="v5", demand="p")
        ranked = importance(model).to_frame()["birnbaum"].fillna(9).to_dict()
        causes = {f"cause {c['node']}": c["posterior"] for c in diagnose(model, {"v5": "q"}).to_dict()["causes"]}
        answers.append(
            {**ranked, **causes, "doubled": evaluate(model, scenario=Scenario(rate_factor=2)).reliability[0]}
        )
    assert answers[1] == pytest.approx(answers[0], abs=1e-12)
    assert answers[2] == pytest.approx(answers[0], abs=1e-12)


def test_a_node_with_no_order_is_not_ranked_until_one_is_given(tmp_path):
    variables = {
        "side": ([], ["left", "right"], lambda: {"left": 0.5, "right": 0.5}),
        "wind": ([], ["east", "west"], lambda: {"east": 0.5, "west": 0.5}),
        "lee": (
            ["side", "wind"],
            ["yes", "no"],
            lambda side, wind: {"yes": (hit := float((side == "left") == (wind == "east"))), "no": 1 - hit},
        ),
    }
    (tmp_path / "n.bif").write_text(written(variables, list))
    result = importance(load(tmp_path / "n.bif", top="lee", demand="yes"))
    assert "side" not in result.to_frame()["birnbaum"].dropna()
    assert "side" in result.note
    chosen = load(tmp_path / "n.bif", top="lee", demand="yes", order={"side": "right, left"})
    assert list(chosen.state_levels("side")) == ["right", "left"]
