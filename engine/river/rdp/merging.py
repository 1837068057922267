"""Sharing every budget between two Pareto tables, without trying every pair.

The walk follows the edges of the merged hull. Along each it asks at what cost some pair could first
beat the current entry's ceiling, and adds a pair at that cost. Only pairs close to the edge can, so
the question is put to two short lists. Closeness is measured by height: gain − slope × cost.
"""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import inner_kernel, lean_inner_kernel
from .pareto import ENTRY, Rounding, Table, append, ceiling_for, hull_corners, last_within

_MOST_PAIRS_KEPT_EXACT = 600
_SHORT_LISTS = 48
_GOOD_ENOUGH = 0.6
"""The share of the tolerance that a pair may lie below the hull and be taken without a search."""

# The rows of a shortlist. Its columns are entries, by rising cost.
_COST, _GAIN, _BOUND, _INDEX = range(4)

_Side = tuple[Table, Ints, Floats]
"""A table, its hull's corners, and room for its shortlist."""


@inner_kernel
def merge(first: Table, second: Table, rounding: Rounding, most_entries: int) -> Table:
    """The table for both together; it has no entries if it would take too many."""
    if (
        len(first) * len(second) <= _MOST_PAIRS_KEPT_EXACT
        and _is_exact(first)
        and _is_exact(second)
    ):
        rounding = Rounding(0.0, 0.0, 0.0, 0.0, rounding.fold_from)
    corners_a, corners_b = hull_corners(first), hull_corners(second)
    excess = max(_excess_over_hull(first, corners_a), _excess_over_hull(second, corners_b))
    near_a, near_b = np.empty((4, len(first))), np.empty((4, len(second)))
    room = 4 * (len(first) + len(second))
    while True:
        table = np.empty(room, ENTRY)
        count = _walk(
            (first, corners_a, near_a), (second, corners_b, near_b), excess, rounding, table
        )
        if count or room > most_entries:
            return table[:count].copy()
        room *= 4


@lean_inner_kernel
def _walk(side_a: _Side, side_b: _Side, excess: float, rounding: Rounding, table: Table) -> int:
    """Fill `table` and return its length, or 0 if it is too short."""
    (first, corners_a, near_a), (second, corners_b, near_b) = side_a, side_b
    size_a, size_b = 0, 0
    count = append(table, 0, 0.0, first[0]["gain"] + second[0]["gain"], 0, 0)
    at_a, at_b = 0, 0
    while at_a < len(corners_a) - 1 or at_b < len(corners_b) - 1:
        from_a, from_b = corners_a[at_a], corners_b[at_b]
        slope_a, slope_b = _slope(first, corners_a, at_a), _slope(second, corners_b, at_b)
        along_a, slope = slope_a >= slope_b, max(slope_a, slope_b)
        at_a, at_b = at_a + along_a, at_b + (not along_a)
        to_a, to_b = corners_a[at_a], corners_b[at_b]
        end_cost = first[to_a]["cost"] + second[to_b]["cost"]
        end_gain = first[to_a]["gain"] + second[to_b]["gain"]
        edge = end_gain - slope * end_cost
        overshoot = (excess + 1e-12) * end_gain
        # Every pair that is not on the lists lies more than `depth` below the edge.
        depth = np.inf if size_a == len(first) and size_b == len(second) else -1.0
        bound = table[count - 1]["gain"]
        while True:
            if count + 2 > len(table):
                return 0
            gain = table[count - 1]["gain"]
            ceiling = ceiling_for(gain, bound, rounding.merge_share, rounding)
            hull_cost = (ceiling - edge) / slope
            bound_before = min(ceiling, end_gain)
            if ceiling >= end_gain or hull_cost >= end_cost:
                break

            # The edge's own table often has a plan that the hull alone vouches for.
            a, b = from_a, from_b
            if along_a:
                a = last_within(first, from_a, to_a, hull_cost - second[b]["cost"])
            else:
                b = last_within(second, from_b, to_b, hull_cost - first[a]["cost"])
            new_gain = first[a]["gain"] + second[b]["gain"]
            if new_gain > gain and ceiling < new_gain * (1 + _GOOD_ENOUGH * rounding.tolerance):
                bound = ceiling
            else:
                needed = max(edge - gain + slope * table[count - 1]["cost"], overshoot)
                is_short = size_a + size_b <= _SHORT_LISTS
                relist = depth < 0 or (depth > 2 * needed and not is_short)
                while True:
                    if relist:
                        depth = np.inf if len(first) + len(second) <= _SHORT_LISTS else 1.2 * needed
                        reach = depth + overshoot
                        size_a = _shortlist(first, corners_a, at_a, slope, reach, excess, near_a)
                        size_b = _shortlist(second, corners_b, at_b, slope, reach, excess, near_b)
                    cost, a, b = _cheapest_above(near_a, size_a, near_b, size_b, ceiling)
                    cost = min(cost, end_cost)
                    shortfall = edge - ceiling + slope * cost
                    if shortfall <= depth:
                        break
                    needed, relist = min(shortfall, max(2 * depth, shortfall / 6)), True
                within = near_a[_BOUND, a] + near_b[_BOUND, b]
                if cost < hull_cost or size_a + size_b <= _SHORT_LISTS // 2:
                    cost = max(cost, hull_cost)
                    a, b, below, within = _best_within(near_a, size_a, near_b, size_b, cost)
                    bound_before = min(ceiling, max(bound, below, edge + slope * cost - depth))
                if cost >= end_cost:
                    break
                a, b = int(near_a[_INDEX, a]), int(near_b[_INDEX, b])
                new_gain = first[a]["gain"] + second[b]["gain"]
                bound = max(ceiling, min(within, edge + slope * cost), new_gain)
            if new_gain > gain:
                table[count - 1]["bound"] = bound_before
                count = append(table, count, first[a]["cost"] + second[b]["cost"], new_gain, a, b)
        if end_gain > table[count - 1]["gain"]:
            table[count - 1]["bound"] = bound_before
            count = append(table, count, end_cost, end_gain, to_a, to_b)
    return count


