"""Open-PSA's histograms, which the specification and SCRAM read differently."""

import math

import pytest

from engine import ModelError, evaluate, load
from engine.formats.loading import load_bytes
from tests.support.samples import SAMPLES


def histogram(lowest, *bins):
    def entry(value):
        return value if isinstance(value, str) else f'<float value="{value}"/>'

    return f"<histogram>{entry(lowest)}{''.join(f'<bin>{entry(a)}{entry(b)}</bin>' for a, b in bins)}</histogram>"


def tree(value, parameter=None):
    more = f'<define-parameter name="p">{parameter}</define-parameter>' if parameter else ""
    events = "".join(f'<define-basic-event name="{name}">{value}</define-basic-event>' for name in "ab")
    gate = '<define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate>'
    return load_bytes(f"<opsa-mef>{gate}{events}{more}</opsa-mef>".encode(), "tree.xml")


def chance(model):
    """The chance of one of the tree's two like events."""
    return math.sqrt(evaluate(model, 1000).unreliability[0])


RATE = '<exponential><parameter name="p"/><system-mission-time/></exponential>'


def test_the_specification_gives_the_value_and_a_doubt_has_both():
    model = load(SAMPLES / "formats/histogram.xml")
    assert evaluate(model).unreliability[0] == pytest.approx(2e-4, rel=1e-12, abs=0)
    (doubt,) = model.doubts
    assert "'a': its mean is 0.0002 by the specification and 0.625 by SCRAM" in doubt
    # The values are 2e-4 ± 1e-4, and a gamma's shape is the mean squared over the variance.
    assert model.components["a"].uncertainty.shape == pytest.approx(4)


def test_each_event_that_uses_a_histograms_parameter_is_named():
    model = tree(RATE, histogram(100, (170, 7e-5), (200, 1.1e-4)))
    assert chance(model) == pytest.approx(-math.expm1(-(0.7 * 7e-5 + 0.3 * 1.1e-4) * 1000), rel=1e-12)
    assert "'a'" in model.doubts[0] and "'b'" in model.doubts[0]


@pytest.mark.parametrize(
    ("value", "expected", "reading"),
    [
        (histogram(0, (0.1, 3), (0.3, 1)), 0.75 * 0.05 + 0.25 * 0.2, "SCRAM"),
        (f'<mul><float value="0.5"/>{histogram(0, (0.1, 30), (0.3, 10))}</mul>', 0.04375, "SCRAM"),
        (histogram(0, (10, 0.1), (40, 0.2)), 0.25 * 0.1 + 0.75 * 0.2, "the specification"),
        (histogram(0, (0.5, 0), (1, 0)), 0, "the specification"),
    ],
)
def test_the_only_reading_that_gives_a_probability_is_used_and_stated(value, expected, reading):
    model = tree(value)
    assert chance(model) == pytest.approx(expected, rel=1e-12, abs=0)
    assert any(f"read as {reading} defines" in each for each in model.header.assumptions)
    assert not model.doubts


def test_counts_are_not_taken_for_a_rate_of_many_failures_an_hour():
    model = tree(RATE, histogram(1e-4, (2e-4, 30), (4e-4, 10)))
    assert chance(model) == pytest.approx(-math.expm1(-(0.75 * 1.5e-4 + 0.25 * 3e-4) * 1000), rel=1e-12)
    assert "The reading of SCRAM is used" in model.doubts[0]


def test_a_bin_may_hold_a_deviate():
    uniform = '<uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate>'
    model = tree(histogram(0, (1, uniform), (2, 0.4)))
    assert chance(model) == pytest.approx(0.3)
    assert model.components["a"].uncertainty.shape == pytest.approx(0.09 / (0.01 + 0.04 / 24))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (histogram(0, (0.5, 0.1), (0.4, 0.2)), "bounds rise"),
        (histogram(0), "bounds rise"),
        (histogram(0, (0.5, '<float value="0.1"/>' * 3)), "<bin> takes 2 arguments, not 4"),
        (histogram(0, (10, 5)), "at most 1"),
    ],
)
def test_a_histogram_with_no_meaning_is_refused(value, cause):
    with pytest.raises(ModelError, match=cause):
        tree(value)
