"""Pareto tables of (cost, gain), and how one crosses a barrier (§3.3, §3.4, §3.9.2).

Gain is value over doing nothing. A table rises in cost and in gain, starts at cost 0, and keeps
three promises:

1. Every entry is a real plan; `left` and `right` lead back to it.
2. No plan that costs less than the next entry gains more than this entry's `bound`.
3. Every corner of the concave hull of all plans is an entry, so the hull is a second bound.

Rounding drops entries, never digits. An entry may cover for others until its bound has used part
of the room left below (1 + tolerance) × gain, so the tolerance holds however deep the river is.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import inner_kernel, kernel, lean_inner_kernel

ENTRY = np.dtype(
    [("cost", "f8"), ("gain", "f8"), ("bound", "f8"), ("left", "i4"), ("right", "i4")], align=True
)
Table = NDArray[Any]

_MOST_ENTRIES_KEPT_EXACT = 300


class Rounding(NamedTuple):
    """How far a table's bounds may stand above its gains, relative to the gain."""

    tolerance: float
    least_step: float
    """Room granted even when the tolerance is used up, lest very deep rivers fill the memory."""
    merge_share: float = 0.55
    lift_share: float = 0.05
    fold_from: float = np.inf
    """Along a chain, tables this long are kept only as their back-pointers: see folding.py."""


@kernel
def nothing_to_do() -> Table:
    return np.zeros(1, ENTRY)


@kernel
def hull_corners(table: Table) -> Ints:
    corners = np.empty(len(table), np.int64)
    count = 0
    for index in range(len(table)):
        new = table[index]
        while count >= 2:
            first, middle = table[corners[count - 2]], table[corners[count - 1]]
            rise, run = middle["gain"] - first["gain"], middle["cost"] - first["cost"]
            if rise * (new["cost"] - first["cost"]) > (new["gain"] - first["gain"]) * run:
                break
            count -= 1
        corners[count] = index
        count += 1
    return corners[:count]


@inner_kernel
def ceiling_for(gain: float, bound: float, share: float, rounding: Rounding) -> float:
    """How high an entry's bound may climb before a new entry is needed."""
    room = gain * (1 + rounding.tolerance) - bound
    return bound + max(share * room, rounding.least_step * gain)


@lean_inner_kernel
def append(table: Table, count: int, cost: float, gain: float, left: int, right: int) -> int:
    """Add an entry in place of those it beats, and return the new count."""
    while count > 0 and table[count - 1]["cost"] >= cost:
        count -= 1
    entry = table[count]
    entry["cost"], entry["gain"], entry["bound"] = cost, gain, gain
    entry["left"], entry["right"] = left, right
    return count + 1


@lean_inner_kernel
def last_within(table: Table, low: int, high: int, cost: float) -> int:
    while low < high:
        middle = (low + high + 1) // 2
        if table[middle]["cost"] <= cost:
            low = middle
        else:
            high = middle - 1
    return low


@inner_kernel
def lift(above: Table, cost: Floats, scale: Floats, offset: Floats, rounding: Rounding) -> Table:
    """Carry a table over a barrier: option k costs cost[k] and makes gain g scale[k]·g + offset[k].

    In the result, `left` is an entry of `above` and `right` is the option.
    """
    table = np.empty(len(above) * len(cost), ENTRY)
    position = np.zeros(len(cost), np.int64)
    count, bound = 0, 0.0
    while True:
        option, cheapest = -1, np.inf
        for other in range(len(cost)):
            if position[other] < len(above):
                total = cost[other] + above[position[other]]["cost"]
                if total < cheapest:
                    option, cheapest = other, total
        if option < 0:
            break
        entry = above[position[option]]
        gain = scale[option] * entry["gain"] + offset[option]
        if count == 0 or gain > table[count - 1]["gain"]:
            count = append(table, count, cheapest, gain, position[option], option)
        bound = max(bound, scale[option] * entry["bound"] + offset[option])
        table[count - 1]["bound"] = bound
        position[option] += 1 if scale[option] > 0 else len(above)
    if count > _MOST_ENTRIES_KEPT_EXACT:
        count = _thin(table[:count], rounding)
    return table[:count].copy()


@inner_kernel
def _thin(table: Table, rounding: Rounding) -> int:
    corners = hull_corners(table)
    count, next_corner, ceiling = 0, 0, 0.0
    for index in range(len(table)):
        entry = table[index]
        is_corner = index == corners[next_corner]
        next_corner += is_corner
        if is_corner or entry["bound"] > ceiling:
            ceiling = ceiling_for(entry["gain"], entry["bound"], rounding.lift_share, rounding)
            table[count] = entry
            count += 1
        else:
            table[count - 1]["bound"] = entry["bound"]
    return count
