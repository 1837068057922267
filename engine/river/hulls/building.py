"""Each subtree's hull, and the best plan at a price.

When a share r of the fish arrive, a subtree is worth the most of r × value − cost over its plans.
Only the corners of their convex hull can give that. Siblings add by merging their hulls' edges in
order of slope, and a barrier takes the hull of all its options. Corners that are best only for
shares which cannot arrive are dropped, so at a single price the hulls are small.

A cost is that of an option times a price. It may be negative, or infinite to forbid the option.

The first plan of a first start waits for these kernels. They allocate nothing, so compile quickly.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import lean_inner_kernel, lean_kernel
from ...runtime.stopping import checkpoint, stop_flag
from ..rdp.table_store import TooLargeError
from .options import Options

VALUE, COST = range(2)
NO_OPTION = -1
_STEPS_A_BARRIER, _LEAST_STEPS = 400, 5_000_000
"""The hulls of a long chain are quadratic in its length, so are given up."""
_NUDGE = 1e-9
_BUILT, _OUT_OF_ROOM, _GIVEN_UP = range(3)


class Hulls(NamedTuple):
    """For each row, the hull of what lies above its barrier. The last is that of the sea."""

    corners: Floats
    """Value and cost, both rising along each hull."""
    span: Ints
    """Each hull's first corner, and one past its last."""


def hull_of_all_plans(options: Options, cost: Floats) -> Floats:
    """The whole river's corners, at every price."""
    corners, span = _built(options, cost, 0.0, np.inf, keep=False)
    return corners[span[-1, 0] : span[-1, 1]]


def hulls_at_price(options: Options, cost: Floats) -> Hulls:
    return _built(options, cost, 1 - 2 * _NUDGE, 1 + 2 * _NUDGE, keep=True)


def hulls_from_price(options: Options, cost: Floats, price: float) -> Hulls:
    """For all prices from this one up. Raises TooLargeError if they outgrow the usual room."""
    return _built(options, cost, 0.0, 1 / price, keep=True, may_grow=False)


def best_surplus(hulls: Hulls) -> float:
    """The most that any plan's value exceeds its priced cost by."""
    return worth(hulls, -1, 1.0)


def best_plan(
    options: Options, cost: Floats, hulls: Hulls, lean: int = 0, price: float = 1.0
) -> Ints:
    """The plan with that surplus. Of two that tie, a `lean` of 1 takes the dearer, −1 the other."""
    plan = np.full(len(options.downstream), NO_OPTION)
    complete(options, cost, hulls, (1 + lean * _NUDGE) / price, plan)
    return plan


def _built(
    options: Options, cost: Floats, low: float, high: float, *, keep: bool, may_grow: bool = True
) -> Hulls:
    rows, room = len(options.downstream), 4 * len(cost) + 64
    shares, span = np.empty((rows + 1, 2)), np.empty((rows + 1, 2), np.int64)
    shares[-1] = low, high
    edges, scratch, position = np.empty((room, 2)), np.empty((room, 2)), np.empty(len(cost), int)
    steps, outcome = _LEAST_STEPS + _STEPS_A_BARRIER * rows, None
    while outcome is None or (may_grow and outcome == _OUT_OF_ROOM):
        hulls, room = Hulls(np.empty((room, 2)), span), 4 * room
        runs, base = np.full((rows + 2, 2), -2), np.zeros((rows + 1, 2))
        work = shares, edges, scratch, runs, base, position
        outcome = _build(options, cost, hulls, keep, steps, stop_flag(), *work)
    checkpoint()
    if outcome != _BUILT:
        raise TooLargeError
    return hulls


@lean_kernel
def worth(hulls: Hulls, row: int, share: float) -> float:
    """Of all that lies above a barrier, when this share of the fish get past it."""
    corners, low, high = hulls.corners, hulls.span[row, 0], hulls.span[row, 1] - 1
    while low < high:
        at = (low + high) // 2
        more = share * (corners[at + 1, VALUE] - corners[at, VALUE])
        if more > corners[at + 1, COST] - corners[at, COST]:
            low = at + 1
        else:
            high = at
    return share * corners[low, VALUE] - corners[low, COST]


@lean_inner_kernel
def best_option(
    options: Options, cost: Floats, hulls: Hulls, row: int, share: float
) -> tuple[int, float, float]:
    """A barrier's best option when this share arrives, its surplus, and the runner-up's."""
    best, most, second = options.first[row], -np.inf, -np.inf
    for option in range(options.first[row], options.first[row + 1]):
        surplus = worth(hulls, row, share * options.passability[option]) - cost[option]
        if surplus > most:
            best, most, second = option, surplus, most
        elif surplus > second:
            second = surplus
    return best, most, second


def complete(options: Options, cost: Floats, hulls: Hulls, at_sea: float, plan: Ints) -> None:
    """Take the best option wherever a plan has none yet, from the mouths up."""
    _complete(options, cost, hulls, np.full(len(plan) + 1, at_sea), plan)


@lean_kernel
def _complete(options: Options, cost: Floats, hulls: Hulls, reach: Floats, plan: Ints) -> None:
    for row in range(len(plan)):
        share = reach[options.downstream[row]]
        if plan[row] == NO_OPTION:
            plan[row] = best_option(options, cost, hulls, row, share)[0]
        reach[row] = share * options.passability[plan[row]]


