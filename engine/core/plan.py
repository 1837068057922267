"""A set of projects, with what it costs and what it achieves."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags, Ints
from ..runtime.memo import cached_property
from . import seam
from .changes import Changes
from .errors import InputError
from .money import total_cost
from .problem import WHOLE, Objective, Problem
from .project_table import beside
from .rules.balance import Balance
from .rules.rulebook import Rulebook, Standing
from .rules.second_goal import SecondGoal

if TYPE_CHECKING:
    import geopandas as gpd

_SUM_ERROR = 1e-12


class Project(NamedTuple):
    """One action of a plan, at one site."""

    id: str
    """The site's id."""
    action: str
    """The name of what is done there."""
    cost: float
    """What that costs."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(ABC):
    """A set of projects, with what it costs and what it achieves. Get one from a `Frontier`.

    Its cost and value are worked out from the input, never read from a rounded table.
    """

    problem: Problem
    """The problem that it is for, with any edits made."""
    chosen: Ints
    budget: float | None = None
    """The budget that it was made for, or None for a list that was scored."""
    raw_bound: float | None = None
    objective: Objective
    top: int = WHOLE
    changes: Changes = field(default_factory=Changes)
    most_projects: int | None = None
    """With `changes`, the what-ifs that it was made under."""
    rulebook: Rulebook | None = None
    second_goal: SecondGoal | None = None
    """What it does for the second goal, if there is one."""
    balance: Balance | None = None
    """What it does for each goal, if it balances several. Its own `bound` is then None."""
    target: float | None = None
    """The target that it was made for, or None."""
    cost_bound: float | None = None
    """A proven limit: no plan that reaches the target costs less. None if there is no proof."""
    price: float | None = None

    def __repr__(self) -> str:
        return f"<Plan: {len(self.chosen)} projects, cost {self.cost:g}, value {self.value:g}>"

    def _repr_html_(self) -> str:
        return seam.plan_html(seam.presenter_for(self), self)

    @cached_property
    def cost(self) -> float:
        """The sum of its projects' costs, which is never more than the budget."""
        return total_cost(self.problem.actions.cost[self.chosen])

    @property
    @abstractmethod
    def value(self) -> float:
        """What it achieves: habitat reached, connectivity, total trip time, patches or reward.

        For roads, less is better. For roads, land and graphs it is an estimate.
        """

    @property
    @abstractmethod
    def baseline(self) -> float:
        """The value of doing nothing, in the unit of `value`."""

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of an estimated value, or None for a river."""
        return None

    @property
    def gain(self) -> float:
        """By how much the plan is better than doing nothing."""
        return self.better_by(self.value, self.baseline)

    @property
    def bound(self) -> float | None:
        """A proven limit on the best value at this budget, or None if the method has none."""
        if self.raw_bound is None:
            return None
        # The two are added up in different orders; a difference in the last digits means none.
        room, dust = self.better_by(self.raw_bound, self.value), _SUM_ERROR * abs(self.value)
        if not room >= -dust:
            message = (
                f"A plan of {self.value!r} beats its bound of {self.raw_bound!r}, so has no proof."
            )
            warnings.warn(f"{message} Please report this fault.", RuntimeWarning, stacklevel=2)
            return None
        return self.value if room <= dust else float(self.raw_bound)

    @property
    def gap(self) -> float | None:
        """The most by which the gain can fall short of the best, as a share of the best."""
        bound = self.bound
        if bound is None:
            return None
        return 0.0 if bound == self.value else (bound - self.value) / (bound - self.baseline)

    @property
    def above(self) -> str | None:
        """The barrier whose subtree this plan is for, or None for the whole problem."""
        return None if self.top == WHOLE else str(self.problem.ids[self.top])

    @property
    def scores(self) -> dict[str, float]:
        """The plan's value under each objective, those of the study's roads or river included."""
        twin = self.twin_plan
        return self.own_scores | (twin.own_scores if twin else {})

    @property
    def actions(self) -> list[Project]:
        """Its projects, each with `id`, `action` and `cost`."""
        actions, chosen = self.problem.actions, self.chosen
        ids = self.problem.ids[actions.site[chosen]]
        return list(map(Project, ids, actions.name[chosen], actions.cost[chosen].tolist()))

    @property
    def rules(self) -> list[Standing]:
        """How it stands with each rule. Only a list that was scored can break one."""
        return self.rulebook.standings(self.chosen) if self.rulebook else []

    def to_dict(self) -> dict[str, Any]:
        """Returns the plan as `--json` prints it."""
        names = ("budget", "cost", "value", "bound", "gap", "gain", "scores")
        summary = {name: getattr(self, name) for name in names} | self.more_figures()
        if self.target is not None:
            summary |= {"target": self.target, "cost_bound": self.cost_bound}
        presenter = seam.presenter_for(self)
        summary["assumed"] = presenter.reliance(self)._asdict()
        if modelled := presenter.modelled_reliance(self):
            summary["modelled"] = modelled._asdict()
        actions = [project._asdict() for project in self.actions]
        if "cost_estimated" in self.problem.sites:
            for action, mark in zip(
                actions, self.problem.cost_is_estimate[self.chosen], strict=True
            ):
                action["cost_estimated"] = bool(mark)
        if book := self.rulebook:
            summary["rules"] = [standing._asdict() for standing in self.rules]
            summary["split_bundles"], summary["rule_notes"] = (
                book.split_bundles(self.chosen),
                book.notes,
            )
        if second := self.second_goal:
            summary["second_goal"] = second.to_dict()
            actions = [a | {"serves": s} for a, s in zip(actions, second.serves, strict=True)]
        if self.balance:
            summary["balance"] = self.balance.to_dict()
        return summary | {"actions": actions}

    def with_projects(self, chosen: Ints) -> Self:
        """Another plan for the same question, to which the same bound applies."""
        second = self.second_goal
        if second and not np.array_equal(chosen, self.chosen):
            second = replace(second, chosen=chosen, raw_bound=np.inf)
        balance = self.balance and replace(self.balance, chosen=chosen)
        return replace(self, chosen=chosen, second_goal=second, balance=balance)

    def with_goals_served(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table of its projects, with a column `serves` if there is a second goal."""
        if self.second_goal:
            ids = [project.id for project in self.actions]
            serves = table["id"].map(dict(zip(ids, self.second_goal.serves, strict=True)))
            table.columns = beside(["serves"], list(table.columns))
            table.insert(list(table).index("cost") + 1, "serves", serves.astype(str))
        return table

    def to_file(self, path: str | PathLike[str]) -> None:
        """Write the plan with its assumptions.

        Args:
            path: The file to write. It ends in .csv, .xlsx, .geojson, .gpkg or .gpx.

        Raises:
            InputError: For another ending, a map format without coordinates, or a failed write.
        """
        seam.write_plans(seam.presenter_for(self), [self], Path(path))

    @abstractmethod
    def to_dataframe(self) -> pd.DataFrame:
        """Returns a table with one row per project, the one that matters most first."""

    def to_geodataframe(self, *, lines: bool = False) -> "gpd.GeoDataFrame":
        """Put the projects on a map.

        Args:
            lines: With flood maps, whether to give the stretches' lines in place of points.

        Returns:
            The rows of `to_dataframe`, as points in longitude and latitude.

        Raises:
            InputError: If the study has no coordinates or, for lines, no flood maps.
        """
        return seam.plan_points(self, lines=lines)

    @property
    def money(self) -> float:
        """The budget or, for a list that had none, its cost."""
        return self.cost if self.budget is None else self.budget

    @property
    def has_other_goals(self) -> bool:
        """Whether it gives up some of its value, for a second goal or a balance."""
        return bool(self.second_goal or self.balance)

    @property
    def is_for_a_budget(self) -> bool:
        """Whether it was made for neither a target nor a price."""
        return self.target is None and self.price is None

    @cached_property
    def twin_plan(self) -> "Plan | None":
        """The same projects, as far as the study's roads or river have them too."""
        if self.problem.read_twin is None:
            return None
        try:
            twin = self.problem.read_twin()
        except InputError:  # Its own view says why, and this plan stands without it.
            return None
        ids = twin.ids[twin.actions.site]
        sites = set(ids) & set(self.rebuilt_ids)
        offered = set(zip(ids, map(str.casefold, twin.actions.name), strict=True))
        # An action of the same name is the same work. Otherwise, the one that does the most.
        shared = {
            key: name if (key, name.casefold()) in offered else None
            for key, name, _ in sorted(self.actions)
            if key in sites
        }
        return seam.evaluate(twin, shared)

    @property
    def rebuilt_ids(self) -> list[str]:
        """The sites where it leaves a new structure, which serves both fish and roads."""
        return [project.id for project in self.actions]

    def better_by(self, value: float, other: float) -> float:
        return other - value if self.objective.sign < 0 else value - other

    @property
    def species_values(self) -> dict[str, float]:
        """Each species' value, before weights. Only a river has species."""
        return {}

    @property
    def chosen_sites(self) -> Flags:
        """By site: whether the plan has a project there."""
        return self.problem.site_flags(self.chosen)

    @property
    @abstractmethod
    def own_scores(self) -> dict[str, float]: ...

    @abstractmethod
    def more_figures(self) -> dict[str, Any]: ...
