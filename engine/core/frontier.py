"""The best plans for every budget, solved once."""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags
from ..runtime.memo import cached_property
from ..runtime.progress import Progress, silent
from . import seam
from .answering import targets
from .answering.model import Effort, Model
from .answering.planner import Planner
from .answering.setting_up import planner_for, sites_counted
from .changes import Changes, Locked
from .errors import InputError
from .plan import Plan
from .problem import NOTHING, WHOLE, Edit, Objective, Problem, cost_of_everything_at, row_of
from .rules.parsing import DEFAULT_KEEP, NO_TERMS, Terms, checked_keep, parse_balance, parse_rule
from .schema import LARGEST_AMOUNT, shown


class SolveOptions(NamedTuple):
    """The arguments of `solve`, checked. An epsilon of 0 asks for the exact optimum."""

    objective: Objective
    method: str
    """In lower case; empty for the default."""
    epsilon: float | None
    cache: bool
    samples: int | None
    seed: int
    budgets: tuple[float, ...] | None
    time_limit: float | None
    executor: Executor | None
    progress: Progress


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frontier(ABC):
    """The best plans for every budget. Get one from `solve`.

    It never changes, so threads can share it: a what-if returns a new frontier.
    """

    as_read: Problem
    objective: Objective
    changes: Changes
    locked: Locked[Problem]
    most_projects: int | None = None
    top: int = WHOLE
    terms: Terms = NO_TERMS
    only_budgets: tuple[float, ...] | None = None
    """The budgets that were solved in place of a whole curve, if any."""

    def __repr__(self) -> str:
        return f"<Frontier of {self.problem!r}>"

    def _repr_html_(self) -> str:
        return seam.frontier_html(seam.presenter_for(self), self)

    @property
    def problem(self) -> Problem:
        """The problem that was solved, with any edits made."""
        return self.locked.problem

    @cached_property
    def baseline(self) -> float:
        """The value of doing nothing, in the unit of a plan's value."""
        return self.model.listed(NOTHING).value

    @cached_property
    def total_cost(self) -> float:
        """The cost of doing everything: the dearest action at each site in play."""
        return cost_of_everything_at(self.problem, sites_counted(self))

    @cached_property
    def sites_inside(self) -> Flags:
        """By site: whether it lies in the area. Without an area, all do."""
        area = self.changes.area
        return area.sites_inside(self.problem) if area else np.ones(len(self.problem), bool)

    def in_area(
        self,
        file: str | PathLike[str] | None = None,
        *,
        where: str | Iterable[str] = (),
        only_inside: bool = False,
    ) -> Self:
        """Plan for an area: projects are only there, and barriers outside still block.

        It takes the place of any earlier area. A must-do project outside it is still done.

        Args:
            file: Polygons, in any format and CRS. "FILE::LAYER" picks a layer.
            where: Conditions such as "county=Windham" or, for a prefix, "huc12=010802*". Those on
                one column are alternatives; those on different columns must all hold. One on a
                column of `file` picks polygons, and any other picks sites.
            only_inside: For a river, count only the habitat inside. Lines are clipped to the
                polygons; without both, the stretch above each barrier goes where the barrier does.

        Returns:
            The area's frontier.

        Raises:
            InputError: If the file holds no polygons, a column is unknown, or no site is inside.
        """
        area = seam.read_area(self.as_read, file, listed(where), only_inside)
        return self.changed_by(Changes(area=area))

    def above(self, barrier_id: str) -> Self:
        """Plan for one tributary of a river, and for the fish that arrive at its foot.

        Args:
            barrier_id: The barrier at its foot, which is part of it.

        Returns:
            The tributary's frontier. Nothing is solved again.

        Raises:
            InputError: If there is no such barrier, or the problem is not a river.
        """
        seam.require(self.problem, "tributaries")
        return replace(self, top=row_of(self.problem, barrier_id))

    def refined(self, budget: float) -> Self:
        """Solve one more budget of roads, land or a graph. A river has every budget already.

        Args:
            budget: In the unit of the costs.

        Returns:
            A frontier that has this budget too.
        """
        return self

    def first_look(self) -> Self:
        """Get quick answers for roads, land or a graph, while the finished ones are worked out.

        Use it on a what-if, or on `solve(problem, budgets=[])`, which solves nothing until asked.
        It makes no difference to this frontier's own answers.

        Returns:
            A frontier whose plans keep to their budgets and locks, and are valued as usual, but may
            be bettered. If there is nothing to wait for, as with a river, this very frontier.
        """
        return self

    @property
    def is_provisional(self) -> bool:
        """Whether this is a first look, whose plans the finished frontier may better."""
        return False

    def statistical_bound(
        self, budget: float, replications: int = 10, *, progress: Progress = silent
    ) -> float:
        """Estimate a limit on the best possible value of roads, land or a graph (§5.2).

        Args:
            budget: In the unit of the costs.
            replications: How many independent samples HiGHS solves. Only small problems suit this.
            progress: Called with the name of a stage and the share of it that is done.

        Returns:
            A value that no plan beats, with 95% confidence.

        Raises:
            InputError: For a river, whose bound is proven.
        """
        raise InputError("Replications are for roads, land and graphs. A river's bound is proven.")

    def at_most(self, projects: int) -> Self:
        """Limit the number of projects.

        Args:
            projects: The most projects that a plan may have.

        Returns:
            A frontier of such plans.

        Raises:
            InputError: If that is not a whole number from 0 up.
        """
        if not isinstance(projects, int | np.integer) or projects < 0:
            raise InputError(
                f"The most projects must be a whole number from 0 up, not {shown(projects)}."
            )
        # Such a limit rules out no plan, and may not fit the kernels' integers.
        is_idle = projects > max(len(self.problem), 1_000_000)
        return replace(self, most_projects=None if is_idle else int(projects))

    def with_rules(self, *rules: str | Iterable[str]) -> Self:
        """Add rules, which no plan breaks.

        Args:
            *rules: Each is "TOTAL >= N", "TOTAL <= N" or "TOTAL = N", then optionally "where
                CONDITION" and "per COLUMN". TOTAL is cost, projects, a column of numbers that is
                summed over the projects (a blank counts 0), or a species, for the habitat that it
                reaches. N may be a share of the plan's own total, such as 40%.

        Returns:
            A frontier under these rules and the earlier ones. If they cannot all hold at a
            budget, asking for its plan raises an InputError that names a smallest conflict.

        Raises:
            InputError: If a rule cannot be read, or names what the study lacks.
        """
        texts = [*self.terms.rules, *(parse_rule(text).text for text in _texts(rules))]
        return self.under(self.terms._replace(rules=tuple(dict.fromkeys(texts))))

    def with_second_goal(self, also: str | None, keep: float = DEFAULT_KEEP) -> Self:
        """Plan for the most of a second goal that keeps a share of the first goal's best gain.

        Args:
            also: A column of numbers, summed over the projects; for a river, "connectivity",
                "upstream" or, if its study has roads, "travel"; or None for no second goal. It
                takes the place of any earlier one.
            keep: The share, from 0 to 1, of the best gain under the same rules and locks.

        Returns:
            A frontier of such plans, each with a `second_goal`.

        Raises:
            InputError: If there is no such goal, or the share is out of range.
        """
        if not isinstance(also, str | None):
            raise InputError(f"A second goal is a name, not {shown(also)}.")
        return self.under(self.terms._replace(also=also, keep=checked_keep(keep)))

    def with_balance(self, *goals: str | Iterable[str]) -> Self:
        """Plan so that the worst-served goal keeps the largest share of its own best gain.

        Args:
            *goals: Each is a species, the objective, or anything that can be a second goal. One
                with a floor, as in "fish>=90%", keeps that share, and the rest are balanced. They
                take the place of any earlier balance, and none means no balance.

        Returns:
            A frontier of such plans, each with a `balance`. If the floors cannot hold together at
            a budget, asking for its plan raises an InputError, as does a target or a price.

        Raises:
            InputError: For an unknown goal, a floor out of range, or a frontier with a second goal.
        """
        return self.under(self.terms._replace(balance=parse_balance(_texts(goals))))

    def under(self, terms: Terms) -> Self:
        if terms == self.terms:
            return self
        frontier = replace(self, terms=terms)
        if self.planner.is_ruled and terms.without_shares() == self.terms.without_shares():
            # Only the shares differ, so the plans that were found for each goal still hold.
            pairs = zip(self.planner.claims, terms.balance, strict=True)
            claims = tuple(claim._replace(floor=floor) for claim, (_, floor) in pairs)
            vars(frontier)["planner"] = replace(self.planner, keep=terms.keep, claims=claims)
        _ = frontier.planner  # A rule that cannot be used is refused now.
        return frontier

    @cached_property
    def planner(self) -> Planner:
        return planner_for(self)

    @property
    def least_budget(self) -> float:
        """The cost of the cheapest plan found that meets the locks and the rules."""
        return self.planner.requirements.least_budget()

    def what_if(
        self,
        *,
        lock_in: Iterable[str] | Mapping[str, str | None] = (),
        lock_out: Iterable[str] = (),
        costs: Mapping[str | tuple[str, str], float] | None = None,
        passabilities: Mapping[str | tuple[str, str], float] | None = None,
    ) -> Self:
        """Add locks and edits. What they leave alone is not solved again.

        Args:
            lock_in: The ids that must be done, or a mapping from id to action. Where no action
                is named, the one that does the most is taken.
            lock_out: The ids that no plan may do.
            costs: New costs, by id or by (id, action).
            passabilities: Shares from 0 to 1: today's by id, an action's by (id, action).

        Returns:
            A frontier under these changes and the earlier ones.

        Raises:
            InputError: For an unknown id or action, or a value out of range.
        """
        edits = [
            Edit(*key, field, value) if isinstance(key, tuple) else Edit(key, None, field, value)
            for field, given in (("cost", costs), ("passability", passabilities))
            for key, value in (given or {}).items()
        ]
        must_do = lock_in if isinstance(lock_in, Mapping) else dict.fromkeys(listed(lock_in))
        return self.changed_by(Changes(must_do, listed(lock_out), tuple(edits)))

    def changed_by(self, changes: Changes) -> Self:
        return self.changed_to(self.changes.then(changes.spelt_as_in(self.as_read)))

    def changed_to(self, changes: Changes) -> Self:
        if changes == self.changes:
            return self
        return replace(self.relocked(changes.applied_to(self.as_read)), changes=changes)

    def at_budget(self, budget: float) -> Plan:
        """Find the best plan for a budget.

        Args:
            budget: In the unit of the costs.

        Returns:
            A plan that costs no more.

        Raises:
            InputError: If the budget is below 0, or does not cover the must-do projects.
        """
        return self.plan(budget, Effort.FINISHED)

    def plan(self, budget: float, effort: Effort) -> Plan:
        """As `at_budget`, with any effort."""
        check_amount("budget", budget)
        return self.planner.plan(budget, effort)

    def at_target(self, value: float) -> Plan:
        """Find the cheapest plan that reaches a target.

        Args:
            value: The target, in the unit of a plan's value.

        Returns:
            A plan that is at least that good. Its `cost_bound` says how much cheaper any could be.

        Raises:
            InputError: If no plan is.
        """
        check_amount("target", value)
        return targets.at_target(self.for_every_budget().planner, value)

    def at_price(self, price: float) -> Plan:
        """Find the plan whose gain exceeds its cost by the most (§3.9).

        Args:
            price: What one unit of gain is worth, in the unit of the costs.

        Returns:
            That plan.

        Raises:
            InputError: If the price is below 0.
        """
        check_amount("price", price)
        return targets.at_price(self.for_every_budget().planner, price)

    def curve(self) -> pd.DataFrame:
        """Returns a table of `budget`, `value` and `bound` (NaN if none), by rising budget."""
        curve = self.for_every_budget().planner.curve
        return pd.DataFrame({"budget": curve.cost, "value": curve.value, "bound": curve.bound})

    @property
    def rows_in_play(self) -> slice:
        """The sites, and the rows of the map, that this frontier covers."""
        return slice(0, len(self.problem))

    def prepare(self, progress: Progress = silent) -> None:  # noqa: B027
        """Do now whatever work is left for the first question."""

    def for_every_budget(self) -> Self:
        """Undoes `only_for`."""
        return self

    def only_for(self, budgets: Iterable[float]) -> Self:
        """For a caller that will ask about these budgets alone, where that saves work."""
        return self

    @property
    @abstractmethod
    def model(self) -> Model:
        """The problem as the solvers see it."""

    @property
    @abstractmethod
    def ceiling(self) -> float:
        """About the largest value that any plan has, known without the curve."""

    @abstractmethod
    def scenario_fields(self) -> dict[str, Any]:
        """The fields of a scenario that say how it was solved."""

    @abstractmethod
    def relocked(self, locked: Locked[Any]) -> Self: ...


def listed(ids: Iterable[str]) -> tuple[str, ...]:
    """A lone id is not a list of letters."""
    return (ids,) if isinstance(ids, str) else tuple(ids)


def _texts(given: Iterable[str | Iterable[str]]) -> list[str]:
    """From arguments that are each a text or several. What is neither is left for the parser."""
    return [t for each in given for t in (listed(each) if isinstance(each, Iterable) else [each])]


def check_amount(name: str, amount: Any) -> None:
    """Only a budget may be infinite. A price is multiplied by gains, which must not overflow."""
    if not isinstance(amount, Real):
        raise InputError(f"The {name} must be a number, not {shown(amount)}.")
    size: Any = amount
    if not size >= 0:
        raise InputError(f"The {name} must be a number from 0 up, not {shown(amount)}.")
    most = sys.float_info.max if name == "budget" else LARGEST_AMOUNT
    if size > most and not (name == "budget" and size == math.inf):
        raise InputError(
            f"The {name} must be a number from 0 up to {most:.2g}, not {shown(amount)}."
        )
