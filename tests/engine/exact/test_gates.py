import numpy as np
import pytest

from engine.exact import gates
from engine.exact.gates import Sum


@pytest.mark.parametrize("cells_at_once", [1, 20, 2**15])
@pytest.mark.parametrize(
    ("left", "right"),
    [([0, 1, 2, 3, 7, 8], [0, 1, 5]), ([2, 3, 9], [1, 2, 3, 4, 6]), ([0, 1000, 1001], [0, 1, 10**6])],
)
def test_a_sums_runs_add_each_pair_once_to_its_total(left, right, cells_at_once, monkeypatch):
    monkeypatch.setattr(gates, "_CELLS_AT_ONCE", cells_at_once)
    totals = sorted({a + b for a in left for b in right})
    gate = Sum(np.array(left), np.array(right), np.array(totals))
    walked, other = (right, left) if gate.swapped else (left, right)
    found = [
        (walked[a + along], other[b], totals[out + along])
        for a, b, out, length in gate.runs.terms.tolist()
        for along in range(length)
    ]
    assert found == [(a, b, a + b) for b in other for a in walked]
