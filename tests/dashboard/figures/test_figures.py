import numpy as np
import pytest

from dashboard.figures import style


@pytest.mark.parametrize(
    ("heights", "log", "expected"),
    [([0.1, 0.1 + 2e-17], False, [-0.05, 1.05]), ([0.1, 0.1], True, [-2, 0]), ([1 - 1e-9, 1], False, None)],
)
def test_only_a_flat_curve_gets_a_fixed_axis(heights, log, expected):
    curve = style.line("a", np.arange(2), np.array(heights), "red")
    figure = style.figure([curve], {"title": {"text": "x"}}, style.chance_axis("y", log), [], "")
    assert figure["layout"]["yaxis"].get("range") == expected
