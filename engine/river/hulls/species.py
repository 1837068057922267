"""The best plan at a price, for sea-run species that pass barriers differently.

If each action's cost is split among the species, and each may then choose its own plan, their hulls
add up to a bound on what any subtree is worth. A depth-first search tries a barrier's options in
the order of that bound, and passes over those that cannot win.
"""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import kernel, lean_inner_kernel
from ...runtime.stopping import checkpoint, stop_flag
from ..model.flows import flows
from ..model.river import River
from ..rdp.table_store import TooLargeError
from . import building
from .building import NO_OPTION, Hulls, worth
from .options import Options, by_option, options_of

_VISITS_A_BARRIER, _LEAST_VISITS = 150, 200_000


@dataclass(frozen=True)
class DifferingSpecies:
    options: list[Options]
    split: Floats
    """Each species' share of each option's cost."""
    is_exact = True

    @classmethod
    def of(cls, river: River) -> "DifferingSpecies":
        """Costs are split as the gains would be if each barrier were halfway to its best."""
        kinds, actions, up = np.flatnonzero(river.weights > 0), river.actions, river.passability
        best = up.copy()
        np.maximum.at(best, actions.site, actions.passability)
        halfway = (up + 3 * best) / 4
        flow = flows(river.downstream, river.habitat, halfway, halfway, False)
        stake = (flow.arriving * flow.reached_above * river.weights)[actions.site]
        gains = (actions.passability - up[actions.site]) * stake
        split = np.array([by_option(river, gains[:, kind]) for kind in kinds])
        split += 1e-6 * split.sum(axis=0) + 1e-200
        return cls([options_of(river, int(kind)) for kind in kinds], split / split.sum(axis=0))

    def best_at(self, cost: Floats) -> tuple[float, Ints]:
        """The best surplus under these priced costs, and its plan."""
        parts = zip(self.options, self.split, strict=True)
        hulls = [building.hulls_at_price(options, cost * share) for options, share in parts]
        corners = [each.corners[: each.span[-1, 1]] for each in hulls]
        starts = np.cumsum([0, *map(len, corners)])
        spans = [each.span + start for each, start in zip(hulls, starts, strict=False)]
        surplus, plan = _searched(
            self.options[0],
            np.column_stack([options.habitat for options in self.options]),
            np.column_stack([options.passability for options in self.options]),
            cost,
            Hulls(np.concatenate(corners), np.concatenate(spans)),
            _LEAST_VISITS + _VISITS_A_BARRIER * len(cost),
            stop_flag(),
        )
        checkpoint()
        if not len(plan):
            raise TooLargeError
        return surplus, plan


@kernel
def _searched(
    tree: Options,
    habitat: Floats,
    passability: Floats,
    cost: Floats,
    hulls: Hulls,
    visits: int,
    stop: Flags,
) -> tuple[float, Ints]:
    """`hulls` holds each species' in turn. For each barrier on the way from the sea, `so_far` is
    the surplus of the option being tried, and `best` that of the best one before it."""
    rows = len(tree.downstream)
    reach, bounds = np.ones((rows + 1, habitat.shape[1])), np.empty(len(cost))
    so_far, best, plan = np.zeros(rows + 1), np.empty(rows), np.empty(rows, np.int64)
    saved, barrier, row = [plan[:0]], -1, 0
    while barrier >= 0 or row < rows:
        is_best = False
        if barrier >= 0 and row == barrier + tree.subtree_size[barrier]:
            is_best = so_far[barrier] > best[barrier]
            best[barrier] = max(best[barrier], so_far[barrier])
        else:
            barrier, best[row] = row, -np.inf
            saved.append(plan[:0])
            _fill_bounds(tree, passability, cost, hulls, reach, barrier, bounds)
        option, below = (
            _most_promising(tree, bounds, barrier, best[barrier]),
            tree.downstream[barrier],
        )
        if option == NO_OPTION:
            earlier = saved.pop()
            for at in range(0 if is_best else len(earlier)):
                plan[barrier + at] = earlier[at]
            so_far[below] += best[barrier]
            barrier = below
            continue
        if is_best:
            saved[-1] = plan[barrier:row].copy()
        plan[barrier], bounds[option], so_far[barrier] = option, -np.inf, -cost[option]
        for kind in range(habitat.shape[1]):
            reach[barrier, kind] = reach[below, kind] * passability[option, kind]
            so_far[barrier] += reach[barrier, kind] * habitat[barrier, kind]
        row, visits = barrier + 1, visits - 1
        if visits < 0 or stop[0]:
            return 0.0, plan[:0]
    return so_far[-1], plan


@lean_inner_kernel
def _fill_bounds(
    tree: Options,
    passability: Floats,
    cost: Floats,
    hulls: Hulls,
    reach: Floats,
    row: int,
    bounds: Floats,
) -> None:
    for option in range(tree.first[row], tree.first[row + 1]):
        bounds[option] = -cost[option]
        for kind in range(reach.shape[1]):
            share = reach[tree.downstream[row], kind] * passability[option, kind]
            bounds[option] += worth(hulls, kind * len(reach) + row, share)


@lean_inner_kernel
def _most_promising(tree: Options, bounds: Floats, row: int, to_beat: float) -> int:
    best, most = NO_OPTION, to_beat + 1e-14 * abs(to_beat) if to_beat > -np.inf else to_beat
    for option in range(tree.first[row], tree.first[row + 1]):
        if bounds[option] > most:
            best, most = option, bounds[option]
    return best
