"""The goals that a river plan can serve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import wording
from ..arrays import Floats, Ints
from ..errors import InputError, quoted
from . import upstream
from .climbing import Hill, hill_of, losses
from .network import Labels, River, actions_at, rows_above, subtree
from .steps import Steps
from .weightings import Weightings, for_sea_run

NOTHING: Ints = np.empty(0, np.int64)
"""The plan that takes no action."""

_Measure = Callable[[River, Ints, int], Floats]


@dataclass(frozen=True)
class Objective:
    """Each measure takes a river, the chosen actions and the top of the subtree in play."""

    name: str
    shading: str
    """What the map's colours mean."""
    values: _Measure
    """By species, before weights."""
    access: _Measure
    """For each region and species, a share from 0 to 1 that the map shows."""
    weightings: Callable[[Hill, Steps], Weightings]
    two_way: bool = False

    def value(self, river: River, chosen: Ints, top: int) -> float:
        return float(self.values(river, chosen, top) @ self.weights(river))

    def in_words(self, value: float, river: River) -> str:
        return wording.habitat(value, river.labels)

    def axis_title(self, labels: Labels) -> str:
        return f"{labels.habitat_unit or 'Habitat'} reachable"

    def weights(self, river: River) -> Floats:
        return river.weights

    def hill(self, river: River, top: int) -> Hill:
        return hill_of(subtree(river, top), river.weights, self.two_way)

    def losses(self, river: River, chosen: Ints, top: int) -> Floats:
        """For each chosen action, the value lost by dropping it alone."""
        return losses(
            self.hill(river, top), chosen - actions_at(river, rows_above(river, top)).start
        )


UPSTREAM = Objective(
    "upstream", "Chance that a fish gets here", upstream.values, upstream.reach, for_sea_run
)
OBJECTIVES = {objective.name: objective for objective in (UPSTREAM,)}


def objective_called(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise InputError(f'There is no objective "{name}". Choose from {quoted(OBJECTIVES)}.')
    return OBJECTIVES[name]
