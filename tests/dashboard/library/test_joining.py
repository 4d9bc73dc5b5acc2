"""Joining two edits keeps every change of both, and asks only where they clash."""

import copy
import itertools
import random
import secrets

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.library.differences import differences, model_differences
from dashboard.library.joining.models import join_models
from dashboard.library.joining.values import Merger
from dashboard.library.store import Save
from dashboard.person import Person
from dashboard.settings import read_settings
from dashboard.visit.services import Services
from engine import evaluate, load
from engine.surface import model_data
from tests.support.editing import edit
from tests.support.hosting import message
from tests.support.models import build
from tests.support.tab import Tab, in_process

ANN, BOB = Person("Ann", "editor", "accounts:ann"), Person("Bob", "editor", "accounts:bob")
GROUPS = {"left": {"rule": "parallel", "inputs": ["a", "b"]}, "right": {"rule": "series", "inputs": ["c", "d"]}}
MODEL = build(
    {name: {"reliability": chance} for name, chance in zip("abcd", (0.9, 0.8, 0.7, 0.6), strict=True)},
    GROUPS | {"all": {"rule": "series", "inputs": list(GROUPS)}},
    top="all",
    name="Plant",
)
BASE, CHANCE = model_data(MODEL), 0.98 * 0.42


def after(*edits, model=MODEL):
    editing = edit(model, *edits, confirmed=True)
    assert editing.model, (editing.refusal, editing.problems)
    return model_data(editing.model)


def set_to(name, text, field="reliability"):
    return "set", ["components", name, field], text


def drawn(verb, beside, chance):
    return ("draw", [verb, beside]), set_to("Part 5", chance)


def joined(mine, theirs, side=None, base=BASE):
    """With `side`, each clash is settled for that one."""
    outcome = join_models(base, mine, theirs, {})
    assert outcome.merger.is_settled == (side is None), outcome.merger.clashes
    while not outcome.merger.is_settled:
        outcome = join_models(base, mine, theirs, dict.fromkeys(outcome.merger.clashes, side))
    assert not outcome.problems
    return outcome.content


def chance_of(data):
    return evaluate(load(data)).reliability[0]


@pytest.mark.parametrize(
    ("mine", "theirs", "truth"),
    [
        (("inside", "left"), ("inside", "right"), 0.99 * 0.21),
        (("inside", "right"), ("inside", "right"), CHANCE / 4),
        (("series", "a"), ("parallel", "c"), (1 - 0.55 * 0.2) * 0.85 * 0.6),
        (("parallel", "c"), ("parallel", "c"), 0.98 * (1 - 0.3 / 4) * 0.6),
        (("parallel", "all"), ("parallel", "all"), 1 - (1 - CHANCE) / 4),
    ],
)
def test_two_editors_who_each_draw_a_part_both_keep_theirs(mine, theirs, truth):
    content = joined(after(*drawn(*mine, "0.5")), after(*drawn(*theirs, "0.5")))
    assert set(content["components"]) == {*"abcd", "Part 5", "Part 6"}
    assert chance_of(content) == pytest.approx(truth)


@pytest.mark.parametrize(("side", "value"), [("mine", 0.1), ("theirs", 0.2)])
def test_a_clash_is_settled_alone_and_the_rest_of_both_edits_is_kept(side, value):
    mine, theirs = after(set_to("a", "0.1"), set_to("b", "0.3")), after(set_to("a", "0.2"), set_to("a", "2", "count"))
    assert joined(mine, theirs, side) == after(set_to("a", str(value)), set_to("b", "0.3"), set_to("a", "2", "count"))


def test_a_change_follows_its_node_through_the_other_editors_renames():
    renames = [set_to("a", "Pump", "name"), *(("set", ["subsystems", x, "name"], x.upper()) for x in ("left", "all"))]
    changes = [set_to("a", "0.5"), *drawn("inside", "left", "0.4")]
    assert joined(after(*renames), after(*changes)) == after(*changes, *renames)


def test_a_part_that_one_deleted_and_the_other_changed_is_a_clash():
    delete, change = ("delete", ["components", "c"]), set_to("c", "0.5")
    assert joined(after(delete), after(change), "mine") == after(delete)
    assert joined(after(delete), after(change), "theirs") == after(change)


def test_a_part_drawn_into_a_group_that_the_other_deleted_is_kept_either_way():
    mine, theirs = after(("delete", ["subsystems", "right"])), after(*drawn("inside", "right", "0.5"))
    assert [chance_of(joined(mine, theirs, side)) for side in ("mine", "theirs")] == pytest.approx([CHANCE / 2] * 2)


def test_a_part_moved_to_two_places_does_not_become_a_shared_part():
    mine, theirs = after(set_to("a", "right", "parent")), after(set_to("a", "all", "parent"))
    assert (joined(mine, theirs, "mine"), joined(mine, theirs, "theirs")) == (mine, theirs)


def test_rows_of_one_table_are_joined_one_by_one():
    model, table = load("px4-autopilot"), ["table", "stack_1"]
    mine, theirs = [("delete", [*table, "row", 1])], [("set", [*table, "when", 2, 0], "2")]
    sides = [after(*each, model=model) for each in (mine, theirs)]
    assert joined(*sides, base=model_data(model)) == after(*mine, *theirs, model=model)


