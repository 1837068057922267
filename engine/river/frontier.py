"""A river's frontier: the tables of every subtree for its curve, and the hulls for one budget."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self, cast

from ..core import seam
from ..core.answering.setting_up import sites_counted
from ..core.changes import Changes, Locked
from ..core.errors import InputError
from ..core.frontier import Frontier, SolveOptions
from ..core.rules.parsing import Terms
from ..runtime.memo import cached_property
from ..runtime.progress import Progress, silent
from .lazy_tables import LazyTables
from .methods import Method
from .model.locks import LockedRiver, fullest_by_site
from .model.objectives import RiverObjective
from .model.river import NO_ACTION, River, rows_above
from .rules.travel import is_travel
from .rules.with_roads import with_crossings
from .solvers import RiverModel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiverFrontier(Frontier):
    """The frontier of a river."""

    locked: LockedRiver
    tables: LazyTables
    objective: RiverObjective

    @cached_property
    def model(self) -> RiverModel:
        return RiverModel(self.locked, self.objective, self.tables, self.top)

    def prepare(self, progress: Progress = silent) -> None:
        if self.planner.has_whole_curve and not self.only_budgets:
            self.tables.built(progress)
        elif self.planner.is_ruled and not self.only_budgets:
            _ = self.planner.curve

    def only_for(self, budgets: Iterable[float]) -> Self:
        return replace(self, only_budgets=tuple(budgets))

    @property
    def river(self) -> River:
        """The river that was solved, with any edits made."""
        return self.locked.river

    @property
    def rows_in_play(self) -> slice:
        return rows_above(self.river, self.top)

    @cached_property
    def ceiling(self) -> float:
        """The value of the most passable action wherever there may be projects."""
        fullest = fullest_by_site(self.river)[sites_counted(self)]
        return self.objective.value(self.river, fullest[fullest != NO_ACTION], self.top)

    def scenario_fields(self) -> dict[str, Any]:
        return {"objective": self.objective.name}

    def relocked(self, locked: Locked[River]) -> Self:
        locked = LockedRiver.of(locked)
        tables = self.tables.after_change(self.objective.counted(locked.remaining))
        return replace(self, locked=locked, tables=tables)

    def under(self, terms: Terms) -> Self:
        """For travel, the river gains the road crossings that it lacks."""
        river = cast(River, self.as_read)
        if not any(map(is_travel, terms.goals)) or (river := with_crossings(river)) is self.as_read:
            return super().under(terms)
        return replace(self.relocked(self.changes.applied_to(river)), as_read=river).under(terms)


def solve_river(river: River, options: SolveOptions) -> RiverFrontier:
    """Under the locks from its own files. Given budgets, or for the optimum, the tables wait."""
    if options.samples is not None:
        raise InputError("A river's plans are worked out exactly, so take no number of samples.")
    objective, limit = cast(RiverObjective, options.objective), options.time_limit
    name = {"": "rdp", "dp+": "dp"}.get(options.method, options.method)
    method = Method(objective.solved_as or objective, name, options.epsilon, time_limit=limit)
    changes = Changes(river.file_lock_in, river.file_lock_out)
    locked = LockedRiver.of(changes.applied_to(river))
    tables = LazyTables(objective.counted(locked.remaining), method, options.cache and not limit)
    method.check(tables.river)
    frontier = RiverFrontier(
        as_read=river, changes=changes, locked=locked, tables=tables, objective=objective
    )
    if options.budgets is None and method.epsilon != 0 and name == "rdp" and objective.solved_as:
        tables.built(options.progress)
    return frontier


def of_a_river(frontier: Frontier, trait: str) -> RiverFrontier:
    """For work that needs a trait which only rivers have."""
    seam.require(frontier.problem, trait)
    return cast(RiverFrontier, frontier)
