"""A paste keeps each cell in its place, and is read as an upload of the same rows is."""

import math
import random

import pytest

from dashboard.settings import read_settings
from dashboard.visit.services import Services
from engine import evaluate
from engine.surface import load_bytes, model_data
from tests.support.editing import edit
from tests.support.models import build
from tests.support.tab import Tab, in_process

HEADINGS = "Name\tParent\tFailure rate (per hour)\tQuantity\tRule\n"
NAMES = ["a", "b", "c", "d"]


def four(rule="series"):
    parts = {name: {"failure_rate": 9e-5} for name in NAMES}
    return build(parts, {"all": {"rule": rule, "inputs": NAMES}}, mission_time=1000)


def on_nothing(text):
    return edit(four(), ("new", []), ("paste", ["components", "name"], text))


def column(editing, key):
    return [part.get(key) for part in editing.draft["components"].values()]


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("1e-5\n\n3e-5\n4e-5\n", [1e-5, None, 3e-5, 4e-5]),
        ("\r\n2e-5\r\n\r\n", [None, 2e-5, None, 9e-5]),
        ("1,5E-05\n120 FIT\nsoon\nMTBF 50000 hours", [1.5e-5, 1.2e-7, "soon", "MTBF 50000 hours"]),
    ],
)
def test_each_cell_of_a_column_lands_on_its_own_row(text, rates):
    assert column(edit(four(), ("paste", ["components", "failure_rate", *NAMES], text)), "failure_rate") == rates


def test_a_column_that_is_too_long_is_refused_whole():
    editing = edit(four(), ("paste", ["components", "failure_rate", "d"], "1e-5\n2e-5"))
    assert "room for 1 row" in editing.refusal
    assert editing.draft == model_data(four())


def test_pasted_quantities_are_a_parts_count():
    editing = on_nothing("Resistor\t\tMTBF 5000000 hours\t10\nCapacitor\t\t5e-7\t20\n")
    assert evaluate(editing.model).reliability[0] == pytest.approx(math.exp(-12e-6 * 8760))
    assert any("in series, and so is every copy" in note for note in editing.notes)


@pytest.mark.parametrize("rule", ["parallel", "series"])
def test_a_pasted_quantity_changes_only_its_cell_and_redundancy_is_said(rule):
    joined_by = [("set", ["components", "a", "combine"], rule)] * (rule == "series")
    typed = edit(four(), *joined_by, ("set", ["components", "a", "count"], "3"))
    pasted = edit(four(), *joined_by, ("paste", ["components", "count", *NAMES], "3\n1\n"))
    assert model_data(pasted.model)["components"]["a"] == model_data(typed.model)["components"]["a"]
    of_a = 1 + math.expm1(-0.09) ** 3 if rule == "parallel" else math.exp(-0.27)
    assert evaluate(pasted.model).reliability[0] == pytest.approx(of_a * math.exp(-0.27))
    assert ["copies of 'a' are redundant" in note for note in pasted.notes] == [True] * (rule == "parallel")


def test_a_rule_is_read_as_people_write_it():
    editing = edit(four(), ("paste", ["components", "combine", *NAMES], "2oo3"))
    assert editing.draft["components"]["a"] == {"failure_rate": 9e-5, "count": 3, "combine": "k_of_n", "k": 2}
    assert editing.notes == ("The rule of 'a' also sets Copies to 3 and k to 2.",)


def test_new_rows_join_the_subsystem_that_they_name_and_follow_its_rule():
    editing = edit(four("parallel"), ("paste", ["components", "name"], "e\tall\t1e-4\t2\nf\t\t1e-4\n"))
    truth = math.expm1(-0.09) ** 4 * (-math.expm1(-0.1)) ** 3
    assert evaluate(editing.model).unreliability[0] == pytest.approx(truth)
    assert list(editing.draft["subsystems"]) == ["all"]


def test_names_alone_make_parts_that_wait_for_their_rates():
    editing = on_nothing("Unit\n\nValve\n")
    assert [problem.path for problem in editing.problems] == [("components", "Unit"), ("components", "Valve")]


def test_a_row_that_is_left_out_is_named():
    editing = on_nothing("Pump\t\t1e-5\nValve (DNP)\t\t2e-5\n")
    assert list(editing.draft["components"]) == ["Pump"]
    assert any("Valve" in note for note in editing.notes)


def test_a_name_that_is_taken_refuses_the_whole_paste():
    editing = edit(four(), ("paste", ["components", "name"], "e\t\t1e-5\na\t\t1e-5"))
    assert "'a' is taken" in editing.refusal
    assert editing.draft == model_data(four())


def random_list(rng):
    groups = [f"Unit {at}" for at in range(rng.choice([0, 0, 1, 3]))]
    mark, rows = rng.choice(".,"), []
    for at in range(rng.randint(2, 8)):
        rate = rng.choice([f"{rng.uniform(1, 9):.2f}E-06", f"{rng.randint(50, 900)} FIT"]).replace(".", mark)
        count, rule = rng.choice([("", ""), ("12", ""), ("3", "2oo3"), ("2", "parallel"), ("", "1oo2"), ("3", "N+1")])
        rows.append([f"R{at}", rng.choice([*groups, ""]), rate, count, rule])
    used = sorted({row[1] for row in rows} - {""})
    rows += [[group, "", "", "", rng.choice(["series", "parallel"])] for group in used if rng.random() < 0.7]
    rows += [[""] * 5] * rng.randint(0, 2)
    rng.shuffle(rows)
    return "".join("\t".join(row) + "\r\n" for row in rows)


@pytest.mark.parametrize("headings", ["", HEADINGS])
def test_a_paste_gives_the_model_that_an_upload_of_the_same_rows_gives(headings):
    for seed in range(40):
        text = random_list(random.Random(seed))
        uploaded, pasted = load_bytes((HEADINGS + text).encode(), "parts.tsv"), on_nothing(headings + text)
        assert pasted.model, (text, pasted.refusal)
        assert model_data(pasted.model)["components"] == model_data(uploaded)["components"], text
        assert evaluate(pasted.model).unreliability == pytest.approx(evaluate(uploaded).unreliability), text


def test_a_doubt_leaves_the_page_with_the_value_that_raised_it():
    tab = Tab(in_process(Services(read_settings())), "model", "model=new")
    tab.finish()
    tab.finish({"do": "paste", "at": ["components", "name"], "text": "Pump\t\t1200"})
    assert "1200 times an hour" in tab.text("doubts")
    tab.finish({"do": "set", "at": ["components", "Pump", "failure_rate"], "text": ""})
    assert not tab.text("doubts")
