"""The best plan at a price, for resident fish (§4.2 for ν and z).

If fish pass a barrier as easily down as up, the rest of the river values a subtree at z + 2αν, for
some α that it sets. That is linear, and so is joining two subtrees in each one's (ν, z). So only
the hull of (ν, z − priced cost) matters, and that gives the best surplus exactly. A barrier that is
easier one way counts as that easy both ways, and species share each cost by their weights; the
surplus is then a bound, and the plan that of the species with the most weight.
"""

from dataclasses import dataclass

import numpy as np

from ...core.problem import WHOLE
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import inner_kernel, kernel, lean_inner_kernel
from ...runtime.stopping import checkpoint, stop_flag
from ..model.flows import flows
from ..model.objectives import CONNECTIVITY
from ..model.river import River
from ..rdp.table_store import TooLargeError
from .options import Options, by_option, options_of

_NU, _SURPLUS, _TRAIL, _OTHER = range(4)
"""A corner's trail is a node of a tree of its plan's options. Until it is recorded, a new corner
has two: those of the parts that it joins, or a trail and −1 − the option that follows it."""
_PAIRS_A_BARRIER, _LEAST_PAIRS = 2_000, 2_000_000


@dataclass(frozen=True)
class Residents:
    options: list[Options]
    """By species, with habitat scaled so that z is its part of the score."""
    split: Floats
    is_exact: bool

    @classmethod
    def of(cls, river: River) -> "Residents":
        worth, parts = CONNECTIVITY.arrays(river, WHOLE).worth, []
        kinds = np.argsort(river.weights, kind="stable")[(river.weights == 0).sum() :]
        for kind in kinds:
            options = options_of(river, kind)
            down = by_option(river, river.actions.passability_down[:, kind])
            down[options.first[:-1]] = river.passability_down[:, kind]
            habitat = river.habitat[:, kind] * worth[kind] ** 0.5
            parts.append(
                options._replace(habitat=habitat, passability=np.maximum(options.passability, down))
            )
        is_even = all((e.passability == e.passability_down).all() for e in (river, river.actions))
        return cls(parts, CONNECTIVITY.weights(river)[kinds], is_even and len(kinds) == 1)

    def best_at(self, cost: Floats) -> tuple[float, Ints]:
        """The best surplus under these priced costs, and its plan."""
        surplus, pairs = 0.0, _LEAST_PAIRS + _PAIRS_A_BARRIER * len(cost)
        for options, share in zip(self.options, self.split, strict=True):
            part, plan = _best(options, cost * share, _outside(options, cost), pairs, stop_flag())
            checkpoint()
            if not len(plan):
                raise TooLargeError
            surplus += part
        return surplus, plan


def _outside(options: Options, cost: Floats) -> Floats:
    """The least and the most that a fish at each barrier's foot reaches outside its subtree."""
    passing, first = np.where(cost < np.inf, options.passability, np.nan), options.first[:-1]
    ends = [pick.reduceat(passing, first)[:, None].copy() for pick in (np.fmin, np.fmax)]
    habitat = options.habitat[:, None].copy()
    reached = [flows(options.downstream, habitat, p, p, True).reached_below[:, 0] for p in ends]
    return np.column_stack(reached) * (1 - 1e-9, 1 + 1e-9)


@kernel
def _best(
    options: Options, cost: Floats, outside: Floats, pairs: int, stop: Flags
) -> tuple[float, Ints]:
    """Gives up, with an empty plan, after trying so many pairs."""
    rows = len(options.downstream)
    hulls, trails = [np.zeros((1, 4))] * (rows + 1), [(0, 0)]
    for row in range(rows - 1, -1, -1):
        own = np.zeros((1, 4))
        own[0, _NU], own[0, _SURPLUS] = options.habitat[row], options.habitat[row] ** 2
        hull = _lifted(options, cost, row, _recorded(_joined(own, hulls[row]), trails))
        hull = hull[_best_at(hull, outside[row, 0]) : _best_at(hull, outside[row, 1]) + 1]
        hulls[row], below = own, options.downstream[row]
        if below < 0:  # Resident fish do not cross the sea.
            hull = hull[:1]
            hull[0, _NU] = 0.0
        pairs -= (len(hull) + 8) * (len(hulls[below]) + 8)
        if pairs < 0 or stop[0]:
            return 0.0, options.first[:0]
        hulls[below] = _recorded(_joined(_recorded(hull, trails), hulls[below]), trails)
    plan, waiting = options.first[:-1].copy(), [int(hulls[-1][0, _TRAIL])]
    while waiting:
        for part in trails[waiting.pop()]:
            if part > 0:
                waiting.append(part)
            elif part < 0:
                plan[np.searchsorted(options.first, -part) - 1] = -1 - part
    return hulls[-1][0, _SURPLUS], plan


