"""The goals that a river plan can serve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import wording
from ..arrays import Floats, Ints
from ..errors import InputError, quoted
from . import connectivity, upstream
from .climbing import Hill, hill_of, losses
from .network import Labels, River, first_action_above, rows_above, subtree
from .steps import Steps
from .weightings import Weightings, for_resident, for_sea_run

NOTHING: Ints = np.empty(0, np.int64)
"""The plan that takes no action."""

_Measure = Callable[[River, Ints, int], Floats]


@dataclass(frozen=True)
class Objective:
    """Each measure takes a river, the chosen actions and the top of the subtree in play."""

    name: str
    fish: str
    shading: str
    """What the map's colours mean."""
    values: _Measure
    """By species, before weights."""
    access: _Measure
    """For each region and species, the share from 0 to 1 that the map shows."""
    weightings: Callable[[Hill, Steps], Weightings]
    two_way: bool

    def value(self, river: River, chosen: Ints, top: int) -> float:
        return float(self.values(river, chosen, top) @ self.weights(river))

    def weights(self, river: River) -> Floats:
        """Habitat adds up over species; a score out of 100 is averaged."""
        return river.weights / river.weights.sum() if self.two_way else river.weights

    def hill(self, river: River, top: int) -> Hill:
        part = subtree(river, top)
        scale = connectivity.scale(part.habitat) if self.two_way else 1
        return hill_of(part, self.weights(river) * scale, self.two_way)

    def losses(self, river: River, chosen: Ints, top: int) -> Floats:
        """For each chosen action, the value lost by dropping it alone."""
        offset = first_action_above(river, top)
        return losses(self.hill(river, top), chosen - offset)

    def in_words(self, value: float, river: River) -> str:
        return wording.rounded(value) if self.two_way else wording.habitat(value, river.labels)

    def unit_in_words(self, labels: Labels) -> str:
        return "point of connectivity" if self.two_way else labels.habitat_unit or "unit of habitat"

    def axis_title(self, labels: Labels) -> str:
        return "Connectivity" if self.two_way else f"{labels.habitat_unit or 'Habitat'} reachable"

    def meaning(self, value: float, river: River, top: int) -> str:
        """The words that follow a value."""
        if self.two_way:
            return "of 100 for connectivity"
        everything = float((river.habitat[rows_above(river, top)] @ river.weights).sum())
        what = "of river" if river.labels.habitat_unit == "km" else "habitat"
        what = "weighted habitat" if len(river.species) > 1 else what
        return f"{what} reachable, {wording.percent(value / (everything or 1))} of all"


UPSTREAM = Objective(
    "upstream",
    "Sea-run fish",
    "Chance that a fish gets here",
    upstream.values,
    upstream.reach,
    for_sea_run,
    two_way=False,
)
CONNECTIVITY = Objective(
    "connectivity",
    "Resident fish",
    "Share of the river it connects to",
    connectivity.values,
    connectivity.access,
    for_resident,
    two_way=True,
)
OBJECTIVES = {objective.name: objective for objective in (UPSTREAM, CONNECTIVITY)}


def objective_called(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise InputError(f'There is no objective "{name}". Choose from {quoted(OBJECTIVES)}.')
    return OBJECTIVES[name]
