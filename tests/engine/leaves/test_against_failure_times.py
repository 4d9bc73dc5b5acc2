import pytest
from scipy import stats

from engine import evaluate, load
from tests.support.dependent_models import dependent_model
from tests.support.failure_times import failure_times

RUNS = 100_000


@pytest.mark.parametrize("seed", range(20))
def test_common_causes_and_standby_agree_with_a_simulation_of_failure_times(seed):
    data = dependent_model(seed, lives=["plain"])
    model = load(data)
    for node, ends in failure_times(data, RUNS, seed).items():
        for time, chance in zip((300, 1500), evaluate(model, [300, 1500], node=node).unreliability, strict=True):
            low, high = stats.binom.interval(1 - 1e-6, RUNS, chance)
            assert low <= (ends < time).sum() <= high, (node, time)
