"""DP+, the exact baseline of §3.7: one cell for every whole unit of the budget."""

import numpy as np

from ...core.errors import InputError
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import inner_kernel, kernel
from ...runtime.parallel import stoppable
from ...runtime.stopping import stop_flag
from ..model.merge_tree import NONE, MergeTree, merge_tree_of
from ..model.river import River
from ..model.search import Answer

MOST_CELLS = 200_000


def dp_plus(river: River, budget: float) -> Answer:
    costs = river.actions.cost
    if not np.array_equal(costs, np.rint(costs)):
        raise InputError("DP+ needs whole-number costs. The default method takes any costs.")
    unit = max(int(np.gcd.reduce(costs.astype(np.int64))), 1)
    cells = int(min(budget, river.total_cost) // unit)
    if cells > MOST_CELLS:
        raise InputError(
            f"DP+ needs one cell per {unit:,} of budget, so {cells:,} here; it takes at most "
            f"{MOST_CELLS:,}. Use coarser costs, or the default method."
        )
    arguments = (
        merge_tree_of(river),
        river.habitat @ river.weights,
        river.passability[:, 0].copy(),
        river.first_action,
        costs.astype(np.int64) // unit,
        river.actions.passability[:, 0].copy(),
        cells,
    )
    chosen, value = stoppable(lambda: _solve(*arguments, stop_flag()))
    return Answer(np.sort(chosen), value)


@kernel
def _solve(
    tree: MergeTree,
    habitat: Floats,
    passability: Floats,
    first_action: Ints,
    cost: Ints,
    after: Floats,
    budget: int,
    stop: Flags,
) -> tuple[Ints, float]:
    best = [np.zeros(1) for _ in tree.left]
    pick = [np.zeros(1, np.int64) for _ in tree.left]
    for step, barrier in enumerate(tree.barrier):
        if stop[0]:
            return np.empty(0, np.int64), 0.0
        left = best[tree.left[step]] if tree.left[step] != NONE else np.zeros(1)
        if barrier == NONE:
            best[step], pick[step] = _share(left, best[tree.right[step]], budget, stop)
        else:
            actions = np.arange(first_action[barrier], first_action[barrier + 1])
            best[step], pick[step] = _cross(
                left + habitat[barrier], passability[barrier], actions, cost, after, budget
            )
    chosen = [0 for _ in range(0)]
    stack = [(len(best) - 1, budget)]
    while stack:
        step, money = stack.pop()
        money = int(np.argmax(best[step][: money + 1]))
        picked = pick[step][money]
        if tree.barrier[step] == NONE:
            stack.append((tree.right[step], money - picked))
            money = picked
        elif picked != NONE:
            chosen.append(picked)
            money -= cost[picked]
        if tree.left[step] != NONE:
            stack.append((tree.left[step], money))
    return np.array(chosen), best[-1].max()


@inner_kernel
def _share(left: Floats, right: Floats, budget: int, stop: Flags) -> tuple[Floats, Ints]:
    best = np.full(min(len(left) + len(right) - 1, budget + 1), -1.0)
    to_left = np.zeros(len(best), np.int64)
    for a in range(len(left)):
        for b in range(0 if stop[0] else min(len(right), len(best) - a)):
            if left[a] + right[b] > best[a + b]:
                best[a + b], to_left[a + b] = left[a] + right[b], a
    return best, to_left


@inner_kernel
def _cross(
    above: Floats, passability: float, actions: Ints, cost: Ints, after: Floats, budget: int
) -> tuple[Floats, Ints]:
    dearest = cost[actions].max() if len(actions) else 0
    best = np.empty(min(len(above) + dearest, budget + 1))
    taken = np.full(len(best), NONE)
    for money in range(len(best)):
        best[money] = passability * above[min(money, len(above) - 1)]
        for action in actions:
            if cost[action] <= money:
                value = after[action] * above[min(money - cost[action], len(above) - 1)]
                if value > best[money]:
                    best[money], taken[money] = value, action
    return best, taken
