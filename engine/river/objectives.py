"""The goals that a river plan can serve."""

from collections.abc import Callable
from dataclasses import dataclass

from .. import wording
from ..arrays import Floats, Ints
from ..errors import InputError, quoted
from ..problem import Labels
from . import connectivity, upstream
from .climbing import Hill, hill_of, losses
from .network import River, first_action_above, rows_above, subtree
from .steps import Steps
from .weightings import Weightings, for_resident, for_sea_run

_Reckoning = Callable[[River, Ints, int], Floats]


@dataclass(frozen=True)
class Objective:
    """Each reckoning takes a river, the chosen actions and the top of the subtree in play."""

    name: str
    fish: str
    shading: str
    """What the map's colours mean."""
    values: _Reckoning
    """By species, before weights."""
    access: _Reckoning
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

    def measure(self, labels: Labels) -> wording.Measure:
        if self.two_way:
            return wording.Measure(self.name, "", "point of connectivity", "Connectivity")
        unit = labels.habitat_unit
        axis = f"{unit or 'Habitat'} reachable"
        return wording.Measure(self.name, unit, unit or "unit of habitat", axis)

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
