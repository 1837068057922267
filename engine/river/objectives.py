"""The goals that a river plan can serve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, quoted
from . import upstream
from .network import River

NOTHING: Ints = np.empty(0, np.int64)
"""The plan that takes no action."""

_Measure = Callable[[River, Ints, int], Floats]


@dataclass(frozen=True)
class Objective:
    """Each measure takes a river, the chosen actions and the top of the subtree in play."""

    name: str
    values: _Measure
    """By species, before weights."""
    access: _Measure
    """For each region and species, a share from 0 to 1 that the map shows."""
    gains: _Measure
    """For every action, what switching its barrier to it would add, with weights."""
    losses: _Measure
    """For each chosen action, what dropping it would cost, with weights."""

    def value(self, river: River, chosen: Ints, top: int) -> float:
        return float(self.values(river, chosen, top) @ river.weights)


UPSTREAM = Objective("upstream", upstream.values, upstream.reach, upstream.gains, upstream.losses)
OBJECTIVES = {objective.name: objective for objective in (UPSTREAM,)}


def objective_called(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise InputError(f'There is no objective "{name}". Choose from {quoted(OBJECTIVES)}.')
    return OBJECTIVES[name]
