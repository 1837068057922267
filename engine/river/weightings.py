"""How the rest of the river may weigh a step's vectors. Shapes: (steps, weightings, parts)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .climbing import Hill
from .network import sum_below
from .steps import NONE, Steps


class Weightings(NamedTuple):
    extremes: Floats
    """Whatever is done elsewhere, and whichever subtree is asked about, is a mix of these."""
    likely: Floats


def for_sea_run(hill: Hill, steps: Steps) -> Weightings:
    """A species weighs as many of its fish as arrive, which the barriers below decide."""
    species = len(hill.worth)
    row = _some_barrier(steps.barrier, steps.left)
    is_at_sea = hill.downstream[row] < 0
    passing = np.log(hill.up + 1e-2)
    arriving = np.column_stack([sum_below(hill.downstream, p.copy()) for p in passing.T]) - passing
    arriving = arriving[row] - arriving[row].max(axis=1, keepdims=True)
    between = [np.exp(share * arriving) for share in (0, 0.15, 0.4, 1)]
    favouring = [between[base] * (1 + 2 * one) for one in np.eye(species) for base in (0, 2)]
    likely = np.stack(between + favouring, axis=1) * hill.worth
    extremes = np.tile(np.eye(species), (len(row), 1, 1))
    extremes[is_at_sea] = likely[is_at_sea] = hill.worth
    return Weightings(extremes, likely[:, :1].copy() if species == 1 else likely)


def _some_barrier(barrier: Ints, left: Ints) -> Ints:
    """For each step, one of the sibling barriers whose subtrees it covers."""
    step = np.where(barrier != NONE, np.arange(len(barrier)), left)
    while (barrier[step] == NONE).any():
        step = step[step]
    return barrier[step]
