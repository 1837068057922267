"""Pareto tables of (cost, gain), and the two operations that build them (§3.3, §3.4, §3.9.2).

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

from ..arrays import Floats, Ints, kernel

ENTRY = np.dtype(
    [("cost", "f8"), ("gain", "f8"), ("bound", "f8"), ("left", "i4"), ("right", "i4")], align=True
)
Table = NDArray[Any]

_MOST_PAIRS_KEPT_EXACT = 600
_MOST_ENTRIES_KEPT_EXACT = 300


class Rounding(NamedTuple):
    """How far a table's bounds may stand above its gains, relative to the gain."""

    tolerance: float
    least_step: float
    """Room granted even when the tolerance is used up, lest very deep rivers fill the memory."""
    merge_share: float = 0.5
    lift_share: float = 0.05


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


@kernel
def _ceiling(gain: float, bound: float, share: float, rounding: Rounding) -> float:
    """How high an entry's bound may climb before a new entry is needed."""
    room = gain * (1 + rounding.tolerance) - bound
    return bound + max(share * room, rounding.least_step * gain)


@kernel
def _append(table: Table, count: int, cost: float, gain: float, left: int, right: int) -> int:
    """Add an entry in place of those it beats, and return the new count."""
    while count > 0 and table[count - 1]["cost"] >= cost:
        count -= 1
    entry = table[count]
    entry["cost"], entry["gain"], entry["bound"] = cost, gain, gain
    entry["left"], entry["right"] = left, right
    return count + 1


@kernel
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
            count = _append(table, count, cheapest, gain, position[option], option)
        bound = max(bound, scale[option] * entry["bound"] + offset[option])
        table[count - 1]["bound"] = bound
        position[option] += 1 if scale[option] > 0 else len(above)
    if count > _MOST_ENTRIES_KEPT_EXACT:
        count = _thin(table[:count], rounding)
    return table[:count].copy()


@kernel
def _thin(table: Table, rounding: Rounding) -> int:
    corners = hull_corners(table)
    count, next_corner, ceiling = 0, 0, 0.0
    for index in range(len(table)):
        entry = table[index]
        is_corner = index == corners[next_corner]
        next_corner += is_corner
        if is_corner or entry["bound"] > ceiling:
            ceiling = _ceiling(entry["gain"], entry["bound"], rounding.lift_share, rounding)
            table[count] = entry
            count += 1
        else:
            table[count - 1]["bound"] = entry["bound"]
    return count


@kernel
def merge(first: Table, second: Table, rounding: Rounding, most_entries: int) -> Table:
    """Share every budget between two tables. Returns no entries if it would take too many.

    Walks the edges of the merged hull. Along each it asks at what cost some pair could first beat
    the ceiling, and takes the best pair at that cost. Only pairs near the edge can, so both
    questions search short lists.
    """
    small = len(first) * len(second) <= _MOST_PAIRS_KEPT_EXACT
    exact = small and _is_exact(first) and _is_exact(second)
    rules = Rounding(0.0, 0.0, 0.0, 0.0) if exact else rounding
    corners_a, corners_b = hull_corners(first), hull_corners(second)
    excess = max(_excess_over_hull(first, corners_a), _excess_over_hull(second, corners_b))
    near_a, near_b = np.empty((4, len(first))), np.empty((4, len(second)))
    table = np.empty(2 * (len(first) + len(second)), ENTRY)
    count = _append(table, 0, 0.0, first[0]["gain"] + second[0]["gain"], 0, 0)
    bound = table[0]["gain"]
    at_a, at_b = 0, 0
    while at_a < len(corners_a) - 1 or at_b < len(corners_b) - 1:
        from_a, from_b = corners_a[at_a], corners_b[at_b]
        along_a = _slope(first, corners_a, at_a) >= _slope(second, corners_b, at_b)
        slope = _slope(first, corners_a, at_a) if along_a else _slope(second, corners_b, at_b)
        at_a, at_b = at_a + along_a, at_b + (not along_a)
        to_a, to_b = corners_a[at_a], corners_b[at_b]
        end_cost = first[to_a]["cost"] + second[to_b]["cost"]
        end_gain = first[to_a]["gain"] + second[to_b]["gain"]
        # Heights are measured from this edge's line: height = gain − slope × cost.
        edge = end_gain - slope * end_cost
        overshoot = (excess + 1e-12) * end_gain
        depth, size_a, size_b = -1.0, 0, 0
        while True:
            if count + 2 > len(table):
                if count > most_entries:
                    return table[:0]
                table = np.concatenate((table, table))
            gain = table[count - 1]["gain"]
            ceiling = _ceiling(gain, bound, rules.merge_share, rules)
            hull_cost = (ceiling - edge) / slope
            if ceiling >= end_gain or hull_cost >= end_cost:
                bound_before = min(ceiling, end_gain)
                break

            # The edge's own table often has a plan close enough to the hull: no search needed.
            a, b = from_a, from_b
            if along_a:
                a = _last_within(first, from_a, to_a, hull_cost - second[b]["cost"])
            else:
                b = _last_within(second, from_b, to_b, hull_cost - first[a]["cost"])
            new_gain = first[a]["gain"] + second[b]["gain"]
            if new_gain > gain and ceiling < new_gain * (1 + 0.4 * rules.tolerance):
                bound_before, bound = ceiling, ceiling
            else:
                needed = max(edge - gain + slope * table[count - 1]["cost"], overshoot)
                relist = depth < needed or depth > 3 * needed
                while True:
                    if relist:
                        depth = 1.3 * needed
                        reach = depth + overshoot
                        size_a = _near(first, corners_a, at_a, slope, reach, excess, near_a)
                        size_b = _near(second, corners_b, at_b, slope, reach, excess, near_b)
                    cost = _cheapest_above(near_a, size_a, near_b, size_b, ceiling, end_cost)
                    # A pair that is not listed lies more than `depth` below the edge.
                    shortfall = edge - ceiling + slope * cost
                    if shortfall <= depth:
                        break
                    needed, relist = min(shortfall, 3 * depth) if depth > 0 else shortfall, True
                cost = max(cost, hull_cost)
                a, b, below, within = _best_within(near_a, size_a, near_b, size_b, cost)
                on_hull = edge + slope * cost
                bound_before = min(ceiling, max(bound, below, on_hull - depth))
                if cost >= end_cost:
                    break
                new_gain = first[a]["gain"] + second[b]["gain"]
                bound = max(ceiling, min(within, on_hull), new_gain)
            if new_gain > gain:
                table[count - 1]["bound"] = bound_before
                cost = first[a]["cost"] + second[b]["cost"]
                count = _append(table, count, cost, new_gain, a, b)
        if end_gain > table[count - 1]["gain"]:
            table[count - 1]["bound"] = bound_before
            count = _append(table, count, end_cost, end_gain, to_a, to_b)
        bound = table[count - 1]["gain"]
    return table[:count].copy()


