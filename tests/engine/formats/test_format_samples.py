"""Fault trees and networks as other tools write them."""

import math

import pytest

from engine import UgfbnError, cut_sets, evaluate, load, save, uncertainty
from tests.support.samples import SAMPLES

FORMATS = SAMPLES / "formats"


@pytest.mark.parametrize(
    ("name", "options", "time", "failure"),
    [
        ("one-minus-exp.xml", {}, 100, -math.expm1(-0.01)),
        ("one-minus-exp.xml", {}, 9000, -math.expm1(-0.9)),
        ("exponential-inside-sum.xml", {}, 5, 0.001 - math.expm1(-0.0024)),
        ("iff-three.xml", {}, 1, 0.404),
        ("unused-event-no-value.xml", {}, 1, 0.1),
        ("event-tree-beside-fault-tree.xml", {"top": "no-flow"}, 1, 0.28),
        ("xfta-root.xml", {}, 1, 0.28),
        ("xfta-mission-time.xml", {}, 8760, 0.58355),
        ("galileo-static.dft", {}, 1000, 0.54657),
        ("hugin.net", {"top": "room", "demand": "lit"}, 1, 0.08),
        ("xmlbif.xml", {"top": "room", "demand": "lit"}, 1, 0.08),
        ("not-gate-cut-sets.xml", {}, 1, 0.105),
    ],
)
def test_a_sample_gives_its_value_and_keeps_it_when_saved(tmp_path, name, options, time, failure):
    model = load(FORMATS / name, **options)
    save(model, tmp_path / "saved.yaml")
    for each in (model, load(tmp_path / "saved.yaml")):
        assert evaluate(each, [time]).unreliability[0] == pytest.approx(failure, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "flags", "word"),
    [
        ("unused-event-no-value.xml", [], "no value"),
        ("event-tree-beside-fault-tree.xml", ["--top", "no-flow"], "event tree"),
    ],
)
def test_what_is_not_read_is_named(ugfbn, name, flags, word):
    run = ugfbn("evaluate", FORMATS / name, *flags, "--json")
    assert word in (run.err + " ".join(run.json["assumptions"])).lower()


@pytest.mark.parametrize(("name", "cause"), [("unit-check-skipped.xml", "(?i)fit"), ("beta-wrong-level.xml", "level")])
def test_an_invalid_file_is_refused_by_name(name, cause):
    with pytest.raises(UgfbnError, match=cause):
        load(FORMATS / name)


def test_factors_go_by_their_level(tmp_path):
    head, *factors = (FORMATS / "mgl-levels-out-of-order.xml").read_text().split("<factor ")
    factors[-1], tail = factors[-1].split("</factors>")
    (tmp_path / "sorted.xml").write_text("<factor ".join([head, *sorted(factors)]) + "</factors>" + tail)
    assert factors != sorted(factors)
    written, in_order = (
        evaluate(load(path)) for path in (FORMATS / "mgl-levels-out-of-order.xml", tmp_path / "sorted.xml")
    )
    assert written.unreliability == pytest.approx(in_order.unreliability, rel=1e-14)


def test_a_deviate_is_its_events_uncertainty():
    band = uncertainty(load(FORMATS / "error-factor-dropped.xml"), draws=100_000)
    assert band.unreliability[0] == pytest.approx([3.754e-6, 3.754e-5, 3.754e-4], rel=0.03)


def test_negated_events_are_dropped_from_cut_sets_and_that_is_said():
    found = cut_sets(load(FORMATS / "not-gate-cut-sets.xml")).to_dict()
    assert sorted(sorted(each["levels"]) for each in found["cut_sets"]) == [["pump", "service"], ["valve"]]
    assert "egated" in found["note"]


def tree(formula, events):
    return (
        '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><define-fault-tree name="f">'
        f'<define-gate name=" top ">{formula}</define-gate></define-fault-tree>{events}</opsa-mef>'
    )


def test_only_files_given_with_the_model_are_included(tmp_path):
    event = '<model-data><define-basic-event name="a"><float value="0.25"/></define-basic-event></model-data>'
    (tmp_path / "data.xml").write_text(event)
    (tmp_path / "main.xml").write_text(tree('<basic-event name="a "/>', '<xi:include href="data.xml"/>'))
    assert evaluate(load(tmp_path / "main.xml", tmp_path / "data.xml")).unreliability[0] == 0.25
    with pytest.raises(UgfbnError, match=r"data\.xml"):
        load(tmp_path / "main.xml")


def test_a_cardinality_whose_least_is_above_its_most_is_refused(tmp_path):
    events = "".join(f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>' for name in "abc")
    gate = '<cardinality min="2" max="1"><event name="a"/><event name="b"/><event name="c"/></cardinality>'
    (tmp_path / "tree.xml").write_text(tree(gate, f"<model-data>{events}</model-data>"))
    with pytest.raises(UgfbnError, match="min"):
        load(tmp_path / "tree.xml")


@pytest.mark.parametrize("gate", ["pand", "wsp", "fdep", "seq"])
def test_a_dynamic_gate_is_refused_by_name(tmp_path, gate):
    (tmp_path / "t.dft").write_text(f'toplevel "T";\n"T" {gate} "A" "B";\n"A" lambda=0.1;\n"B" lambda=0.1;\n')
    with pytest.raises(UgfbnError, match=gate):
        load(tmp_path / "t.dft")


def test_comments_and_properties_in_bif_are_passed_over(tmp_path):
    (tmp_path / "n.bif").write_text(
        """// written by a tool
        network "n" { property "made { by } hand" ; }
        /* variable ghost { } */
        variable a { type discrete [ 2 ] { ok, bad }; property "position = (1, 2)" ; }
        probability ( a ) { table 0.75, 0.25; // the last line
        }"""
    )
    assert evaluate(load(tmp_path / "n.bif", top="a", demand="ok")).reliability[0] == 0.75
