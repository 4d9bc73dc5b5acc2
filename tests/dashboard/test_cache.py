import gc
import weakref

import numpy as np
import pytest

from dashboard import cache
from dashboard.cache import cached
from dashboard.frame.panels import draw_all
from dashboard.pages import all_pages
from dashboard.visit import Visit
from engine import load
from engine.surface import Cached, SizedCache
from tests.support.models import model_data

VALUE = Cached[object]()


def one_pump():
    return load(model_data({"pump": {"reliability": 0.75}}))


def test_a_value_is_built_once_for_each_model_and_key():
    first, second = one_pump(), one_pump()
    assert cached(first, VALUE(1), lambda: "a") == "a"
    assert cached(first, VALUE(1), lambda: "b") == "a"
    assert cached(first, VALUE(2), lambda: "c") == "c"
    assert cached(second, VALUE(1), lambda: "d") == "d"


def test_a_model_at_a_dropped_models_address_does_not_get_its_value():
    addresses = set()
    for number in range(200):
        model = one_pump()
        addresses.add(id(model))
        assert cached(model, VALUE(), lambda number=number: number) == number
        del model
        gc.collect(0)
    assert len(addresses) < 200


def test_one_limit_holds_for_all_models(monkeypatch):
    monkeypatch.setattr(cache, "_values", SizedCache(entries=100, most_bytes=25_000))
    models = [one_pump() for _ in range(3)]
    for model in models:
        cached(model, VALUE(), lambda: np.zeros(10_000, np.uint8))
    kept = [cached(model, VALUE(), lambda: None) is not None for model in models]
    assert kept == [False, True, True]


@pytest.mark.slow
@pytest.mark.parametrize("case", ["pumping-station", "px4-autopilot"])
def test_no_page_keeps_a_dropped_model_alive(case):
    model = load(case)
    model = type(model)(model.header, model.components, model.subsystems)
    for page in all_pages():
        draw_all(page, Visit(case, model, "rate=2"))
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None
