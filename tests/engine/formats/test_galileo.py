"""Every attribute and statement of Galileo is used, named or refused."""

import math

import pytest

from engine import ModelError, evaluate, load
from engine.formats.loading import load_bytes
from tests.support.samples import SAMPLES

FORMATS = SAMPLES / "formats"
YEAR = 8760


def tree(attributes, more=""):
    return load_bytes(f'toplevel "T";\n"T" or "a";\n"a" {attributes};\n{more}'.encode(), "tree.dft")


def erlang_survival(rate, phases):
    return math.exp(-rate * YEAR) * sum((rate * YEAR) ** at / math.factorial(at) for at in range(phases))


def test_res_takes_its_share_off_each_rate_and_that_is_said():
    model = load(FORMATS / "res.dft")
    expected = 1 - math.expm1(-2e-4 * 0.4 * YEAR) * math.expm1(-3e-4 * 0.4 * YEAR)
    assert evaluate(model).reliability[0] == pytest.approx(expected, rel=1e-12)
    assert expected == pytest.approx(0.672280, abs=5e-7)
    assert any("1 − res" in each and "'a'" in each and "'b'" in each for each in model.header.assumptions)
    assert not model.doubts


def test_a_res_above_1_is_refused_with_its_line():
    with pytest.raises(ModelError, match=r"line 3.*res must be from 0 to 1, not 70"):
        load(FORMATS / "res_range.dft")


def test_phases_give_an_erlang_life():
    assert evaluate(load(FORMATS / "erlang.dft")).reliability[0] == pytest.approx(erlang_survival(2e-4, 3), rel=1e-12)
    assert erlang_survival(2e-4, 3) == pytest.approx(0.743437, abs=5e-7)


@pytest.mark.parametrize(
    ("attributes", "reliability"),
    [
        ("lambda=1e-4 dorm=0.5 cov=1 res=0 repl=1 phases=1 interval=1", math.exp(-0.876)),
        ("lambda=1/10000", math.exp(-0.876)),
        ("lambda=1e-4 res=1", 1),
        ("lambda=0 phases=4", 1),
        ("lambda=1e-3 phases=4 res=0.5 interval=2", erlang_survival(5e-4, 4)),
        ("lambda=2e-4 res=0.5 repair=3e-4", 0.75 + 0.25 * math.exp(-4e-4 * YEAR)),
        ("lambda=0.03 phases=3 repair=0.1", 100 / 110),
        ("lambda=2e-4 phases=2 repair=0", erlang_survival(2e-4, 2)),
        ("prob=0.25 dorm=1 res=0 phases=1", 0.75),
        ("rate=20000 shape=2", math.exp(-((YEAR / 20000) ** 2))),
        ("mean=10 stddev=2", math.erfc((math.log(YEAR) - 10) / 2 / math.sqrt(2)) / 2),
    ],
)
def test_an_event_means_what_its_attributes_say(attributes, reliability):
    model = tree(attributes)
    assert evaluate(model).reliability[0] == pytest.approx(reliability, rel=1e-7, abs=0)
    assert not model.doubts


@pytest.mark.parametrize(
    ("attributes", "reliability", "words"),
    [
        ("lambda=1e-4 cov=0.9", math.exp(-0.876), "cov"),
        ("lambda=1e-4 interval=720", math.exp(-0.876), "interval"),
        ("prob=0.2 res=0.5", 0.8, "0.2, or 0.1 with res"),
        ("rate=1e-4 shape=2", 0, "scale"),
        ("mean=5000 stddev=100", 1, "ln t"),
    ],
)
def test_an_attribute_that_may_be_meant_otherwise_draws_a_doubt(attributes, reliability, words):
    model = tree(attributes)
    assert evaluate(model).reliability[0] == pytest.approx(reliability)
    (doubt,) = model.doubts
    assert words in doubt and "line 3, 'a'" in doubt


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ("lambda=1e-4 LAMBDA=2e-4", "lambda is given twice"),
        ("lamda=1e-4", "'lamda' is not supported. Did you mean 'lambda'"),
        ('aph="life.bcg"', "'aph' is not supported"),
        ("lambda=1e-4 maintain=2", "'maintain' is not supported"),
        ("lambda=1e-4 prob=0.5", "has lambda and prob"),
        ("lambda=1e-4 shape=2", "has lambda and shape"),
        ("shape=2", "has shape"),
        ("dorm=1", "has none"),
        ("lambda=1e-4 repl=2", "repl=2"),
        ("lambda=1e-4 phases=2.5", "phases must be a whole number"),
        ("lambda=1e-4 phases=0", "phases must be a whole number"),
        ("lambda=1e-4 res=-0.1", "res must be from 0 to 1"),
        ("lambda=1e-4 res=nan", "res must be a number"),
        ("lambda=1_0", "lambda must be a number"),
        ("lambda=1/0", "lambda must be a number"),
        ("prob=0.1 phases=2", "phases goes only with lambda"),
        ("prob=0.1 repair=2", "repair needs a life"),
        ("rate=100 shape=2 res=0.5", "res acts on lambda"),
        ("lambda=1e-4 transient", "transient"),
    ],
)
def test_an_event_that_cannot_be_read_is_refused_with_its_line(attributes, cause):
    with pytest.raises(ModelError, match=f"line 3, a: .*{cause}"):
        tree(attributes)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("param x;", "parameter 'x'"),
        ('toplevel "a";', "already given on line 1"),
        ('"a" prob=0.5;', "already defined on line 3"),
        ('"G" or "a" dorm=0;', "no attribute such as 'dorm'"),
        ('"I" 2insp0.5 "a";', "dynamic gate"),
    ],
)
def test_a_statement_that_cannot_be_read_is_refused_with_its_line(statement, cause):
    with pytest.raises(ModelError, match=f"line 4.*{cause}"):
        tree("prob=0.1", statement)


def test_an_event_that_nothing_uses_is_named():
    assert "'spare'" in str(tree("prob=0.1", '"spare" prob=0.5;').warnings[0])


def test_a_comment_that_never_ends_draws_a_doubt():
    assert "line 4" in tree("prob=0.1", '/* a remark\n"F" fdep "T" "a";').doubts[0]
