"""Shares tapes that were slow to compile between processes. An entry holds only numbers, never code."""

import contextlib
import hashlib
import io
import zipfile
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import Protocol

import numpy as np

from engine.errors import LimitError
from engine.exact.gates import Gate
from engine.exact.kernel import stays_in_bounds
from engine.exact.network import Network
from engine.exact.tape import LOAD_LEAF, Tape
from engine.limits import GATE_CELLS

_TYPES = {"steps": (np.int64, 6), "terms": (np.int32, 4), "slots": (np.int64, 2)}


class PlanCache(Protocol):
    """A store of packed tapes, which the host provides. It may lose any entry at any time."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...


current_plan_cache: ContextVar[PlanCache | None] = ContextVar("current_plan_cache", default=None)


@contextlib.contextmanager
def sharing_plans(cache: PlanCache | None) -> Iterator[None]:
    """Use this cache for whatever is compiled within the block."""
    before = current_plan_cache.set(cache)
    try:
        yield
    finally:
        current_plan_cache.reset(before)


def key_of(network: Network, roots: Sequence[int], *options: object) -> str:
    """Return the cache key of a network's tape.

    It depends on the structure alone, so that a model with other rates or labels finds the same tape.
    """
    numbers: dict[Gate | None, int] = {None: -1}
    digest = hashlib.sha256(repr((list(roots), options, network.inputs, network.sizes)).encode())
    for gate in network.gates:
        if gate is not None and gate not in numbers:
            numbers[gate] = len(numbers)
            digest.update(type(gate).__name__.encode())
            for part in gate.definition:
                # An array of objects holds addresses, not the numbers themselves.
                digest.update(repr((part.shape, part.dtype.str, part.dtype == object and part.tolist())).encode())
                digest.update(b"" if part.dtype == object else part.tobytes())
    digest.update(repr([numbers[gate] for gate in network.gates]).encode())
    return digest.hexdigest()


def _archive(**arrays: np.ndarray) -> bytes:
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    return content.getvalue()


def packed(tape: Tape, slots: dict[int, int]) -> bytes:
    """Return the cache entry for a tape and the slots of its variables."""
    places = np.array(list(slots.items()), dtype=np.int64).reshape(-1, 2)
    sizes = np.array([tape.slots, tape.work])
    return _archive(steps=tape.steps, terms=tape.terms, weights=tape.weights, sizes=sizes, slots=places)


def packed_refusal(error: LimitError) -> bytes:
    """Return the cache entry for a network that is too entangled. Finding that out takes as long as compiling."""
    return _archive(refusal=np.array(str(error)))


def unpacked(content: bytes, network: Network, roots: Sequence[int]) -> tuple[Tape, dict[int, int]] | None:
    """Return the tape and slots in a cache entry, or None if it is damaged. A cached refusal raises `LimitError`.

    The loops that run a tape trust its addresses, so each is checked here.
    """
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            arrays = dict(archive)
        if "refusal" not in arrays:
            if any((arrays[name].dtype, *arrays[name].shape[1:]) != wanted for name, wanted in _TYPES.items()):
                return None
            tape = Tape(arrays["steps"], arrays["terms"], arrays["weights"], *map(int, arrays["sizes"]))
            slots = dict(arrays["slots"].tolist())
            return (tape, slots) if _fits(tape, slots, network) and slots.keys() >= set(roots) else None
    except (ValueError, KeyError, TypeError, IndexError, OSError, EOFError, zipfile.BadZipFile):
        return None
    raise LimitError(str(arrays["refusal"]))


def _fits(tape: Tape, slots: dict[int, int], network: Network) -> bool:
    leaf_sizes = np.array([size for size, gate in zip(network.sizes, network.gates, strict=True) if gate is None])
    loads = tape.steps[tape.steps[:, 0] == LOAD_LEAF]
    return (
        tape.weights.dtype == np.float64
        and tape.weights.shape == (len(tape.terms),)
        and 0 < tape.slots <= 8 * GATE_CELLS
        and bool(np.all(loads[:, 1] >= 0) and np.all(leaf_sizes[loads[:, 1]] == loads[:, 5]))
        and all(0 <= first <= tape.slots - network.sizes[variable] for variable, first in slots.items())
        and stays_in_bounds(tape.steps, tape.terms, tape.slots)
    )
