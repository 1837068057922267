"""Adding costs the way an accountant would."""

import math

import numpy as np

from ..runtime.arrays import Floats

DUST = 1e-12
"""Relative error allowed for in sums of floats."""


def total_cost(costs: Floats) -> float:
    """Sum costs exactly when they are short decimals, so that 0.1 + 0.2 fits a budget of 0.3."""
    if not len(costs):
        return 0.0
    scale = _whole_units(costs)
    return float(np.rint(costs * scale).sum() / scale) if scale else math.fsum(costs.tolist())


def enough_for(sums: Floats, costs: Floats) -> Floats:
    """Budgets that are sure to cover these sums of `costs`, which were added as plain floats."""
    scale = _whole_units(costs)
    if scale and np.abs(costs).sum() * scale * DUST < 1:
        return np.rint(sums * scale) / scale
    return sums if np.array_equal(costs, np.rint(costs)) else sums * (1 + DUST / 10)


def in_whole_units(costs: Floats, budget: float) -> tuple[Floats, float]:
    """Costs and a budget for a search that adds plain floats, and must miss no plan that fits.

    Short decimals become whole multiples of their greatest common divisor, which add exactly.
    """
    scale, most = _whole_units(costs), min(budget, 2 * float(costs.sum()))
    if not scale:
        return costs, most * (1 + DUST)
    units, limit = np.rint(costs * scale).astype(np.int64), round(most * scale)
    divisor = int(np.gcd.reduce(units)) or 1
    return (units // divisor).astype(float), float((limit - (limit / scale > most)) // divisor)


def _whole_units(costs: Floats) -> float:
    """What to multiply the costs by to make them whole numbers, or 0 if nothing handy does."""
    for scale in (1e2, 1e6):
        units = np.rint(costs * scale)
        if np.abs(units).sum() < 2**53 and np.array_equal(units / scale, costs):
            return scale
    return 0.0
