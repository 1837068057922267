"""A binary heap of times and nodes, in two arrays. Unsigned places spare Numba a check."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.kernels import lean_inner_kernel

_ONE = np.uint64(1)


@lean_inner_kernel
def push(times: Floats, nodes: Ints, size: int, time: float, node: int) -> int:
    at = np.uint64(size)
    while at and times[(at - _ONE) >> _ONE] > time:
        above = (at - _ONE) >> _ONE
        times[at], nodes[at] = times[above], nodes[above]
        at = above
    times[at], nodes[at] = time, node
    return size + 1


@lean_inner_kernel
def drop_first(times: Floats, nodes: Ints, size: int) -> int:
    last, at, below = np.uint64(size - 1), np.uint64(0), _ONE
    time, node = times[last], nodes[last]
    while below < last:
        below += np.uint64(times[below + _ONE] < times[below])
        if times[below] >= time:
            break
        times[at], nodes[at] = times[below], nodes[below]
        at, below = below, below + below + _ONE
    times[at], nodes[at] = time, node
    return size - 1
