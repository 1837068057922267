"""A set of projects, with what it costs and what it achieves."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from . import wording
from .arrays import Floats, Ints
from .errors import counted
from .money import total_cost
from .river.listing import list_projects
from .river.network import WHOLE_RIVER, River
from .river.objectives import NOTHING, OBJECTIVES, Objective

if TYPE_CHECKING:
    import geopandas as gpd


class Project(NamedTuple):
    id: str
    action: str
    cost: float


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Cost and value are worked out from the input, never read from a rounded table."""

    river: River
    _objective: Objective
    _chosen: Ints
    _top: int = WHOLE_RIVER
    budget: float | None = None
    _bound: float | None = None
    _notes: tuple[str, ...] = ()
    """The what-ifs that it was made under."""

    def __repr__(self) -> str:
        return f"<Plan: {len(self._chosen)} projects, cost {self.cost:g}, value {self.value:g}>"

    @cached_property
    def cost(self) -> float:
        return total_cost(self.river.actions.cost[self._chosen])

    @property
    def value(self) -> float:
        return float(self._values @ self._objective.weights(self.river))

    @cached_property
    def baseline(self) -> float:
        """The value of doing nothing."""
        return self._objective.value(self.river, NOTHING, self._top)

    @property
    def gain(self) -> float:
        return self.value - self.baseline

    @property
    def bound(self) -> float | None:
        """A proven limit on the best value at this budget, or None if the method has none."""
        if self._bound is None:
            return None
        # The two are added up in different orders; a difference in the last digits means none.
        return self.value if self._bound <= self.value * (1 + 1e-12) else float(self._bound)

    @property
    def gap(self) -> float | None:
        """The most by which the gain can fall short of the best, as a share of the best."""
        bound = self.bound
        if bound is None:
            return None
        return 0.0 if bound == self.value else (bound - self.value) / (bound - self.baseline)

    @property
    def above(self) -> str | None:
        """The barrier whose subtree this plan is for, or None for the whole river."""
        return None if self._top == WHOLE_RIVER else str(self.river.ids[self._top])

    @property
    def species_values(self) -> dict[str, float]:
        """Each species' value, before weights."""
        return dict(zip(self.river.species, self._values.tolist(), strict=True))

    @cached_property
    def scores(self) -> dict[str, float]:
        """The plan's value under each objective."""
        return {
            name: objective.value(self.river, self._chosen, self._top)
            for name, objective in OBJECTIVES.items()
        }

    @property
    def actions(self) -> list[Project]:
        taken = self.river.actions.take(self._chosen)
        return list(map(Project, self.river.ids[taken.barrier], taken.name, taken.cost.tolist()))

    @cached_property
    def _values(self) -> Floats:
        return self._objective.values(self.river, self._chosen, self._top)

    @property
    def _money(self) -> float:
        """The budget or, for a list that had none, its cost."""
        return self.cost if self.budget is None else self.budget

    def _in_words(self, value: float) -> str:
        return self._objective.in_words(value, self.river)

    def _headline(self) -> wording.Headline:
        river, gap = self.river, self.gap
        spent = f"costing {wording.money(self.cost, river.labels)}"
        return wording.Headline(
            self._in_words(self.value),
            f"{'+' if self.gain >= 0 else '−'}{self._in_words(abs(self.gain))}",
            self._objective.meaning(self.value, river, self._top),
            counted(len(self._chosen), "project"),
            spent if len(self._chosen) else "Nothing that helps fits this budget",
            *wording.proof_headline(gap),
            " ".join(
                f"{other.fish}: {other.in_words(value, river)} "
                f"{other.meaning(value, river, self._top)}."
                for other, value in zip(OBJECTIVES.values(), self.scores.values(), strict=True)
                if other is not self._objective
            ),
        )

    def to_dict(self) -> dict[str, Any]:
        """The plan as `--json` prints it."""
        summary: dict[str, Any] = {
            "budget": self.budget,
            "cost": self.cost,
            "value": self.value,
            "bound": self.bound,
            "gain": self.gain,
            "scores": self.scores,
        }
        if len(self.river.species) > 1:
            summary["species"] = self.species_values
        return summary | {"actions": [project._asdict() for project in self.actions]}

    def to_file(self, path: str | PathLike[str]) -> None:
        """Write CSV, xlsx, GeoJSON or GeoPackage, as the ending says, with the assumptions."""
        from .io.plan_files import write_plans

        write_plans([self], Path(path))

    def to_dataframe(self) -> pd.DataFrame:
        """One row per project, the one that matters most first."""
        return list_projects(self.river, self._objective, self._chosen, self._top)

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """The same rows as points in longitude and latitude."""
        from .io.points import as_points, check_located

        check_located(self.river)
        return as_points(self.to_dataframe())