PX4, MODULE = load("px4-autopilot"), ["table", "module_a"]
NEW_CHANCES = [("set", [*MODULE, "then", 1, 1], "0.9"), ("set", [*MODULE, "then", 1, 2], "0.1")]
MOVE_INPUT = ("draw", ["earlier", "C2"])


@pytest.mark.parametrize("change", [MOVE_INPUT, ("draw", ["group", "C1"]), ("up", [*MODULE, "row", 2])])
def test_a_rows_new_chances_follow_it_when_the_other_editor_rearranges_the_table(change):
    sides, both = [after(change, model=PX4), after(*NEW_CHANCES, model=PX4)], after(*NEW_CHANCES, change, model=PX4)
    assert sides[0] != model_data(PX4)
    assert joined(*sides, base=model_data(PX4)) == both == joined(*sides[::-1], base=model_data(PX4))


def test_a_table_that_lost_an_input_is_a_clash_that_can_be_settled_either_way():
    model = load(model_data(PX4) | {"common_causes": {"heat": {"members": ["C2", "C5"], "beta": 0.1}}})
    sides = after(("delete", ["components", "C2"]), model=model), after(*NEW_CHANCES, model=model)
    assert tuple(joined(*sides, side, model_data(model)) for side in ("mine", "theirs")) == sides


def test_values_that_do_not_fit_together_make_their_node_a_clash():
    model = load(after(set_to("a", "3", "count"), set_to("a", "k_of_n", "combine"), set_to("a", "2", "k")))
    mine, theirs = after(set_to("a", "2", "count"), model=model), after(set_to("a", "3", "k"), model=model)
    assert joined(mine, theirs, "mine", model_data(model)) == mine


def random_edit(rng):
    model = MODEL
    for _ in range(3):
        part, node = rng.choice(list(model.components)), rng.choice([*model.components, *model.subsystems])
        chance, draw = f"{rng.random():.6f}", ("draw", [rng.choice(["series", "parallel"]), node])
        steps = rng.choice(
            [
                [set_to(part, chance)],
                [set_to(part, f"Name {chance}", "name")],
                [("draw", ["delete", node])],
                [("draw", ["move", part], rng.choice(list(model.subsystems)))],
                [draw, set_to(edit(model, draw).selected, chance)],
            ]
        )
        model = edit(model, *steps, confirmed=True).model or model
    return model_data(model)


def test_every_value_that_the_chosen_side_typed_is_in_the_join():
    def chances(data):
        return {part["reliability"] for part in data["components"].values()}

    sound = 0
    for seed, side in itertools.product(range(60), ("mine", "theirs")):
        rng = random.Random(seed)
        edits = {"mine": random_edit(rng), "theirs": random_edit(rng)}
        outcome = join_models(BASE, *edits.values(), {})
        while not outcome.merger.is_settled:
            outcome = join_models(BASE, *edits.values(), dict.fromkeys(outcome.merger.clashes, side))
        if not outcome.problems:
            sound += 1
            assert chances(edits[side]) - chances(BASE) <= chances(outcome.content), (seed, side)
            model = load(outcome.content)
            assert set(model.components_below(model.top)) == set(model.components), (seed, side)
    assert sound > 110


_DATA = st.dictionaries(st.sampled_from("abc"), st.dictionaries(st.sampled_from("xy"), st.integers(0, 2), min_size=1))


@settings(derandomize=True)
@given(_DATA, _DATA, _DATA)
def test_a_join_with_no_clash_holds_every_change_of_both_edits_and_no_other(base, mine, theirs):
    merger = Merger({})
    content = merger.merged(base, mine, theirs, ("designs",))
    if merger.clashes:
        assert base not in (mine, theirs)
    elif mine.keys() & theirs.keys() <= base.keys():
        changes = [set(map(repr, differences(base, each))) for each in (mine, theirs, content)]
        assert changes[0] | changes[1] == changes[2]


@pytest.fixture
def services(tmp_path):
    made = Services(read_settings({"DATABASE_URL": f"sqlite:///{tmp_path / 'library.db'}"}))
    yield made
    made.database.close()


def ask(services, verb, query="model=bridge", **form):
    command = {"do": "library", "verb": verb, "request": secrets.token_hex(), **form}
    return in_process(services, BOB)(message(command, "what-if", query))


def conflict(library, mine, theirs, base=BASE):
    first = library.add("model", Save("Plant", base, ANN))
    library.revise(first, Save("Plant", theirs, ANN))
    return library.revise(first, Save("Plant", mine, BOB))


def test_a_clash_is_shown_with_both_values_and_saved_once_it_is_settled(services):
    library, ours, others = services.library, after(set_to("a", "0.125")), after(set_to("a", "0.25"), set_to("b", "1"))
    mine = conflict(library, ours, others)
    shown = str(ask(services, "join", of=mine.reference, seen=2))
    assert all(words in shown for words in ("a › Reliability", "0.125", "0.25", "Theirs: version 2, Ann"))
    assert library.find(mine.entry).number == 2
    choices = dict.fromkeys(join_models(BASE, ours, others, {}).merger.clashes, "mine")
    ask(services, "join", of=mine.reference, seen=2, choices=choices)
    assert library.data(library.find(mine.entry)) == after(set_to("a", "0.125"), set_to("b", "1"))


