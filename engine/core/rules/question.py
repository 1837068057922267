"""The most of one goal, within limits and above floors."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.memo import cached_property
from .goals import Floor, Goal, LocalSearch
from .limits import Limits


class Found(NamedTuple):
    chosen: Ints | None
    bound: float = np.inf
    """On the goal. It is −inf if there is proven to be no plan."""


@dataclass(frozen=True, eq=False)
class Question:
    """All that is asked of a plan. A budget, a limit on projects, a rule and a bundle are limits;
    an area, a tributary and locks are masks; a target and a share to keep are floors."""

    goal: Goal
    site: Ints
    """The site of each action."""
    allowed: Flags
    """By action: whether a plan may choose it."""
    forced: Ints
    """The actions that every plan takes."""
    limits: Limits
    """The first row is the budget."""
    floors: tuple[Floor, ...] = ()
    bundle: Ints | None = None
    """Each action's bundle, or −1. The limits keep bundles whole; this only guides the search."""
    lead: Goal | None = None
    """A floor's goal to price in place of `goal`."""

    @cached_property
    def free(self) -> Flags:
        """The actions to decide on: not those that break a limit whatever else is done."""
        free = self.allowed & ~np.isin(self.site, self.site[self.forced])
        row, action, amount, most = limits = self.limits
        least = limits.sums(self.forced) + limits.by_row(np.minimum(amount, 0) * free[action])
        room = most - least + 1e-9 * (np.abs(most) + np.abs(least))
        free[action[(amount > 0) & (amount > room[row])]] = False
        return free

    @property
    def is_exact(self) -> bool:
        return self.goal.is_exact and all(floor.goal.is_exact for floor in self.floors)

    @property
    def budget(self) -> float:
        return float(self.limits.most[0])

    @property
    def most_projects(self) -> int | None:
        """The tightest limit on the number of projects, whether or not a rule set it."""
        caps = self.limits.most[1:][self._counts_projects]
        return int(min(np.floor(caps.min()), len(self.site))) if len(caps) else None

    @property
    def is_plain(self) -> bool:
        """Whether nothing limits a plan but its masks, its budget and its number of projects."""
        return not self.floors and bool(self._counts_projects.all())

    @cached_property
    def _counts_projects(self) -> Flags:
        """For each limit after the budget: whether every action adds 1 to it."""
        if len(self.limits.most) == 1:
            return np.zeros(0, bool)
        return self.limits.by_row(1.0 * (self.limits.amount == 1))[1:] == len(self.site)

    def local_search(self) -> LocalSearch | None:
        """The first that any of its goals offers."""
        goals = [self.goal, *(floor.goal for floor in self.floors)]
        offered = (goal.local_search(self) for goal in goals if self.free.any())
        return next(filter(None, offered), None)

    def above(self, floor: Floor) -> "Question":
        """The same question with one more floor."""
        return replace(self, floors=(*self.floors, floor))

    def halves(self, action: int) -> list["Question"]:
        """With this action, and without it."""
        without = self.allowed.copy()
        without[action] = False
        return [
            replace(self, forced=np.union1d(self.forced, [action])),
            replace(self, allowed=without),
        ]

    def admits(self, chosen: Ints) -> bool:
        """The last word on any plan, from the input's own numbers."""
        others = np.setdiff1d(chosen, self.forced, assume_unique=True)
        return bool(
            len(others) + len(self.forced) == len(chosen)
            and self.allowed[others].all()
            and np.diff(self.site[chosen]).all()
            and self.limits.hold(chosen)
            and all(floor.holds(chosen) for floor in self.floors)
        )
