import numpy as np

from engine import Scenario, evaluate, load
from engine.caching import Cached, SizedCache

MEGABYTE = 2**20
ANYTHING = Cached()


class Holder:
    def __init__(self, **attributes):
        vars(self).update(attributes)


def megabytes(number):
    return np.zeros(number * MEGABYTE, dtype=np.uint8)


def size_of(build):
    cache = SizedCache(10, 2**40)
    cache.cached(ANYTHING(), build)
    return cache.nbytes / MEGABYTE


def test_two_kinds_never_share_a_value():
    cache = SizedCache(10, MEGABYTE)
    assert [cache.cached(Cached()("key"), lambda value=value: value) for value in (1, 2)] == [1, 2]


def test_arrays_count_wherever_they_are_held_and_only_once():
    shared = megabytes(2)
    assert 3 < size_of(lambda: Holder(a=[shared, (shared[:5],)], b={"c": Holder(d=megabytes(1))})) < 3.01


def test_a_long_list_is_sized_from_a_sample():
    assert 10 < size_of(lambda: [f"{at:1024}" for at in range(10_240)]) < 11


def test_a_result_counts_its_arrays():
    model, times = load("data-link"), np.linspace(0, 100, 50_000)
    result = evaluate(model, times)
    least = (result.probabilities.nbytes + 5 * times.nbytes) / MEGABYTE
    assert least <= size_of(lambda: evaluate(model, times)) < 1.5 * least


def test_the_least_recently_used_go_when_the_memory_is_full():
    cache, built = SizedCache(10, 2.5 * MEGABYTE), []
    for key in "abacab":
        cache.cached(ANYTHING(key), lambda key=key: built.append(key) or megabytes(1))
    assert built == ["a", "b", "c", "b"]


def test_a_cache_made_with_the_value_counts_as_it_grows_and_an_older_one_does_not():
    older, outer = Holder(cache=SizedCache(10, 2**40), held=megabytes(4)), SizedCache(10, 2**40)
    newer, _ = outer.cached(ANYTHING(), lambda: (Holder(cache=SizedCache(10, 2**40)), older))
    for owner in (older, newer):
        owner.cache.cached(ANYTHING(), lambda: megabytes(1))
    assert 1 < outer.nbytes / MEGABYTE < 1.01


def test_the_models_of_scenarios_count_against_their_model_s_limit(monkeypatch):
    monkeypatch.setattr("engine.model.model._CACHE_BYTES", 200_000)
    model = load("pumping-station")
    for step in range(40):
        evaluate(model, scenario=Scenario(repair_factor=1 + step / 100))
    assert 20_000 < model._cache.nbytes < 400_000
