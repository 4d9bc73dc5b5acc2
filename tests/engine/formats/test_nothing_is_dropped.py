"""Whatever stands in a fault tree or network file is used, known to be harmless, or named."""

import math
import random
import re

import pytest

from engine import ModelError, evaluate
from engine.formats.loading import File, load_bytes, load_files
from engine.formats.options import ReadOptions
from tests.support.samples import SAMPLES

TREE, XDSL, XMLBIF = "every-element.xml", "with-layout.xdsl", "xmlbif.xml"
HUGIN, BIF, GALILEO = "with-layout.net", "with-layout.bif", "galileo-static.dft"
RELIABILITY = {
    TREE: 0.98 * (1 - 0.08**2) * math.exp(-1e-5 * 8760),
    GALILEO: 1 - math.expm1(-8.76) * math.expm1(-17.52),
    XMLBIF: 0.92,
    **dict.fromkeys((XDSL, HUGIN, BIF), 0.9),
}
IN_A_TAG, AFTER_A_TAG = r"<[A-Za-z][^<>]*?(?=/?>)", r"(?<!\?)>(?=\s*[^\s])"
XML_PLANTS = [
    (IN_A_TAG, ' zzq="1"'),
    (AFTER_A_TAG, "<zzq/>"),
    (AFTER_A_TAG, '<zzq name="a"><float value="1"/></zzq>'),
]
# By file: a pattern for the places, and what to put after one of them.
PLANTS = {
    TREE: XML_PLANTS,
    XDSL: XML_PLANTS,
    XMLBIF: XML_PLANTS,
    HUGIN: [(r"[{};](?=\s)(?! spare)", plant) for plant in (" zzq = 1;", " zzq { }", " zzq = (1 2);")],
    BIF: [(r"[{};](?=\s)", plant) for plant in (" zzq 1;", " zzq { }", " property zzq = 1;")],
    GALILEO: [(r'["\d](?=[ ;])', " zzq=1"), (";", " zzq;"), (";", ' "G" zzq "Lamp1";')],
}


def sample(name):
    return (SAMPLES / "formats" / name).read_text(encoding="utf-8")


def read(name, text):
    options = ReadOptions() if name in (TREE, GALILEO) else ReadOptions(top="room", demand="lit")
    return load_bytes(text.encode(), name, options)


def changed(name, old, new):
    assert old in sample(name)
    return read(name, sample(name).replace(old, new, 1))


@pytest.mark.parametrize("name", RELIABILITY)
def test_a_clean_file_draws_no_remark(name):
    model = read(name, sample(name))
    assert evaluate(model).reliability[0] == pytest.approx(RELIABILITY[name], rel=1e-9, abs=0)
    assert not model.doubts
    assert not [each for each in model.header.assumptions if "not read" in each]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", PLANTS)