@inner_kernel
def _is_exact(table: Table) -> bool:
    return bool((table["bound"] == table["gain"]).all())


@lean_inner_kernel
def _slope(table: Table, corners: Ints, at: int) -> float:
    if at == len(corners) - 1:
        return -1.0
    start, end = table[corners[at]], table[corners[at + 1]]
    return (end["gain"] - start["gain"]) / (end["cost"] - start["cost"])


@inner_kernel
def _excess_over_hull(table: Table, corners: Ints) -> float:
    """How far any bound stands above the hull at its own cost, relative to the hull."""
    excess = 0.0
    for at in range(len(corners) - 1):
        start, slope = table[corners[at]], _slope(table, corners, at)
        for index in range(corners[at], corners[at + 1]):
            hull = start["gain"] + slope * (table[index]["cost"] - start["cost"])
            if table[index]["bound"] > hull * (1 + excess):
                excess = table[index]["bound"] / hull - 1
    return excess


@lean_inner_kernel
def _shortlist(
    table: Table, corners: Ints, at: int, slope: float, reach: float, excess: float, out: Floats
) -> int:
    """List the entries within `reach` of the line at corner `at`."""
    lowest = table[corners[at]]["gain"] - slope * table[corners[at]]["cost"] - reach
    low, high = at, at
    while low > 0:
        low -= 1
        corner = table[corners[low]]
        if corner["gain"] * (1 + excess) - slope * corner["cost"] < lowest:
            break
    while high < len(corners) - 1:
        high += 1
        corner = table[corners[high]]
        if corner["gain"] * (1 + excess) - slope * corner["cost"] < lowest:
            break
    count = 0
    for index in range(corners[low], corners[high] + 1):
        entry = table[index]
        out[_COST, count], out[_GAIN, count] = entry["cost"], entry["gain"]
        out[_BOUND, count], out[_INDEX, count] = entry["bound"], index
        count += entry["bound"] - slope * entry["cost"] >= lowest
    return count


@lean_inner_kernel
def _cheapest_above(
    near_a: Floats, size_a: int, near_b: Floats, size_b: int, ceiling: float
) -> tuple[float, int, int]:
    """The cheapest pair whose bounds add up to more than `ceiling`, and its cost.

    Such pairs lie along a staircase. Each step waits on the last, so walking in from both ends at
    once takes half the time. Unsigned indices spare Numba a check for negative ones.
    """
    cheapest, best_a, best_b = np.inf, np.uint64(0), np.uint64(0)
    end_a, end_b, one = np.uint64(size_a), np.uint64(size_b), np.uint64(1)
    a, b, back_a, back_b = best_a, end_b - one, end_a - one, best_b
    for _ in range((size_a + size_b) // 2 + 1):
        if a >= end_a or b >= end_b or back_a >= end_a or back_b >= end_b:
            break
        beats = near_a[_BOUND, a] + near_b[_BOUND, b] > ceiling
        back_beats = near_a[_BOUND, back_a] + near_b[_BOUND, back_b] > ceiling
        cost = near_a[_COST, a] + near_b[_COST, b]
        back_cost = near_a[_COST, back_a] + near_b[_COST, back_b]
        if (beats & (cost < cheapest)) | (back_beats & (back_cost < cheapest)):
            if beats and cost < cheapest:
                cheapest, best_a, best_b = cost, a, b
            if back_beats and back_cost < cheapest:
                cheapest, best_a, best_b = back_cost, back_a, back_b
        a, b = a + np.uint64(not beats), b - np.uint64(beats)
        back_a, back_b = back_a - np.uint64(back_beats), back_b + np.uint64(not back_beats)
    return cheapest, np.int64(best_a), np.int64(best_b)  # type: ignore[return-value]


@lean_inner_kernel
def _best_within(
    near_a: Floats, size_a: int, near_b: Floats, size_b: int, budget: float
) -> tuple[int, int, float, float]:
    """The best pair within a budget, and the highest bounds below that budget and within it."""
    best_a, best_b, best, below, within = 0, 0, -1.0, 0.0, 0.0
    a, b = 0, size_b - 1
    while a < size_a and b >= 0:
        cost = near_a[_COST, a] + near_b[_COST, b]
        if cost <= budget:
            within = max(within, near_a[_BOUND, a] + near_b[_BOUND, b])
            if near_a[_GAIN, a] + near_b[_GAIN, b] > best:
                best_a, best_b, best = a, b, near_a[_GAIN, a] + near_b[_GAIN, b]
            cheaper = b
            while cheaper >= 0 and near_a[_COST, a] + near_b[_COST, cheaper] >= budget:
                cheaper -= 1
            if cheaper >= 0:
                below = max(below, near_a[_BOUND, a] + near_b[_BOUND, cheaper])
            a += 1
        else:
            b -= 1
    return best_a, best_b, below, within