@kernel
def _is_exact(table: Table) -> bool:
    return bool((table["bound"] == table["gain"]).all())


@kernel
def _slope(table: Table, corners: Ints, at: int) -> float:
    if at == len(corners) - 1:
        return -1.0
    start, end = table[corners[at]], table[corners[at + 1]]
    return (end["gain"] - start["gain"]) / (end["cost"] - start["cost"])


@kernel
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


@kernel
def _last_within(table: Table, low: int, high: int, cost: float) -> int:
    while low < high:
        middle = (low + high + 1) // 2
        if table[middle]["cost"] <= cost:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _near(
    table: Table, corners: Ints, at: int, slope: float, reach: float, excess: float, out: Floats
) -> int:
    """List (cost, gain, bound, index) of the entries within `reach` of the line at corner `at`."""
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
        out[0, count], out[1, count] = entry["cost"], entry["gain"]
        out[2, count], out[3, count] = entry["bound"], index
        count += entry["bound"] - slope * entry["cost"] >= lowest
    return count


@kernel
def _cheapest_above(
    near_a: Floats, size_a: int, near_b: Floats, size_b: int, ceiling: float, cheapest: float
) -> float:
    """The least cost, up to `cheapest`, of a pair whose bounds add up to more than `ceiling`."""
    a, b = 0, size_b - 1
    while a < size_a and b >= 0:
        beats = near_a[2, a] + near_b[2, b] > ceiling
        cheapest = min(cheapest, near_a[0, a] + near_b[0, b] if beats else np.inf)
        a, b = a + (not beats), b - beats
    return cheapest


@kernel
def _best_within(
    near_a: Floats, size_a: int, near_b: Floats, size_b: int, budget: float
) -> tuple[int, int, float, float]:
    """The best pair within a budget, and the highest bounds below that budget and within it."""
    best_a, best_b, best, below, within = 0, 0, -1.0, 0.0, 0.0
    a, b = 0, size_b - 1
    while a < size_a and b >= 0:
        cost = near_a[0, a] + near_b[0, b]
        if cost <= budget:
            within = max(within, near_a[2, a] + near_b[2, b])
            if near_a[1, a] + near_b[1, b] > best:
                best_a, best_b, best = a, b, near_a[1, a] + near_b[1, b]
            cheaper = b
            while cheaper >= 0 and near_a[0, a] + near_b[0, cheaper] >= budget:
                cheaper -= 1
            if cheaper >= 0:
                below = max(below, near_a[2, a] + near_b[2, cheaper])
            a += 1
        else:
            b -= 1
    return int(near_a[3, best_a]), int(near_b[3, best_b]), below, within