@lean_kernel
def _build(
    options: Options,
    cost: Floats,
    hulls: Hulls,
    keep: bool,
    steps: int,
    stop: Flags,
    shares: Floats,
    edges: Floats,
    scratch: Floats,
    runs: Ints,
    base: Floats,
    position: Ints,
) -> int:
    """The edges of hulls that wait for their barrier lie on a stack, in sorted runs."""
    rows, (corners, span) = len(options.downstream), hulls
    _fill_shares(options, cost, shares)
    count = top = used = 0
    for row in range(rows - 1, -2, -1):
        count = _merge_runs(edges, scratch, runs, count, top, row, np.inf)
        start = runs[count, 0] if runs[count, 1] == row else top
        count -= runs[count, 1] == row
        size = top - start + 1
        if used + size > len(corners):
            return _OUT_OF_ROOM
        hull = corners[used : used + size]
        hull[0, VALUE] = base[row, VALUE] + (options.habitat[row] if row >= 0 else 0.0)
        hull[0, COST] = base[row, COST]
        for at in range(size - 1):
            hull[at + 1, VALUE] = hull[at, VALUE] + edges[start + at, VALUE]
            hull[at + 1, COST] = hull[at, COST] + edges[start + at, COST]
        span[row, 0], span[row, 1] = used, used + size
        if row < 0:
            break
        used, steps, below = used + size * keep, steps - size, options.downstream[row]
        lifted = _lift(options, cost, row, hull, position, scratch[: len(edges) - start])
        if lifted == 0 or steps < 0 or stop[0]:
            return _GIVEN_UP
        first, last = _between(scratch, lifted, shares[below, 0], shares[below, 1])
        base[below, VALUE] += scratch[first, VALUE]
        base[below, COST] += scratch[first, COST]
        top = start + last - first
        for at in range(first, last):
            edges[start + at - first, VALUE] = scratch[at + 1, VALUE] - scratch[at, VALUE]
            edges[start + at - first, COST] = scratch[at + 1, COST] - scratch[at, COST]
        if top > start:
            runs[count + 1, 0], runs[count + 1, 1] = start, below
            count = _merge_runs(edges, scratch, runs, count + 1, top, below, 2.0)
    return _BUILT


@lean_inner_kernel
def _fill_shares(options: Options, cost: Floats, shares: Floats) -> None:
    """The least and the most that can get past each barrier. The last row is what starts at sea."""
    for row in range(len(options.downstream)):
        below, least, most = options.downstream[row], 1.0, 0.0
        for option in range(options.first[row], options.first[row + 1]):
            if cost[option] < np.inf:
                least = min(least, options.passability[option])
                most = max(most, options.passability[option])
        shares[row, 0] = shares[below, 0] * least
        shares[row, 1] = shares[below, 1] * most if most > 0 else 0.0


@lean_inner_kernel
def _merge_runs(
    edges: Floats, scratch: Floats, runs: Ints, count: int, top: int, row: int, ratio: float
) -> int:
    """Merge a row's last two runs while the first is at most `ratio` times as long as the second.

    Run k starts at runs[k, 0] and belongs to the row runs[k, 1]. Returns how many are left.
    """
    while runs[count, 1] == row and runs[count - 1, 1] == row:
        start, middle = runs[count - 1, 0], runs[count, 0]
        if middle - start > ratio * (top - middle):
            break
        for at in range(top - middle):
            scratch[at, VALUE] = edges[middle + at, VALUE]
            scratch[at, COST] = edges[middle + at, COST]
        left, right = middle - 1, top - middle - 1
        while right >= 0:
            to = left + right + 1
            if left >= start and (
                edges[left, COST] * scratch[right, VALUE]
                > scratch[right, COST] * edges[left, VALUE]
            ):
                edges[to, VALUE], edges[to, COST] = edges[left, VALUE], edges[left, COST]
                left -= 1
            else:
                edges[to, VALUE], edges[to, COST] = scratch[right, VALUE], scratch[right, COST]
                right -= 1
        count -= 1
    return count


@lean_inner_kernel
def _lift(
    options: Options, cost: Floats, row: int, hull: Floats, position: Ints, lifted: Floats
) -> int:
    """Fill `lifted` with the hull of all a barrier's options. Returns its size, or 0 if full."""
    first, stop, count = options.first[row], options.first[row + 1], 0
    for option in range(first, stop):
        position[option] = 0 if cost[option] < np.inf else len(hull)
    while count < len(lifted):
        next_option, value = NO_OPTION, np.inf
        for option in range(first, stop):
            if position[option] < len(hull):
                other = options.passability[option] * hull[position[option], VALUE]
                if other < value:
                    next_option, value = option, other
        if next_option == NO_OPTION:
            return count
        spent = hull[position[next_option], COST] + cost[next_option]
        position[next_option] += 1 if options.passability[next_option] > 0 else len(hull)
        count = add_corner(lifted, count, value, spent)
    return 0


@lean_inner_kernel
def add_corner(hull: Floats, count: int, value: float, cost: float) -> int:
    """Extend a hull by a point of no less value than the others. Returns its new size."""
    if count and value <= hull[count - 1, VALUE]:
        if cost >= hull[count - 1, COST]:
            return count
        count -= 1
    while count >= 2:
        run = hull[count - 1, VALUE] - hull[count - 2, VALUE]
        rise = hull[count - 1, COST] - hull[count - 2, COST]
        if rise * (value - hull[count - 1, VALUE]) < (cost - hull[count - 1, COST]) * run:
            break
        count -= 1
    hull[count, VALUE], hull[count, COST] = value, cost
    return count + 1


@lean_inner_kernel
def _between(hull: Floats, count: int, low: float, high: float) -> tuple[int, int]:
    """The corners that are best when the least share arrives, and when the most does."""
    first, last = 0, count - 1
    while first < last and _pays(hull, first, low):
        first += 1
    while last > first and not _pays(hull, last - 1, high):
        last -= 1
    return first, last


@lean_inner_kernel
def _pays(hull: Floats, at: int, share: float) -> bool:
    return share * (hull[at + 1, VALUE] - hull[at, VALUE]) >= hull[at + 1, COST] - hull[at, COST]