@inner_kernel
def _recorded(hull: Floats, trails: list[tuple[int, int]]) -> Floats:
    for at in range(len(hull)):
        first, second = int(hull[at, _TRAIL]), int(hull[at, _OTHER])
        if second < 0 or (first and second):
            trails.append((first, second))
            hull[at, _TRAIL] = len(trails) - 1
        else:
            hull[at, _TRAIL] = first + second
    return hull


@inner_kernel
def _joined(first: Floats, second: Floats) -> Floats:
    """The hull of all pairs. Fish move freely between the two."""
    short, long = (first, second) if len(first) < len(second) else (second, first)
    hull, moved = long[:0], np.empty((len(long), 4))
    for one in short:
        for at in range(len(long)):
            moved[at, _NU] = long[at, _NU] + one[_NU]
            moved[at, _SURPLUS] = long[at, _SURPLUS] + one[_SURPLUS] + 2 * one[_NU] * long[at, _NU]
            moved[at, _TRAIL], moved[at, _OTHER] = long[at, _TRAIL], one[_TRAIL]
        hull = _hull_of_both(hull, moved)
    return hull


@inner_kernel
def _lifted(options: Options, cost: Floats, row: int, above: Floats) -> Floats:
    hull, moved = above[:0], np.empty((len(above), 4))
    for option in range(options.first[row], options.first[row + 1]):
        if cost[option] < np.inf:
            for at in range(len(above)):
                moved[at, _NU] = above[at, _NU] * options.passability[option]
                moved[at, _SURPLUS] = above[at, _SURPLUS] - cost[option]
                moved[at, _TRAIL] = above[at, _TRAIL]
                moved[at, _OTHER] = -1 - option if option > options.first[row] else 0
            hull = _hull_of_both(hull, moved)
    return hull


@inner_kernel
def _hull_of_both(first: Floats, second: Floats) -> Floats:
    """Of two lists by rising ν: the corners that are best for some α from 0 up."""
    hull, count, left, right = np.empty((len(first) + len(second), 4)), 0, 0, 0
    while left < len(first) or right < len(second):
        if right == len(second) or (left < len(first) and first[left, _NU] < second[right, _NU]):
            count, left = _added(hull, count, first, left), left + 1
        else:
            count, right = _added(hull, count, second, right), right + 1
    return hull[:count]


@lean_inner_kernel
def _added(hull: Floats, count: int, points: Floats, at: int) -> int:
    nu, surplus = points[at, _NU], points[at, _SURPLUS]
    while count and hull[count - 1, _SURPLUS] <= surplus:
        count -= 1
    if count and hull[count - 1, _NU] >= nu:
        return count
    while count >= 2:
        run = hull[count - 1, _NU] - hull[count - 2, _NU]
        rise = hull[count - 1, _SURPLUS] - hull[count - 2, _SURPLUS]
        if rise * (nu - hull[count - 1, _NU]) > (surplus - hull[count - 1, _SURPLUS]) * run:
            break
        count -= 1
    for column in range(4):
        hull[count, column] = points[at, column]
    return count + 1


@lean_inner_kernel
def _best_at(hull: Floats, alpha: float) -> int:
    at = 0
    while at + 1 < len(hull) and (
        2 * alpha * (hull[at + 1, _NU] - hull[at, _NU])
        >= hull[at, _SURPLUS] - hull[at + 1, _SURPLUS]
    ):
        at += 1
    return at
