"""The slider's budget scale."""

import numpy as np

from ..engine import Frontier

POWER = 3
"""Most of the gain lies in the first few percent of the money, so those get most of the room."""


def position(budget: float, total: float) -> float:
    """From 0 to 1."""
    return min(budget / (total or 1), 1) ** (1 / POWER)


def opening_budget(frontier: Frontier) -> float:
    """A round budget that buys about a fifth of all there is to gain."""
    curve = frontier._curve
    wanted = curve.value[0] + 0.2 * (curve.value[-1] - curve.value[0])
    cost = float(curve.cost[min(np.searchsorted(curve.value, wanted), len(curve.cost) - 1)])
    unit = 10 ** np.floor(np.log10(cost or 1))
    return min(float(f"{np.ceil(cost / unit) * unit:.1g}"), frontier.total_cost)
