"""A plan for a river, whose value is exact."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..core.plan import Plan
from ..core.problem import NOTHING
from ..runtime.arrays import Floats
from ..runtime.memo import cached_property
from .model.objectives import OBJECTIVES, RiverObjective
from .model.river import River
from .out_of_reach import habitat_by_reach
from .project_table import list_projects
from .rules.crossings import rebuilds


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiverPlan(Plan):
    """A plan for a river, whose value is exact."""

    problem: River
    objective: RiverObjective

    @property
    def river(self) -> River:
        """The river that it is for, with any edits made."""
        return self.problem

    @property
    def value(self) -> float:
        return float(self._values @ self.objective.weights(self.river))

    @cached_property
    def baseline(self) -> float:
        return self.objective.value(self.river, NOTHING, self.top)

    @property
    def species_values(self) -> dict[str, float]:
        """Each species' value, before weights."""
        return dict(zip(self.river.species, self._values.tolist(), strict=True))

    @property
    def rebuilt_ids(self) -> list[str]:
        chosen = self.chosen[rebuilds(self.river)[self.chosen]]
        return list(self.river.ids[self.river.actions.site[chosen]])

    def to_dataframe(self) -> pd.DataFrame:
        table = list_projects(self.river, self.objective, self.chosen, self.top)
        return self.with_goals_served(table)

    @cached_property
    def _values(self) -> Floats:
        return self.objective.values(self.river, self.chosen, self.top)

    @cached_property
    def own_scores(self) -> dict[str, float]:
        return {
            each.name: self.value
            if each == self.objective
            else each.value(self.river, self.chosen, self.top)
            for each in OBJECTIVES
        }

    def more_figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = {}
        within, beyond = habitat_by_reach(self.river, self.top)
        if beyond and self.objective.is_additive:
            figures = {"out_of_reach": beyond, "share_of_reachable": self.value / (within or 1)}
        return figures | ({"species": self.species_values} if len(self.river.species) > 1 else {})
