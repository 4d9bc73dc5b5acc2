import json

import pytest

from dashboard.pages.model.grids import faults_by_cell
from dashboard.pages.model.state import edited, kept_for
from dashboard.visit import Visit
from dashboard.visit.messages import Edit
from engine import ModelError, evaluate, load
from tests.support.editing import edit
from tests.support.models import build


def test_a_rename_carries_through_inputs_expressions_designs_and_the_top():
    parts = {"a": {"reliability": 0.5}, "ab": {"reliability": 0.5}}
    model = build(
        parts,
        {"s": {"rule": "expression", "inputs": ["a", "ab"], "expression": "max(a, 2*ab) + a"}},
        designs={"d": {"a": 2}},
    )
    editing = edit(model, ("set", ["components", "a", "name"], "it's a"), ("set", ["subsystems", "s", "name"], "7"))
    assert editing.draft["subsystems"]["7"]["expression"] == """max("it's a", 2*ab) + "it's a\""""
    assert evaluate(editing.model, design="d").reliability[0] == pytest.approx(0.75 * 0.5)


def test_deleting_a_subsystem_keeps_its_parts():
    editing = edit(
        load("data-link"), ("delete", ["subsystems", next(iter(load("data-link").subsystems))]), confirmed=True
    )
    assert evaluate(editing.model).reliability[0] == pytest.approx(0.6 * 0.8 * 0.5)


def test_regrouping_keeps_a_tables_columns_in_step():
    editing = edit(load("px4-autopilot"), ("set", ["components", "C1", "parent"], "module_b"), confirmed=True)
    tables = editing.draft["subsystems"]
    assert tables["module_a"]["rows"][1]["when"] == ["failed", "working", "working"]
    assert tables["module_b"]["rows"][0]["when"] == ["working"] * 4 + ["*"]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (("set", ["components", "a", "name"], "b"), "is taken"),
        (("set", ["components", "a", "parent"], "new | b"), "is a component"),
        (("delete", ["subsystems", load("bridge").top]), "is the system"),
        (("delete", ["components", 0]), "no longer in the model"),
        (("paste", ["components", "name", "a"], "Name\tParent\tFailure rate (FIT)\nx\t\t5"), "without their headings"),
    ],
)
def test_a_refused_edit_changes_nothing(change, refusal):
    model = load("bridge")
    editing = edit(model, change)
    assert refusal in editing.refusal
    assert json.dumps(editing.draft) == json.dumps(edit(model, ("check", [])).draft)


@pytest.mark.parametrize("text", ["0x10", "1e999", ".nan", "true", "1,5", "[", "-0"])
def test_whatever_is_typed_is_a_value_or_a_marked_problem(text):
    for field in ("failure_rate", "count", "k", "least", "level", "resource:cost"):
        editing = edit(load("px4-autopilot"), ("set", ["components", "C1", field], text))
        assert editing.model or editing.problems[0].path[:2] == ("components", "C1")


def test_a_vote_with_no_k_is_faulted_at_that_cell():
    parts = {"a": {"count": 3, "combine": "k_of_n"}}
    with pytest.raises(ModelError) as refusal:
        load({"format": 1, "top": "s", "components": parts, "subsystems": {"s": {"rule": "k_of_n", "inputs": ["a"]}}})
    cells = [("components", "a", "failure_rate"), ("components", "a", "k"), ("subsystems", "s", "k")]
    assert sorted(faults_by_cell(refusal.value.problems)) == cells


def test_a_second_press_of_a_delete_button_deletes_nothing_else():
    editing = edit(load("bridge"), *[("delete", ["components", "id:a"])] * 2)
    assert list(editing.draft["components"]) == ["b", "c", "d", "e"]
    assert "no longer in the model" in editing.refusal


def test_an_edit_finds_its_part_after_two_parts_have_swapped_names():
    renames = [("set", ["components", f"id:{old}", "name"], new) for old, new in ("ax", "ba", "ab")]
    editing = edit(load("bridge"), *renames, ("set", ["components", "id:a", "reliability"], "0.25"))
    assert [editing.draft["components"][name]["reliability"] for name in "ab"] == [0.9, 0.25]


def test_a_button_of_a_deleted_part_does_not_hit_a_new_part_of_the_same_name():
    delete = ("delete", ["components", "id:a"])
    assert "a" in edit(load("bridge"), delete, ("add", ["components"], "a"), delete).draft["components"]


def test_an_edit_finds_its_row_after_rows_have_been_moved_and_deleted():
    model, table = load("px4-autopilot"), ["table", "id:stack_1"]
    first, _, third, fourth, last = edit(model).draft["subsystems"]["stack_1"]["rows"]
    steps = [("delete", [*table, "row", 1])] * 2 + [("up", [*table, "row", 3]), ("set", [*table, "when", 2, 1], "2")]
    rows = edit(model, *steps).draft["subsystems"]["stack_1"]["rows"]
    assert rows == [first, fourth, third | {"when": [">=1", 2]}, last]


def test_a_draw_button_finds_a_part_whose_new_name_was_still_on_its_way():
    model = build({"a": {"reliability": 0.5}}, {"s": {"rule": "series", "inputs": ["a"]}})
    editing = edit(model, ("set", ["components", "id:a", "name"], "Pump"), ("draw", ["parallel", "id:a"]))
    assert editing.draft["subsystems"]["s"] == {"rule": "parallel", "inputs": ["Pump", "Part 2"]}


@pytest.mark.parametrize(("selected", "after"), [("a", "Pump"), ("b", None)])
def test_the_selection_follows_a_rename_only_of_the_selected_node(selected, after):
    rename = Edit(do="set", at=["components", "id:a", "name"], text="Pump")
    assert edited(kept_for(Visit("key", load("bridge")), {}), rename, selected)[1] == after


def test_a_fault_is_worded_as_the_form_is():
    def fault(field, text):
        return [*faults_by_cell(edit(load("bridge"), ("set", ["components", "a", field], text)).problems).values()]

    assert fault("reliability", "") == ["needs a failure rate or a reliability."]
    assert "has failure rate and reliability" in fault("failure_rate", "1e-5")[0]


@pytest.mark.parametrize(("end", "chance"), [("source", 0.8), ("sink", 0.9)])
def test_a_networks_ends_can_be_moved(end, chance):
    links = [{"from": "in", "to": "middle", "through": "a"}, {"from": "middle", "to": "out", "through": "b"}]
    network = {"rule": "network", "inputs": ["a", "b"], "source": "in", "sink": "out", "links": links}
    model = build({"a": {"reliability": 0.9}, "b": {"reliability": 0.8}}, {"line": network})
    moved, lost = (edit(model, ("set", ["network", "line", end], text)) for text in ("middle", "nowhere"))
    assert evaluate(moved.model).reliability[0] == pytest.approx(chance)
    assert ("subsystems", "line", end) in faults_by_cell(lost.problems)
