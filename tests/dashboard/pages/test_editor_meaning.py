"""An edit keeps what the rest of the model means, or asks first."""

import itertools
import json
import math
import random

import pytest

from engine import evaluate, load
from engine.surface import MEASURES, measure_of, measure_value, model_data, review
from tests.support.editing import edit
from tests.support.models import build

PUMP = [
    {"name": "out", "level": 0, "probability": 0.1},
    {"name": "worn", "level": 50, "probability": 0.3},
    {"name": "good", "level": 100, "probability": 0.6},
]
MOVES = [
    {"from": "good", "to": "worn", "rate": 1e-3},
    {"from": 50, "to": "out", "rate": 2e-3},
    {"from": "out", "to": 100, "rate": 0.01},
]


def plant(pump=None, **header):
    """A table over a pump with three states, and a pair of valves."""
    parts = {"pump": pump or {"states": PUMP}, "v1": {"reliability": 0.8}, "v2": {"reliability": 0.7}}
    rows = [
        {"when": ["*", "failed"], "then": "down"},
        {"when": ["good", "working"], "then": "up"},
        {"when": ["worn", "*"], "then": [0, 0.5, 0.5]},
        {"when": ["*", "*"], "then": "down"},
    ]
    table = {"rule": "table", "inputs": ["pump", "valves"], "states": ["down", "half", "up"], "rows": rows}
    subsystems = {"valves": {"rule": "parallel", "inputs": ["v1", "v2"]}, "plant": table}
    return build(parts, subsystems, **{"top": "plant", "mission_time": 1000} | header)


VALVES = 1 - 0.2 * 0.3
PLANT = VALVES * (0.6 + 0.3 * 0.5)


def chance(editing):
    assert not editing.refusal
    assert not editing.problems
    return evaluate(editing.model).reliability[0]


def drawn(model, verb, name, **options):
    return edit(model, ("draw", [verb, name]), ("set", ["components", "Part 4", "reliability"], "0.9"), **options)


@pytest.mark.parametrize("name", ["pump", "valves", "plant"])
def test_a_part_in_series_multiplies_the_chance_by_its_own(name):
    assert chance(drawn(plant(), "series", name)) == pytest.approx(0.9 * PLANT)


def test_a_part_in_parallel_stands_in_for_the_best_state():
    assert chance(drawn(plant(), "parallel", "pump")) == pytest.approx(0.9 * VALVES + 0.1 * PLANT)


def test_a_demand_that_names_a_state_outlasts_a_new_top():
    assert chance(drawn(plant(demand="half"), "series", "plant")) == pytest.approx(0.9 * VALVES * 0.9)


def test_grouping_an_input_of_a_table_and_deleting_the_group_change_nothing():
    steps = [("draw", ["group", "pump"]), ("draw", ["delete", "Group 2"])]
    assert [chance(edit(plant(), *steps[:count])) for count in (1, 2)] == pytest.approx([PLANT, PLANT])


def test_a_part_added_inside_a_row_carries_its_level():
    model = edit(plant(), ("draw", ["group", "pump"])).model
    assert chance(drawn(model, "inside", "Group 2")) == pytest.approx(0.9 * PLANT)


@pytest.mark.parametrize(
    ("change", "question"),
    [
        (("draw", ["delete", "valves"]), "The table 'plant' depends on 'valves'"),
        (("delete", ["components", "pump"]), "lose 1 of its 4 rows"),
        (("draw", ["inside", "plant"]), "would count for nothing"),
        (("draw", ["move", "v1"], "plant"), "would count for nothing"),
        (("draw", ["rule", "plant"], "series"), "would lose its rows"),
        (("delete", ["part", "pump", "states", 1]), "would lose 1 row"),
        (("delete", ["table", "plant", "state", 1]), "The chance of 'half' would be lost"),
        (("set", ["part", "pump", "kind"], "weibull"), "would lose its states"),
    ],
)
def test_an_edit_that_changes_what_a_table_means_waits_for_consent(change, question):
    editing = edit(plant(), change)
    assert question in editing.refusal
    assert editing.draft == model_data(plant()) != edit(plant(), change, confirmed=True).draft


def test_a_table_that_loses_an_input_reads_as_if_that_never_failed():
    assert chance(edit(plant(), ("draw", ["delete", "pump"]), confirmed=True)) == pytest.approx(VALVES)


def test_a_change_of_level_far_below_a_table_is_asked_about():
    model = edit(plant(), ("draw", ["group", "pump"])).model
    assert "would go from 100 to 1" in edit(model, ("draw", ["move", "v1"], "Group 2")).refusal


def test_a_level_that_a_table_reads_through_a_drawn_group_is_not_changed_without_consent():
    model = drawn(plant(), "series", "pump").model
    assert "rows for the level 50" in edit(model, ("set", ["part", "pump", "states", 1, "level"], "60")).refusal
    assert "would go from 100 to 1," in edit(model, ("set", ["components", "Part 4", "level"], "")).refusal


