"""A bound on the best surplus when one species is wanted and another is not.

The best surplus above a barrier is convex in the shares of the two that get past it. So if it is
known on a grid of shares, a weighted mean of the corners around any point is at least the truth.
"""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import kernel, lean_inner_kernel

_SHARES = np.r_[0.0, np.cumprod(np.r_[1.0, np.full(14, 0.75)])[::-1]]


@kernel
def best_on_grids(
    downstream: Ints, first: Ints, habitat: Floats, passability: Floats, cost: Floats
) -> tuple[float, Ints]:
    """The sum of several pairs' bounds, and the plan that they point to together.

    Shapes: (pairs, rows, 2) for `habitat`, (pairs, options, 2) and (pairs, options) for the next.
    """
    pairs, rows, bound = len(cost), len(downstream), 0.0
    above = np.zeros((pairs, rows + 1, len(_SHARES), len(_SHARES)))
    for pair in range(pairs):
        _fill(above[pair], downstream, first, habitat[pair], passability[pair], cost[pair])
        bound += above[pair, -1, -1, -1]
    plan, reach = first[:-1].copy(), np.ones((pairs, rows + 1, 2))
    for row in range(rows):
        most = -np.inf
        for option in range(first[row], first[row + 1]):
            surplus = 0.0
            for pair in range(pairs):
                i, x = _cell(reach[pair, downstream[row], 0] * passability[pair, option, 0])
                j, y = _cell(reach[pair, downstream[row], 1] * passability[pair, option, 1])
                surplus += _between(above[pair, row], i, x, j, y) - cost[pair, option]
            if surplus > most:
                most, plan[row] = surplus, option
        for pair in range(pairs):
            for kind in range(2):
                passing = passability[pair, plan[row], kind]
                reach[pair, row, kind] = reach[pair, downstream[row], kind] * passing
    return bound, plan


@kernel
def _fill(
    above: Floats, downstream: Ints, first: Ints, habitat: Floats, passability: Floats, cost: Floats
) -> None:
    """For each row and pair of shares, the bound on all above its barrier. The last is the sea."""
    size = len(_SHARES)
    best, cell, along = np.empty((size, size)), np.empty((2, size), np.int64), np.empty((2, size))
    for row in range(len(downstream) - 1, -1, -1):
        own, below = above[row], above[downstream[row]]
        for i in range(size):
            for j in range(size):
                own[i, j] += habitat[row, 0] * _SHARES[i] + habitat[row, 1] * _SHARES[j]
                best[i, j] = -np.inf
        for option in range(first[row], first[row + 1]):
            for kind in range(2):
                for i in range(size):
                    cell[kind, i], along[kind, i] = _cell(_SHARES[i] * passability[option, kind])
            for i in range(size):
                for j in range(size):
                    surplus = _between(own, cell[0, i], along[0, i], cell[1, j], along[1, j])
                    best[i, j] = max(best[i, j], surplus - cost[option])
        for i in range(size):
            for j in range(size):
                below[i, j] += best[i, j]


@lean_inner_kernel
def _cell(share: float) -> tuple[int, float]:
    """The grid's cell that holds a share, and how far along the cell it lies."""
    at = 0
    for edge in range(1, len(_SHARES) - 1):
        at += _SHARES[edge] < share
    return at, (share - _SHARES[at]) / (_SHARES[at + 1] - _SHARES[at])


@lean_inner_kernel
def _between(values: Floats, i: int, x: float, j: int, y: float) -> float:
    """The mean of three corners. Cells are cut along the diagonal, as shares rise together."""
    both = min(x, y)
    sides = (x - both) * values[i + 1, j] + (y - both) * values[i, j + 1]
    return float((1 - max(x, y)) * values[i, j] + sides + both * values[i + 1, j + 1])
