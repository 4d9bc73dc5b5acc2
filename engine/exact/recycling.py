"""Work arrays whose memory is used again once nothing refers to them.

A backward pass needs a few arrays of about a megabyte. The system hands out such memory afresh each time, and
touching its pages takes longer than the pass itself.
"""

import weakref
from collections import deque

import numpy as np

MOST_CELLS = 2**18
# The allocator keeps smaller blocks by itself.
_LEAST_CELLS = 2**13
_IDLE_OF_EACH_SIZE = 4
# By size, a power of two. A deque's `pop` and `append` are atomic, so no two threads get the same block.
_idle: dict[int, deque[np.ndarray]] = {
    1 << bits: deque(maxlen=_IDLE_OF_EACH_SIZE) for bits in range(_LEAST_CELLS.bit_length(), MOST_CELLS.bit_length())
}


def recycled_empty(rows: int, columns: int) -> np.ndarray:
    """Return an unfilled array of floats, as `np.empty` does. The caller may keep it, or any view of it."""
    cells = rows * columns
    if not _LEAST_CELLS < cells <= MOST_CELLS:
        return np.empty((rows, columns))
    size = 1 << (cells - 1).bit_length()
    try:
        block = _idle[size].pop()
    except IndexError:
        block = np.empty(size)
    # Made through a buffer, it is the base of every view, and so lives exactly as long as the last of them.
    lent = np.frombuffer(block.data, count=cells)
    weakref.finalize(lent, _idle[size].append, block)
    return lent.reshape(rows, columns)
