"""A Numba list with a table for each step, which versions of a river share table by table.

Only kernels touch a store, since each kind of access from Python would be compiled at run time.
"""

from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Ints
from ...runtime.kernels import kernel

TableStore = Any


class TooLargeError(Exception):
    """The tables would not fit at this accuracy."""


@kernel
def filled_with(table: NDArray[Any], count: int) -> TableStore:
    store = numba.typed.List()
    for _ in range(count):
        store.append(table)
    return store


@kernel
def copied(store: TableStore) -> TableStore:
    return store.copy()


@kernel
def take(store: TableStore, step: int) -> NDArray[Any]:
    return store[step]


def packed(store: TableStore) -> tuple[NDArray[Any], Ints]:
    """All tables end to end, and their lengths."""
    first, sizes = take(store, 0), _sizes(store)
    entries = np.zeros((sizes.sum(), *first.shape[1:]), first.dtype)
    _pack(store, entries.reshape(-1))
    return entries, sizes


@kernel
def _sizes(store: TableStore) -> Ints:
    sizes = np.empty(len(store), np.int64)
    for step in range(len(store)):
        sizes[step] = len(store[step])
    return sizes


@kernel
def _pack(store: TableStore, flat: NDArray[Any]) -> None:
    at = 0
    for table in store:
        for item in table.flat:
            flat[at] = item
            at += 1


@kernel
def unpacked(entries: NDArray[Any], sizes: Ints) -> TableStore:
    store = numba.typed.List()
    start = 0
    for size in sizes:
        store.append(entries[start : start + size])
        start += size
    return store