def test_what_is_planted_anywhere_is_named_or_refused(name, seed):
    rng, text = random.Random(seed), sample(name)
    # So that each refusal below is due to what was planted.
    assert "zzq" not in " ".join(read(name, text).header.assumptions)
    for _ in range(40):
        pattern, plant = rng.choice(PLANTS[name])
        at = rng.choice([found.end() for found in re.finditer(pattern, text)])
        planted = text[:at] + plant + text[at:]
        try:
            said = " ".join(read(name, planted).header.assumptions)
        except ModelError as error:
            assert "line " in str(error), planted
        else:
            assert "zzq" in said, planted
            assert f"line {text.count(chr(10), 0, at) + 1}" in said, planted


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (TREE, '<atleast min="2"', '<atleast min="2" max="2"', "'max' of <atleast>"),
        (TREE, 'name="valve">', 'name="valve" unit="fit">', "'unit' of <define-basic-event>"),
        (TREE, 'name="top"', 'name="top" role="privat"', "role='privat'"),
        (TREE, '<float value="0.1"/>', '<float value="0.1">0.5</float>', "text '0.5' in <float>"),
        (TREE, "<pi/>", '<pi><int value="2"/></pi>', "<int> in <pi>"),
        (TREE, '<house-event name="on"/>', '<house-event name="on"><not/></house-event>', "<not> in <house-event>"),
        (TREE, "</factors>", '<float value="0.3"/></factors>', "<float> in <factors>"),
        (XDSL, '<cpt id="lamp"', '<cpt id="lamp" dynamic="plate"', "'dynamic' of <cpt>"),
        (XDSL, "</nodes>", '</nodes><cpt id="fuse"/>', "<cpt> in <smile>"),
        (XMLBIF, "<TABLE>0.1", "<DEFAULT>1 0</DEFAULT><TABLE>0.1", "<DEFAULT> in <DEFINITION>"),
        (XMLBIF, "</VARIABLE>", "<PROPERTY>observed dark</PROPERTY></VARIABLE>", "'observed dark'"),
        (HUGIN, "model_data = ()", 'model_data = (if (lamp == "lit", "dark", "lit"))', "model_data"),
        (HUGIN, "(80 40);", "(80 40)", "'HR_Grid_X', which has no ;"),
        (HUGIN, "subtype = label", 'isdecisionvariable = "true"', "'isdecisionvariable'"),
        (BIF, "property weight = None", "property observed dark", "'observed dark'"),
        (BIF, "(dark) 1, 0;", "property position (dark) 1, 0;", "no ; of its own"),
        (BIF, "variable room", "network other { } variable room", "second network"),
        (BIF, "default 0, 1; }", "default 0, 1; } /* variable fuse", "no */"),
    ],
)
def test_what_could_change_the_answer_draws_a_doubt(name, old, new, words):
    (doubt,) = changed(name, old, new).doubts
    assert words in doubt and "(line " in doubt


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (TREE, 'name="flavor"', 'name="zone"', "<attribute> 'zone'"),
        (TREE, "</model-data>", '<define-parameter name="idle"><pi/></define-parameter></model-data>', "'idle'"),
        (XDSL, "<interior ", '<interior shade="2" ', "'shade'"),
        (XDSL, "</cpt>", '<property id="owner">stores</property></cpt>', "owner = stores"),
        (XDSL, "</nodes>", '</nodes><cases><case name="night"/></cases>', "<cases>"),
        (BIF, "property weight = None", "property owner = stores", "owner = stores"),
        (BIF, "default", "(lit) 0, 1; default", "default"),
    ],
)
def test_what_cannot_change_the_answer_is_named_without_a_doubt(name, old, new, words):
    model = changed(name, old, new)
    assert not model.doubts
    assert words in model.header.assumptions[-1]


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (TREE, "<factors>", '<distribution><float value="0.3"/></distribution><factors>', "second <distribution>"),
        (TREE, "<factors>", '<factor><float value="0.3"/></factor><factors>', "outside its <factors>"),
        (TREE, "</members>", '<gate name="z"/></members>', "<gate> is not supported"),
        (TREE, '<float value="0.1"/>', '<float value="0.1" unit="hours-1"/>', "cannot be a probability"),
        (TREE, "</or>", '</or><event name="x"/>', "one formula, not 2"),
        (TREE, "<pi/>", f"<ite>{'<pi/>' * 5}</ite>", "<ite> takes 3 arguments, not 5"),
        (TREE, "<pi/>", "<pi/>" * 3, "<case> takes 2 arguments, not 4"),
        (TREE, "<pi/>", "<add><bin><pi/><pi/></bin></add>", "<bin> is not supported"),
        (XDSL, "</cpt>", "<probabilities>0.5 0.5</probabilities></cpt>", "second <probabilities>"),
        (XDSL, "</nodes>", '</nodes><nodes><cpt id="fuse"/></nodes>', "second <nodes>"),
        (XDSL, "</nodes>", '<utility id="cost"/></nodes>', "<utility> nodes"),
        (XDSL, "</nodes>", '</nodes><dynamic numslices="3"/>', "<dynamic>"),
        (XDSL, "<parents>lamp</parents>", "<parent>lamp</parent>", "<parent> in <deterministic> is not read"),
        (XMLBIF, 'TYPE="nature"', 'type="decision"', "decision node"),
        (XMLBIF, "<FOR>lamp</FOR>", "<FOR>lamp</FOR><FOR>room</FOR>", "second <FOR>"),
        (HUGIN, "experience", "data = (0.5 0.5); experience", "data twice"),
        (HUGIN, "discrete node", "continuous node", "continuous node lamp"),
        (HUGIN, "node room", "decision room", "decision room"),
        (BIF, "table 0.1, 0.9;", "table 0.1, 0.9; table 0.5, 0.5;", "differs from a table"),
        (BIF, "default 0, 1;", "table 0, 0, 1, 1;", "differs from a table or row"),
        (BIF, "default 0, 1;", "default 0, 1; default 1, 0;", "second default"),
        (BIF, "(dark) 1, 0;", "(dark) ;", "no numbers"),
        (BIF, "property weight = None", "type discrete [ 2 ] { lit, dark }", "second type"),
        (BIF, "room | lamp", "room, lamp |", "of one variable"),
    ],
)
def test_what_has_no_one_meaning_is_refused_by_name(name, old, new, cause):
    with pytest.raises(ModelError, match=rf"line \d+.*{cause}"):
        changed(name, old, new)


@pytest.mark.parametrize(("name", "comment"), [(GALILEO, "//"), (BIF, "//"), (HUGIN, "%")])
def test_a_comment_ends_at_a_carriage_return(name, comment):
    model = read(name, sample(name).replace("\n", f" {comment} a remark\r"))
    assert evaluate(model).reliability[0] == pytest.approx(RELIABILITY[name], rel=1e-9, abs=0)


def test_a_table_repeated_exactly_is_read():
    model = changed(XDSL, "</cpt>", "<probabilities>0.1  0.9</probabilities></cpt>")
    assert evaluate(model).reliability[0] == pytest.approx(0.9)


def test_what_is_not_read_in_an_included_file_is_named_with_that_file():
    main = b'<opsa-mef><define-gate name="top"><event name="a"/></define-gate><include href="b.xml" x="1"/></opsa-mef>'
    data = b'<opsa-mef y="1">\n<define-basic-event name="a" z="1"><float value="0.1"/></define-basic-event></opsa-mef>'
    doubts = load_files([File("a.xml", main), File("b.xml", data)]).doubts
    assert [re.search(r"'(.)'.*\((.{13})", doubt).groups() for doubt in doubts] == [
        ("x", "a.xml, line 1"),
        ("y", "b.xml, line 1"),
        ("z", "b.xml, line 2"),
    ]


def test_thousands_of_repeats_make_a_short_message():
    extra = "".join(f'\n<state id="s" note="1" a{at}="1"/>' for at in range(3000))
    text = sample(XDSL).replace("</genie>", f"{extra}</genie>")
    said = " ".join(read(XDSL, text).header.assumptions)
    assert "and 2,996 more" in said and "2,989 more such things" in said
    assert len(said) < 2500