def test_a_renamed_state_is_followed_by_tables_transitions_and_the_demand():
    model = plant({"states": PUMP, "transitions": MOVES, "numbering": ["good", "worn", "out"]}, demand="half")
    renames = [("set", ["part", "pump", "states", row, "name"], new) for row, new in ((1, "7"), (2, "worn"))]
    editing = edit(model, *renames, ("set", ["table", "plant", "state", 1], "some"))
    assert chance(editing) == pytest.approx(evaluate(model).reliability[0])
    assert editing.draft["components"]["pump"]["numbering"] == ["worn", "7", "out"]


@pytest.mark.parametrize("name", ["good", "", "*"])
def test_a_state_cannot_take_a_name_that_would_rewire_it(name):
    assert "a name of its own" in edit(plant(), ("set", ["part", "pump", "states", 1, "name"], name)).refusal


def test_transitions_stay_with_their_states_when_two_levels_are_swapped():
    model = plant({"states": PUMP, "transitions": MOVES})
    swap = [("set", ["part", "pump", "states", row, "level"], level) for row, level in ((1, "100"), (2, "50"))]
    moves = edit(model, *swap).draft["components"]["pump"]["transitions"]
    assert [(move["from"], move["to"]) for move in moves] == [("good", "worn"), ("worn", "out"), ("out", "good")]


@pytest.mark.parametrize("entry", [2, "2", ">=2", ">1", ">1.5", "!=2", "<2", "<=1", ">=1", 1, "half"])
def test_a_state_added_to_a_table_and_deleted_again_changes_no_row_above_it(entry):
    data = model_data(plant())
    rows = [{"when": [entry], "then": "yes"}, {"when": ["*"], "then": "no"}]
    data["subsystems"]["site"] = {"rule": "table", "inputs": ["plant"], "states": ["no", "yes"], "rows": rows}
    model = load(data | {"top": "site"})
    added = edit(model, ("add", ["table", "plant", "state"]))
    deleted = edit(added.model, ("delete", ["table", "plant", "state", "state 1"]))
    assert [chance(added), chance(deleted)] == pytest.approx([evaluate(model).reliability[0]] * 2)


def test_a_demand_given_as_a_level_follows_its_state():
    steps = [("add", ["table", "plant", "state"]), ("set", ["table", "plant", "then", 3, 0], "0")]
    editing = edit(plant(demand=2), *steps, ("set", ["table", "plant", "then", 3, "state 1"], "1"))
    assert chance(editing) == pytest.approx(PLANT)


def test_another_way_to_fail_asks_before_it_drops_tests_and_keeps_what_still_applies():
    model = build({"a": {"failure_rate": 1e-6, "test_interval": 8760, "repair_time": 8}}, {}, top="a")
    kinds = [("set", ["part", "a", "kind"], kind) for kind in ("weibull", "gamma", "formula")]
    assert "would lose its test interval." in edit(model, kinds[0]).refusal
    located = ("set", ["part", "a", "life", "location"], "100")
    part = edit(model, kinds[0], located, kinds[1], confirmed=True).draft["components"]["a"]
    assert part == {"repair_time": 8, "life": {"distribution": "gamma", "location": 100}}
    life = {"distribution": "weibull", "shape": 2, "scale": 1e4, "location": 100}
    assert "would lose its location." in edit(build({"a": {"life": life}}, {}, top="a"), kinds[2]).refusal


def test_text_with_a_typo_is_not_dropped_by_an_edit_on_another_tab_without_consent():
    editing = edit(plant(), ("set", ["text"], "components: ["), ("set", ["components", "v1", "reliability"], "0.5"))
    assert "under Text" in editing.refusal
    assert editing.draft == model_data(plant())


def test_a_load_curve_is_not_dropped_without_consent():
    model = plant(demand=[{"level": 1, "weight": 1}, {"level": 2, "weight": 3}])
    assert "2 loads would be lost" in edit(model, ("set", ["demand", "kind"], "level")).refusal


def test_a_fix_is_made_only_while_the_value_that_raised_it_is_there():
    model = build({"a": {"failure_rate": 1200}}, {}, top="a", mission_time=1000)
    change = next(each.edit for each in review(model) if each.edit)
    fix = ("fix", change.path, json.dumps(change.value))
    assert chance(edit(model, fix)) == pytest.approx(math.exp(-1.2e-3))
    editing = edit(model, ("set", ["components", "a", "failure_rate"], "3e-6"), fix)
    assert editing.draft["components"]["a"]["failure_rate"] == 3e-6


def test_a_doubt_from_a_file_goes_with_the_part_that_raised_it():
    doubts = ["Doubt: Odd: 'v1' (line 2).", "Doubt: Rough: 'v1' (line 2), 'v2' (line 3)."]
    steps = [("set", ["components", "v2", "name"], "Valve"), ("delete", ["components", "v1"])]
    assert edit(plant(assumptions=doubts), *steps).model.doubts == ("Rough: 'Valve' (line 3).",)


