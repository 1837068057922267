"""The greedy baseline, whose steps also pad and polish the plans from RDP's and RDPB's tables."""

import numpy as np

from ...core.money import DUST
from ...core.problem import NOTHING, WHOLE
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import kernel, lean_inner_kernel
from ...runtime.parallel import stoppable
from ...runtime.stopping import stop_flag
from ..model.arrays import RiverArrays, action_gain, losses, passabilities_with
from ..model.flows import Flows, flows, refill
from ..model.objectives import RiverObjective
from ..model.river import NO_ACTION, River
from ..model.search import Answer, trimmed_to

_SWAPS_TRIED = 6
_FEWEST_ACTIONS_FOR_A_WORKER = 3_000
"""With fewer, a whole run is over too soon to need stopping."""


def standing(arrays: RiverArrays, steps: Ints) -> Ints:
    """The actions left after these steps: a later one at a barrier replaces an earlier."""
    taken = np.full(len(arrays.downstream), NO_ACTION)
    taken[arrays.barrier[steps]] = steps
    return taken[taken != NO_ACTION]


def padded(
    arrays: RiverArrays, chosen: Ints, budget: float, banned: int = NO_ACTION
) -> tuple[Ints, float]:
    """Spend what is left greedily. Returns the plan, and what that added.

    The plan may be over budget by the error of a sum of floats, so callers check its cost.
    """
    steps, _, gains = greedy_steps(arrays, chosen, budget * (1 + DUST), banned)
    return standing(arrays, np.r_[chosen, steps]), float(gains.sum())


def polished(arrays: RiverArrays, chosen: Ints, budget: float) -> Ints:
    """Pad, then try the money of the weakest few projects elsewhere."""
    chosen, _ = padded(arrays, chosen, budget)
    tried: list[int] = []
    for _ in range(_SWAPS_TRIED):
        loss = losses(arrays, chosen)
        open_to_try = np.flatnonzero(~np.isin(chosen, tried) & (arrays.cost[chosen] > 0))
        if not len(open_to_try):
            break
        weakest = open_to_try[np.argmin(loss[open_to_try] / arrays.cost[chosen[open_to_try]])]
        tried.append(chosen[weakest])
        other, gain = padded(arrays, np.delete(chosen, weakest), budget, chosen[weakest])
        if gain > loss[weakest] * (1 + 1e-9):
            chosen = other
    return chosen


def greedy_steps(
    arrays: RiverArrays, chosen: Ints, budget: float, banned: int
) -> tuple[Ints, Floats, Floats]:
    """Take the affordable step with the best gain per cost, score afresh, and repeat.

    A step may replace a barrier's action with a better one, for the difference in cost. Returns
    each step's action, extra cost and gain.
    """
    if len(arrays.cost) < _FEWEST_ACTIONS_FOR_A_WORKER:
        return _greedy_steps(arrays, chosen, budget, banned, np.zeros(1, np.bool_))
    return stoppable(lambda: _greedy_steps(arrays, chosen, budget, banned, stop_flag()))


@kernel
def _greedy_steps(
    arrays: RiverArrays, chosen: Ints, budget: float, banned: int, stop: Flags
) -> tuple[Ints, Floats, Floats]:
    up, down = passabilities_with(arrays, chosen)
    paid = np.zeros(len(arrays.downstream))
    paid[arrays.barrier[chosen]] = arrays.cost[chosen]
    left = budget - paid.sum()
    is_open = np.ones(len(paid), np.bool_)
    is_taken = ~is_open
    is_taken[arrays.barrier[chosen]] = True
    projects = len(chosen)
    flow = flows(arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
    most = 2 * len(arrays.cost)
    steps, extras, gains = np.empty(most, np.int64), np.empty(most), np.empty(most)
    for count in range(most):
        allowed = is_open if projects < arrays.most_projects else is_taken
        action, gain = _best_step(arrays, flow, up, down, paid, allowed, left, banned)
        if action == NO_ACTION or stop[0]:
            return steps[:count], extras[:count], gains[:count]
        row = arrays.barrier[action]
        steps[count], extras[count], gains[count] = action, arrays.cost[action] - paid[row], gain
        left, paid[row] = left - extras[count], arrays.cost[action]
        projects, is_taken[row] = projects + (not is_taken[row]), True
        up[row], down[row] = arrays.up_after[action], arrays.down_after[action]
        refill(flow, arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
    return steps, extras, gains


@lean_inner_kernel
def _best_step(
    arrays: RiverArrays,
    flow: Flows,
    up: Floats,
    down: Floats,
    paid: Floats,
    allowed: Flags,
    left: float,
    banned: int,
) -> tuple[int, float]:
    best, best_gain, best_extra = NO_ACTION, 0.0, 1.0
    for action in range(len(arrays.cost)):
        row = np.uint64(arrays.barrier[action])
        extra = arrays.cost[action] - paid[row]
        if 0 <= extra <= max(left, 0) and allowed[row] and action != banned:
            gain = action_gain(arrays, flow, action, up, down)
            if gain * best_extra > best_gain * extra:
                best, best_gain, best_extra = action, gain, extra
    return best, best_gain


def greedy(objective: RiverObjective, river: River, budget: float) -> Answer:
    """Take the affordable step with the best gain per cost, score afresh, and repeat."""
    arrays = objective.arrays(river, WHOLE)
    steps, _, _ = greedy_steps(arrays, NOTHING, budget * (1 + DUST), NO_ACTION)
    return trimmed_to(river, standing(arrays, steps).tolist(), budget)
