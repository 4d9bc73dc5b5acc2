import io
import pickle
import random

import numpy as np
import pytest

import engine.exact.compiler
from engine import evaluate, load
from engine.exact.plan_cache import sharing_plans
from engine.formats.saving import model_data
from engine.progress import Deadline, ProgressListener, TooSlow, listening


class Recorded(ProgressListener):
    def __init__(self):
        super().__init__()
        self.said = set()

    def step(self, share, seconds):
        self.said.add(self.doing)


class DictPlanCache(dict):
    put = dict.__setitem__


def bridge_reliability(cache, chance):
    data = model_data(load("bridge"))
    data["components"] = {name: {"reliability": chance} for name in data["components"]}
    with sharing_plans(cache), listening(recorded := Recorded()):
        found = evaluate(load(data)).reliability[0]
    assert found == pytest.approx(2 * chance**2 + 2 * chance**3 - 5 * chance**4 + 2 * chance**5)
    return recorded.said


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setattr(engine.exact.compiler, "_LEAST_CACHED_SECONDS", 0)
    return DictPlanCache()


def test_work_that_was_stopped_gives_the_right_answer_when_asked_again():
    model = load("bridge")
    with pytest.raises(TooSlow), listening(Deadline(-1)):
        evaluate(model)
    assert evaluate(model).reliability[0] == pytest.approx(0.97848)


def test_a_shared_plan_serves_the_same_structure_with_other_rates(cache):
    bridge_reliability(cache, 0.9)
    (stored,) = cache.values()
    bridge_reliability(cache, 0.6)
    assert next(iter(cache.values())) is stored


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_that_is_damaged_or_reaches_outside_its_memory_is_compiled_afresh(cache, seed):
    bridge_reliability(cache, 0.9)
    ((key, stored),), rng = cache.items(), random.Random(seed)
    arrays = dict(np.load(io.BytesIO(stored)))
    arrays["terms"][rng.randrange(len(arrays["terms"])), rng.randrange(3)] = rng.choice([-(10**6), 10**6])
    np.savez(changed := io.BytesIO(), **arrays)
    cache[key] = [changed.getvalue(), stored[: rng.randrange(len(stored))], pickle.dumps("planted")][seed % 3]
    bridge_reliability(cache, 0.7)
