"""Adding costs the way an accountant would."""

import math

import numpy as np

from .arrays import Floats

DUST = 1e-12
"""Relative error allowed for in sums of floats."""


def total_cost(costs: Floats) -> float:
    """Sum costs exactly when they are short decimals, so that 0.1 + 0.2 fits a budget of 0.3."""
    for scale in (1e2, 1e6):
        units = np.rint(costs * scale)
        if np.abs(units).sum() < 2**53 and np.array_equal(units / scale, costs):
            return float(units.sum() / scale)
    return math.fsum(costs.tolist())
