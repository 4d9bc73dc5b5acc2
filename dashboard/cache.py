"""The dashboard's cache of what it has worked out about a model: answers, pictures and digests.

One cache serves every model in the process, so its limits hold however many models are opened.
"""

import weakref
from collections.abc import Callable
from typing import TypeVar

from engine.surface import Key, Model, SizedCache

Value = TypeVar("Value")

_values = SizedCache(entries=4096, most_bytes=512 * 2**20)


def cached(model: Model, key: Key[Value], build: Callable[[], Value]) -> Value:
    """Return the value kept for `model` under `key`, or build and keep it. Make the key by calling a `Cached`.

    The value must not refer to the model, which would then stay in memory without being counted.
    """
    # A weak reference lets the model go, and unlike its id() never comes to stand for another.
    return _values.cached(key.kind(weakref.ref(model), *key.arguments), build)
