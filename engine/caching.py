"""A cache of recently used values, within limits on their number and on the memory that they hold."""

import itertools
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable
from types import FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

Value = TypeVar("Value")

# A larger collection is sized from an even sample of about this many of its items.
_SAMPLE = 24
_WITHOUT_CONTENTS = frozenset({int, float, bool, str, bytes, range})
_serial_numbers = itertools.count()


class Key(NamedTuple, Generic[Value]):
    """The key of one cached value. Make one by calling a `Cached`."""

    kind: "Cached[Value]"
    arguments: tuple[Hashable, ...]


class Cached(Generic[Value]):
    """One kind of cached value, with its type. Two kinds never share a key.

    >>> SQUARES = Cached[int]()
    >>> SizedCache(entries=10, most_bytes=1000).cached(SQUARES(3), lambda: 3 * 3)
    9
    """

    def __call__(self, *arguments: Hashable) -> Key[Value]:
        return Key(self, arguments)


class _Entry(NamedTuple):
    value: Any
    own_bytes: int
    # Caches that were made with the value, such as a resized model's. They go on growing.
    inner: list["SizedCache"]


class SizedCache:
    """Keeps values for as long as they are among the most recently used. Threads may share it."""

    def __init__(self, entries: int, most_bytes: int) -> None:
        self._most_entries, self._most_bytes = entries, most_bytes
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._own_bytes = 0
        self._inner: tuple[SizedCache, ...] = ()
        self._lock = threading.Lock()
        self.serial_number = next(_serial_numbers)

    def cached(self, key: Key[Value], build: Callable[[], Value]) -> Value:
        """Return the value kept under `key`, or build and keep it. The newest value is kept whatever its size."""
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
                return entry.value
        measurement = _Measurement(next(_serial_numbers))
        value = build()
        entry = _Entry(value, measurement.size_of(value), measurement.inner)
        with self._lock:
            if key not in self._entries:
                self._add(key, entry)
        return value

    @property
    def nbytes(self) -> int:
        """The memory that the kept values hold, with the caches inside them."""
        return self._own_bytes + sum(each.nbytes for each in set(self._inner))

    def _add(self, key: Hashable, entry: _Entry) -> None:
        self._entries[key] = entry
        self._own_bytes += entry.own_bytes
        self._inner += tuple(entry.inner)
        while len(self._entries) > 1 and (len(self._entries) > self._most_entries or self.nbytes > self._most_bytes):
            _, oldest = self._entries.popitem(last=False)
            self._own_bytes -= oldest.own_bytes
            if oldest.inner:
                self._inner = tuple(each for each in self._inner if each not in oldest.inner)


class _Measurement:
    """Adds up the memory under one value. An object with a cache older than `serial_number`, such as the model
    that the value came from, was there before it and is left out.

    An object that will grow, or that holds memory where Python cannot see it, states its size as `nbytes`.
    """

    def __init__(self, serial_number: int) -> None:
        self._serial_number = serial_number
        self._seen: set[int] = set()
        self.inner: list[SizedCache] = []

    def size_of(self, value: Any) -> int:
        if value is None:
            return 0
        if type(value) in _WITHOUT_CONTENTS:
            return sys.getsizeof(value)
        if id(value) in self._seen:
            return 0
        self._seen.add(id(value))
        if isinstance(value, np.ndarray):
            # A view keeps the whole of its base alive.
            return self.size_of(value.base) if isinstance(value.base, np.ndarray) else value.nbytes
        if isinstance(value, type | FunctionType | MethodType | ModuleType):
            return 0
        if hasattr(value, "nbytes"):
            return int(value.nbytes)
        if isinstance(value, dict | MappingProxyType):
            return sys.getsizeof(value) + self._size_of_items(value.keys()) + self._size_of_items(value.values())
        if isinstance(value, list | tuple | set | frozenset):
            return sys.getsizeof(value) + self._size_of_items(value)
        return self._size_of_object(value)

    def _size_of_items(self, items: Collection[object]) -> int:
        sample = list(itertools.islice(items, 0, None, len(items) // _SAMPLE + 1))
        return sum(map(self.size_of, sample)) * len(items) // max(len(sample), 1)

    def _size_of_object(self, value: object) -> int:
        attributes = getattr(value, "__dict__", {})
        contents = list(attributes.values())
        caches = [each for each in contents if type(each) is SizedCache]
        if any(cache.serial_number < self._serial_number for cache in caches):
            return 0
        self.inner += caches
        held = sum(self.size_of(each) for each in contents if type(each) is not SizedCache)
        return sys.getsizeof(value) + sys.getsizeof(attributes) + held
