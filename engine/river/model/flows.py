"""How many fish pass through each region, in linear time (§3.2 and §4.2 as one).

Sea-run fish start in the sea. Resident fish start in every region, in proportion to its habitat,
and never enter the sea. Shapes are (rows, species).
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import kernel, lean_inner_kernel


class Flows(NamedTuple):
    reached_above: Floats
    """Habitat that a fish in the region reaches within its subtree: ν."""
    from_above: Floats
    """Fish of the subtree that reach the region: μ."""
    arriving: Floats
    """Fish from outside the subtree that reach the foot of its barrier: α."""
    reached_below: Floats
    """Habitat outside the subtree that a fish at the foot of its barrier reaches: β."""


@kernel
def flows(downstream: Ints, habitat: Floats, up: Floats, down: Floats, is_resident: bool) -> Flows:
    result = Flows(habitat.copy(), habitat.copy(), habitat.copy(), habitat.copy())
    refill(result, downstream, habitat, up, down, is_resident)
    return result


@lean_inner_kernel
def refill(
    flow: Flows, downstream: Ints, habitat: Floats, up: Floats, down: Floats, is_resident: bool
) -> None:
    nu, mu, alpha, beta = flow
    for kind in range(habitat.shape[1]):
        for row in range(len(downstream)):
            nu[row, kind] = habitat[row, kind]
            mu[row, kind] = habitat[row, kind] if is_resident else 0.0
        for row in range(len(downstream) - 1, -1, -1):
            if downstream[row] >= 0:
                below = np.uint64(downstream[row])
                nu[below, kind] += up[row, kind] * nu[row, kind]
                mu[below, kind] += down[row, kind] * mu[row, kind]
        for row in range(len(downstream)):
            if downstream[row] < 0:
                alpha[row, kind], beta[row, kind] = 0.0 if is_resident else 1.0, 0.0
                continue
            below = np.uint64(downstream[row])
            beside = max(mu[below, kind] - down[row, kind] * mu[row, kind], 0.0)
            alpha[row, kind] = beside + alpha[below, kind] * up[below, kind]
            beside = max(nu[below, kind] - up[row, kind] * nu[row, kind], 0.0)
            beta[row, kind] = beside + beta[below, kind] * down[below, kind]
