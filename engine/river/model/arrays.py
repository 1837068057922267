"""A river as kernels take it, and what one action adds to a plan."""

from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import kernel, lean_inner_kernel
from .flows import Flows, flows
from .river import River

NO_LIMIT = 2**62
"""As the most projects."""


class RiverArrays(NamedTuple):
    """A river as the kernels take it. `worth` weighs each species' raw total."""

    downstream: Ints
    habitat: Floats
    up: Floats
    down: Floats
    barrier: Ints
    cost: Floats
    up_after: Floats
    down_after: Floats
    worth: Floats
    is_resident: bool
    most_projects: int


def arrays_of(river: River, worth: Floats, *, is_resident: bool) -> RiverArrays:
    actions = river.actions
    arrays: tuple[Any, ...] = (
        river.downstream,
        river.habitat,
        river.passability,
        river.passability_down,
        actions.site,
        actions.cost,
        actions.passability,
        actions.passability_down,
        worth,
    )
    # One layout, so that the kernels compile once.
    return RiverArrays._make(
        [*(np.array(array, order="C") for array in arrays), is_resident, NO_LIMIT]
    )


@kernel
def losses(arrays: RiverArrays, chosen: Ints) -> Floats:
    """The value lost by dropping one chosen action, the others staying."""
    up, down = passabilities_with(arrays, chosen)
    flow = flows(arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
    loss = np.empty(len(chosen))
    for at, action in enumerate(chosen):
        loss[at] = action_gain(arrays, flow, action, arrays.up, arrays.down)
    return loss


@kernel
def passabilities_with(arrays: RiverArrays, chosen: Ints) -> tuple[Floats, Floats]:
    up, down = arrays.up.copy(), arrays.down.copy()
    for action in chosen:
        for kind in range(up.shape[1]):
            up[arrays.barrier[action], kind] = arrays.up_after[action, kind]
            down[arrays.barrier[action], kind] = arrays.down_after[action, kind]
    return up, down


@lean_inner_kernel
def action_gain(arrays: RiverArrays, flow: Flows, action: int, up: Floats, down: Floats) -> float:
    """The value of an action over these passabilities. No path crosses a barrier twice, so it
    is linear in each."""
    row, gain = np.uint64(arrays.barrier[action]), 0.0
    for kind in range(len(arrays.worth)):
        inward = flow.arriving[row, kind] * flow.reached_above[row, kind]
        outward = flow.from_above[row, kind] * flow.reached_below[row, kind]
        gain += arrays.worth[kind] * (
            (arrays.up_after[action, kind] - up[row, kind]) * inward
            + (arrays.down_after[action, kind] - down[row, kind]) * outward
        )
    return gain
