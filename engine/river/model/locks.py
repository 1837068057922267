"""Must do and can't do. A solver never sees a lock: it gets the river with those choices made."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.changes import Locked
from ...core.problem import actions_at
from ...runtime.arrays import Ints
from ...runtime.memo import cached_property
from .river import NO_ACTION, River, rows_above


@dataclass(frozen=True, eq=False)
class LockedRiver(Locked[River]):
    @classmethod
    def of(cls, locked: Locked[River]) -> "LockedRiver":
        return cls(locked.problem, locked.forced, locked.banned)

    @property
    def river(self) -> River:
        return self.problem

    @cached_property
    def remaining(self) -> River:
        """What is left to decide. Its action k is the river's action free_actions[k]."""
        if len(self.free_actions) == len(self.river.actions):
            return self.river
        free = self.river.actions.take(self.free_actions)
        return replace(with_done(self.river, self.forced), actions=free)

    def forced_above(self, top: int) -> Ints:
        span = actions_at(self.river, rows_above(self.river, top))
        return self.forced[(self.forced >= span.start) & (self.forced < span.stop)]


def with_done(river: River, actions: Ints) -> River:
    """The river as it would be today, had these actions been taken."""
    done = river.actions.take(actions)
    up, down = river.passability.copy(), river.passability_down.copy()
    up[done.site], down[done.site] = done.passability, done.passability_down
    return replace(river, passability=up, passability_down=down)


def fullest_by_site(river: River) -> Ints:
    """By row: the action that `River.fullest_action` names, or NO_ACTION if there is none."""
    actions, fullest = river.actions, np.full(len(river), NO_ACTION)
    fullness = (actions.passability + 1e-6 * actions.passability_down) @ river.weights
    order = np.lexsort((-fullness, actions.site))
    sites, first = np.unique(actions.site[order], return_index=True)
    fullest[sites] = order[first]
    return fullest


def differing_rows(old: River, new: River) -> Ints:
    """The barriers whose passabilities or actions differ between two versions of one river."""
    differs = np.diff(old.first_action) != np.diff(new.first_action)
    was, now = (river.actions.take(~differs[river.actions.site]) for river in (old, new))
    changed = was.cost != now.cost
    for name in ("passability", "passability_down"):
        differs |= (getattr(old, name) != getattr(new, name)).any(axis=1)
        changed |= (getattr(was, name) != getattr(now, name)).any(axis=1)
    differs[was.site[changed]] = True
    return np.flatnonzero(differs)
