import pytest


def test_a_relative_tolerance_holds_for_small_values():
    assert pytest.approx(1e-7, rel=1e-15) != 1.000001e-7
    assert pytest.approx([1e-13, 1.0]) != [0.0, 1.0]
    assert pytest.approx(1e-13) == 1.0000001e-13


def test_an_absolute_tolerance_can_still_be_asked_for():
    assert pytest.approx(0, abs=1e-12) == 1e-13
    assert pytest.approx(1, abs=1e-12) != 1.0000001
