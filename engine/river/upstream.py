"""Exact evaluation for fish that swim up from the mouths (§3.2).

`chosen` is a sorted array of action numbers, at most one per barrier.
"""

import numpy as np

from ..arrays import Floats, Ints, kernel
from .network import River, rows_above


def passability_with(river: River, chosen: Ints) -> Floats:
    passability = river.passability.copy()
    passability[river.actions.barrier[chosen]] = river.actions.passability[chosen]
    return passability


def reach(river: River, chosen: Ints, top: int) -> Floats:
    """The chance that a fish at the foot of `top` gets into each region. Shape: (rows, species)."""
    rows = rows_above(river, top)
    return reach_given(river.downstream, passability_with(river, chosen), rows.start, rows.stop)


def values(river: River, chosen: Ints, top: int) -> Floats:
    """Expected habitat reached, by species."""
    return (reach(river, chosen, top) * river.habitat).sum(axis=0)


def gains(river: River, chosen: Ints, top: int) -> Floats:
    """The weighted value added by switching one barrier to each action, the others staying."""
    barriers = river.actions.barrier
    raised = river.actions.passability - passability_with(river, chosen)[barriers]
    return (raised * _leverage(river, chosen, top)[barriers]) @ river.weights


def losses(river: River, chosen: Ints, top: int) -> Floats:
    """The weighted value lost by dropping one chosen action, the others staying."""
    barriers = river.actions.barrier[chosen]
    raised = river.actions.passability[chosen] - river.passability[barriers]
    return (raised * _leverage(river, chosen, top)[barriers]) @ river.weights


def _leverage(river: River, chosen: Ints, top: int) -> Floats:
    """The value of a unit of passability at each barrier: fish arriving × habitat beyond."""
    rows = rows_above(river, top)
    arriving = reach(river, chosen, top)[river.downstream]
    arriving[rows][river.downstream[rows] < rows.start] = 1.0
    passability = passability_with(river, chosen)
    return arriving * reached_above(river.downstream, river.habitat, passability)


@kernel
def reached_above(downstream: Ints, habitat: Floats, passability: Floats) -> Floats:
    """Expected habitat for a fish that has just passed each barrier (z_u). (rows, species)."""
    above = habitat.copy()
    for row in range(len(downstream) - 1, -1, -1):
        if downstream[row] >= 0:
            for species in range(habitat.shape[1]):
                above[downstream[row], species] += passability[row, species] * above[row, species]
    return above


@kernel
def reach_given(downstream: Ints, passability: Floats, start: int, stop: int) -> Floats:
    chance = np.zeros_like(passability)
    for row in range(start, stop):
        for species in range(passability.shape[1]):
            arriving = chance[downstream[row], species] if downstream[row] >= start else 1.0
            chance[row, species] = arriving * passability[row, species]
    return chance
