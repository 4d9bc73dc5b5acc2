from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.exact.recycling import recycled_empty

SHAPE = (1000, 20)


def test_memory_is_used_again_once_nothing_refers_to_it():
    first = recycled_empty(*SHAPE)
    first.fill(7)
    address = first.ctypes.data
    del first
    # Had the block been freed, this would take its place.
    other = np.zeros(2**15)
    again = recycled_empty(*SHAPE)
    assert again.ctypes.data == address != other.ctypes.data
    assert (again == 7).all()


def test_a_view_that_is_kept_is_never_written_over():
    row = recycled_empty(*SHAPE).T[3][::2]
    row.fill(1)
    for _ in range(10):
        recycled_empty(*SHAPE).fill(2)
    assert (row == 1).all()


def test_threads_never_share_an_array():
    def stays_its_own(number):
        array = recycled_empty(*SHAPE)
        array.fill(number)
        return np.sort(array, axis=None)[[0, -1]].tolist() == [number, number]

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(stays_its_own, range(400)))