def test_a_drawn_part_does_not_take_the_name_of_one_that_was_deleted():
    model = edit(plant(), ("draw", ["inside", "valves"]), ("set", ["components", "Part 4", "reliability"], "1")).model
    assert edit(model, ("draw", ["delete", "Part 4"]), ("draw", ["inside", "valves"])).selected == "Part 5"


def test_the_measure_and_the_kind_of_a_transition_can_be_set():
    steps = [("set", ["settings", "measure"], "pfh"), ("set", ["part", "pump", "transitions", 0, "kind"], "other")]
    model = edit(plant({"states": PUMP, "transitions": MOVES}), *steps).model
    assert (measure_of(model).key, model.components["pump"].transitions[0].kind) == ("pfh", "other")


def random_part(rng, is_repaired):
    """Return a part, and how a table may write each of its levels, worst first."""
    if rng.random() < 0.5:
        level, count = rng.choice([1, 1, 2, 5]), rng.choice([1, 1, 2])
        part = {"failure_rate": rng.uniform(1e-4, 1e-3), "level": level, "count": count}
        return part | ({"repair_time": 200} if is_repaired else {}), {0: "failed", level: "working"}
    names = {0: "out", 1: "worn", rng.choice([2, 4]): "good"}
    states = [{"name": name, "level": level, "probability": int(name == "good")} for level, name in names.items()]
    ways = [("good", "worn"), ("worn", "out"), *[("out", "worn"), ("worn", "good")] * is_repaired]
    moves = [{"from": start, "to": end, "rate": rng.uniform(2e-4, 2e-3)} for start, end in ways]
    return {"states": states, "transitions": moves}, names


def random_table(rng, inputs, spellings):
    """Return a table in which a better input never makes a worse state likelier."""
    rows = []
    for case in itertools.product(*(enumerate(spellings[name].items()) for name in inputs)):
        share = sum(rank / (len(spellings[name]) - 1) for name, (rank, _) in zip(inputs, case, strict=True)) / len(case)
        when = [spelling if rng.random() < 0.7 else level for _, (level, spelling) in case]
        rows.append({"when": when, "then": [(1 - share) ** 2, 2 * share * (1 - share), share**2]})
    return {"states": ["failed", "degraded", "working"], "rows": rows}


def random_coherent_model(rng):
    is_repaired, parts, subsystems, spellings = rng.random() < 0.5, {}, {}, {}
    for name in "abcde":
        parts[name], spellings[name] = random_part(rng, is_repaired)
    waiting = list(parts)
    while len(waiting) > 1:
        rng.shuffle(waiting)
        inputs, name = [waiting.pop() for _ in range(min(len(waiting), rng.choice([2, 2, 3])))], f"s{len(subsystems)}"
        rule = rng.choice(["series", "parallel", "sum", "k_of_n", "network", "expression", "table", "table", "table"])
        node = subsystems[name] = {"rule": rule, "inputs": inputs}
        node |= {
            "k_of_n": {"k": 2},
            "expression": {"expression": "2 * " + " + ".join(inputs)},
            "network": {"source": "i", "sink": "o", "links": [{"from": "i", "to": "o", "through": x} for x in inputs]},
            "table": random_table(rng, inputs, spellings) if rule == "table" else {},
        }.get(rule, {})
        levels = evaluate(build(parts, subsystems, top=name, mission_time=1000)).levels
        spellings[name] = dict(enumerate(node["states"])) if rule == "table" else {int(x): int(x) for x in levels}
        waiting.append(name)
    demands = [None, None, *(each for level, each in spellings[name].items() if level)]
    demand = rng.choice(demands)
    return build(parts, subsystems, top=name, mission_time=1000, **({"demand": demand} if demand else {})), is_repaired


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_a_part_drawn_in_series_never_helps_and_one_in_parallel_never_harms(seed):
    model, is_repaired = random_coherent_model(random.Random(seed))
    measures = [measure_of(model), *([] if is_repaired else [MEASURES["mean_time_to_failure"]] * (seed % 5 == 0))]
    before = [measure_value(model, each).loss for each in measures]
    for name, way in itertools.product([*model.components, *model.subsystems], ("series", "parallel")):
        rates = {"failure_rate": "5e-4", "repair_time": "100" * is_repaired}
        typed = [("set", ["components", "Part 6", key], text) for key, text in rates.items()]
        editing = edit(model, ("draw", [way, name]), *typed)
        assert (editing.refusal, editing.problems) == ("", ()), (name, way)
        for measure, was in zip(measures, before, strict=True):
            change = measure_value(editing.model, measure).loss - was
            assert (change if way == "series" else -change) >= -1e-7 * abs(was), (name, way, measure.key)