def library_page(services, entry, query=""):
    tab = Tab(in_process(services, BOB), "library", f"entry={entry}&{query}")
    tab.finish()
    return str(tab.updates["history"])


def test_a_clash_in_a_table_shows_only_the_row_that_differs(services):
    halves = [("set", [*MODULE, "then", 1, at], "0.5") for at in (1, 2)]
    sides = after(*halves, MOVE_INPUT, model=PX4), after(*NEW_CHANCES, model=PX4)
    shown = str(ask(services, "join", of=conflict(services.library, *sides, model_data(PX4)).reference, seen=2))
    assert "Module A › Row 2 › Outcome" in shown
    assert shown.index("failed 0, degraded 0.5, working 0.5") < shown.index("failed 0, degraded 0.9, working 0.1")
    assert "0.6" not in shown


def test_tables_with_other_inputs_differ_only_in_those_and_the_rows_that_went():
    tables = [
        each["subsystems"]["module_a"] for each in (model_data(PX4), after(("delete", ["components", "C1"]), model=PX4))
    ]
    assert [each.path for each in differences(*tables)] == [("inputs",), ("rows", 1)]


def test_versions_are_compared_node_by_node_as_join_pairs_them(services):
    ours = after(set_to("a", "Pump", "name"), *drawn("inside", "right", "0.30000000000000004"))
    mine = conflict(services.library, ours, after(*drawn("inside", "right", "0.25")))
    assert model_differences(copy.deepcopy(BASE), after(set_to("a", "Pump", "name")))[0] == [
        (("components", "a", "name"), "a", "Pump")
    ]
    shown = library_page(services, mine.entry, "compare=2&with=3")
    assert all(words in shown for words in ("a › Name", "reliability 0.3'", "reliability 0.25", "its own 'Part 5'"))
    assert "Part 5 ›" not in shown


def test_scenarios_are_compared_in_the_words_of_their_chips(services):
    ask(services, "save scenario", "model=uav-power-drive&rate=1.5", name="Hot")
    first = services.library.listed("scenario")[0]
    ask(services, "save scenario", "model=uav-power-drive&rate=3&pin=rate%3D3%26time%3D20000", of=first.reference)
    shown = library_page(services, first.entry)
    assert "All λ × 1.5" in shown
    assert "rate=3" not in shown


@pytest.mark.parametrize("verb", ["join", "restore"])
def test_join_is_not_offered_on_what_the_current_version_has_taken_in(services, verb):
    library, ours = services.library, after(*drawn("inside", "right", "0.5"))
    mine = conflict(library, ours, after(set_to("a", "0.5")))
    later = library.revise(mine, Save("Plant", after(set_to("b", "0.5"), model=load(ours)), BOB))
    assert library_page(services, mine.entry).count("'Join'") == 2
    ask(services, verb, of=later.reference, seen=2)
    assert "Join version " not in library_page(services, mine.entry)
    assert "nothing to join" in str(ask(services, "join", of=mine.reference, seen=5))
    ask(services, "restore", of=f"{mine.entry}-2", seen=5)
    assert library_page(services, mine.entry).count("'Join'") == 2


def test_a_part_is_not_added_twice_by_joining_again(services):
    library, ours = services.library, after(*drawn("inside", "right", "0.5"))
    mine = conflict(library, ours, after(*drawn("inside", "left", "0.5")))
    assert "Yours is now 'Part 6'" in str(ask(services, "join", of=mine.reference, seen=2))
    assert "nothing to join" in str(ask(services, "join", of=mine.reference, seen=4))
    later = library.revise(mine, Save("Plant", after(set_to("Part 5", "0.25"), model=load(ours)), BOB))
    ask(services, "join", of=later.reference, seen=4)
    assert chance_of(library.data(library.find(mine.entry))) == pytest.approx(0.99 * 0.42 * 0.25)


@pytest.mark.parametrize(
    ("verb", "sliders"), [("join", {"rate": ["2"], "count.a": None, "pin": ["rate=3", "rate=4"]}), ("restore", {})]
)
def test_the_page_moves_to_the_scenario_that_settles_a_conflict(services, verb, sliders):
    ask(services, "save scenario", "model=bridge&count.a=2", name="Hot")
    first = services.library.listed("scenario")[0]
    ask(services, "save scenario", "model=bridge&rate=2&pin=rate%3D3&pin=rate%3D4", of=first.reference)
    query = f"model=bridge&count.a=2&count.b=3&scenario={first.entry}-3"
    ask(services, "save scenario", query, of=first.reference)
    moved = ask(services, verb, query, of=f"{first.entry}-3", seen=2)["settings"]
    assert moved.items() >= ({"count.b": ["3"], "scenario": [f"{first.entry}-4"]} | sliders).items()
