"""The words for each of a river's objectives."""

from ..core.problem import Labels
from ..river.model.river import River
from ..river.out_of_reach import habitat_by_reach
from . import wording


class SeaRunWords:
    """For the objective "upstream"."""

    title = "Sea-run fish"
    shading = "Chance that a fish gets here"
    access = "Fish getting above it"
    tributary_note = ""
    """What the figures for a tributary mean, if not that they are for the fish at its foot."""

    def measure(self, labels: Labels) -> wording.Measure:
        unit = labels.habitat_unit
        if unit in ("mi", "miles"):
            return wording.Measure(unit, "mile", "Miles reachable")
        return wording.Measure(unit, unit or "unit of habitat", f"{unit or 'Habitat'} reachable")

    def meaning(self, value: float, river: River, top: int) -> str:
        """The words that follow a value."""
        within, beyond = habitat_by_reach(river, top)
        what = "of river" if river.labels.habitat_unit in ("km", "mi") else "habitat"
        what = "weighted habitat" if len(river.species) > 1 else what
        words = f"{what} reachable, {wording.percent(value / (within + beyond or 1))} of all"
        if not (within and beyond):
            return words
        return f"{words}, {wording.percent(value / within)} of what fish could ever reach"


class ResidentWords(SeaRunWords):
    """For the objective "connectivity"."""

    title = "Resident fish"
    shading = "Share of the river it connects to"
    access = "Connected to"
    tributary_note = "The score is for this tributary's own fish, as if it were a river of its own."

    def measure(self, labels: Labels) -> wording.Measure:
        return wording.Measure("", "point of connectivity", "Connectivity", " connectivity")

    def meaning(self, value: float, river: River, top: int) -> str:
        return "of 100 for connectivity"


WORDS = {"upstream": SeaRunWords(), "connectivity": ResidentWords()}
