"""The best plans for every budget, solved once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .arrays import Flags, Floats
from .errors import InputError
from .money import DUST, enough_for, total_cost
from .plan import Plan
from .progress import silent
from .river import drafts
from .river.capping import Capped
from .river.changes import Changes, Edit
from .river.locks import Locked, differing_rows
from .river.methods import Method
from .river.network import WHOLE_RIVER, River, cost_of_everything, row_of
from .river.objectives import NOTHING, Objective
from .river.search import Curve, Search
from .river.shelves import TooLargeError
from .wording import exact_money

SLIDER_POWER = 3
"""Most of the gain lies in the first few percent of the money, so those get most of the room."""


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """Answers questions about a solved river. It never changes, so threads can share it."""

    _as_read: River
    _changes: Changes
    _locked: Locked
    _method: Method
    _search: Search
    _top: int = WHOLE_RIVER
    _most_projects: int | None = None

    def __repr__(self) -> str:
        return f"<Frontier of {self.river!r}>"

    @property
    def river(self) -> River:
        return self._locked.river

    @property
    def _objective(self) -> Objective:
        return self._method.objective

    @cached_property
    def baseline(self) -> float:
        """The value of doing nothing."""
        return self._objective.value(self.river, NOTHING, self._top)

    @cached_property
    def total_cost(self) -> float:
        """The cost of doing everything: the dearest action at each barrier in play."""
        return cost_of_everything(self.river, self._top)

    def above(self, barrier_id: str) -> "Frontier":
        """Only that barrier and all above it, for the fish that arrive at its foot."""
        return replace(self, _top=row_of(self.river, barrier_id))

    def at_most(self, projects: int) -> "Frontier":
        """Only plans with no more projects than this."""
        if not isinstance(projects, int | np.integer) or projects < 0:
            raise InputError(f"The most projects must be a whole number from 0 up, not {projects}.")
        return replace(self, _most_projects=int(projects))

    def what_if(
        self,
        *,
        lock_in: Iterable[str] | Mapping[str, str | None] = (),
        lock_out: Iterable[str] = (),
        costs: Mapping[str | tuple[str, str], float] | None = None,
        passabilities: Mapping[str | tuple[str, str], float] | None = None,
    ) -> "Frontier":
        """A frontier with further locks and edits. Only the tables that they affect are rebuilt.

        `lock_in` may map ids to actions; otherwise the most passable action is taken. The keys of
        `costs` and `passabilities` are an id, or (id, action).
        """
        edits = [
            Edit(*key, field, value) if isinstance(key, tuple) else Edit(key, None, field, value)
            for field, given in (("cost", costs), ("passability", passabilities))
            for key, value in (given or {}).items()
        ]
        must_do = lock_in if isinstance(lock_in, Mapping) else dict.fromkeys(listed(lock_in))
        return self._changed_by(Changes(must_do, listed(lock_out), tuple(edits)))

    def _changed_by(self, changes: Changes) -> "Frontier":
        return self._changed_to(self._changes.then(changes.spelt_as_in(self._as_read)))

    def _changed_to(self, changes: Changes) -> "Frontier":
        if changes == self._changes:
            return self
        return replace(self._relocked(changes.applied_to(self._as_read)), _changes=changes)

    def _relocked(self, locked: Locked) -> "Frontier":
        changed = differing_rows(self._locked.remaining, locked.remaining)
        try:
            search = drafts.after_change(self._search, locked.remaining, changed, silent)
        except TooLargeError:  # The change outgrew tables that only just fitted.
            search = self._method.search(locked.remaining, silent)
        return replace(self, _locked=locked, _search=search)

    @cached_property
    def _capped_search(self) -> Search:
        if self._most_projects is None:
            return self._search
        forced = len(self._locked.forced_above(self._top))
        if forced > self._most_projects:
            raise InputError(
                f"There are {forced:,} must-do projects, and the limit is {self._most_projects:,}."
            )
        room = self._most_projects - forced
        return Capped(self._locked.remaining, self._method, self._search, self._top, room)

    def at_budget(self, budget: float) -> Plan:
        """The best plan that costs at most `budget`."""
        _check_amount("budget", budget)
        return self._plan(self._capped_search, budget)

    def _plan(self, search: Search, budget: float) -> Plan:
        locked, top = self._locked, self._top
        forced, needed = locked.forced_above(top), locked.cost_above(top)
        if needed > budget:
            labels = self.river.labels
            raise InputError(
                f"The must-do projects need a budget of {exact_money(needed, labels)}, which is "
                f"more than {exact_money(budget, labels)}."
            )
        spare = total_cost(np.array([min(budget, 2 * self.total_cost), -needed]))
        # Costs with many digits can add up to a hair more than their parts allow.
        for margin in (0, 2 * DUST * needed):
            free, bound = search.best(top, max(spare - margin, 0))
            chosen = (
                np.union1d(locked.free_actions[free], forced)
                if len(forced)
                else locked.free_actions[free]
            )
            plan = Plan(self.river, self._objective, chosen, top, float(budget), bound, self._notes)
            if plan.cost <= budget:
                break
        return plan

    def at_target(self, value: float) -> Plan:
        """The cheapest plan that reaches `value`."""
        _check_amount("target", value)
        curve = self._complete_curve("a target")
        entry = int(np.searchsorted(curve.value, value * (1 - DUST)))
        if entry == len(curve.value):
            raise InputError(
                f"A value of {value:,.10g} cannot be reached. The most that any plan gives is "
                f"{curve.value[-1]:,.6g}, for {exact_money(curve.cost[-1], self.river.labels)}."
            )
        return self._at_entry(entry)

    def at_price(self, price: float) -> Plan:
        """The plan with the most surplus when a unit of value is worth `price` (§3.9)."""
        _check_amount("price", price)
        curve = self._complete_curve("a price")
        return self._at_entry(int(np.argmax(price * (curve.value - curve.value[0]) - curve.cost)))

    def curve(self) -> pd.DataFrame:
        """Budget, value and bound, by rising budget."""
        curve = self._curve
        return pd.DataFrame({"budget": curve.cost, "value": curve.value, "bound": curve.bound})

    @cached_property
    def _curve(self) -> Curve:
        curve = self._capped_search.curve(self._top)
        cost = curve.cost + self._locked.cost_above(self._top)
        if self._capped_search.knows_every_budget:
            cost = enough_for(cost, self.river.actions.cost)
        return curve._replace(cost=cost)

    @cached_property
    def _ceiling(self) -> float:
        """About the most that any plan gives: the value of the most passable action everywhere."""
        actions = self.river.actions
        order = np.lexsort((actions.passability @ self.river.weights, actions.barrier))
        is_last = np.diff(actions.barrier, append=len(self.river)) > 0
        return self._objective.value(self.river, order[is_last], self._top)

    def _in_words(self, value: float) -> str:
        return self._objective.in_words(value, self.river)

    def _slider_budgets(self, count: int) -> Floats:
        """Budgets from the least possible to the most, small ones closest together."""
        least = self._locked.cost_above(self._top)
        return np.unique(
            least + (self.total_cost - least) * np.linspace(0, 1, count) ** SLIDER_POWER
        )

    def _sampled_curve(self) -> tuple[Floats, Floats]:
        """Enough of the curve to draw it."""
        curve = self._curve
        budgets = np.union1d(self._slider_budgets(400), curve.cost[:60])
        return budgets, curve.value[np.searchsorted(curve.cost, budgets * (1 + DUST), "right") - 1]

    @cached_property
    def _sweep(self) -> tuple[Floats, Flags]:
        """A hundred budgets, and which barriers are chosen at each."""
        budgets = self._slider_budgets(101)
        budgets = budgets[1:] if len(budgets) > 1 else budgets
        search = drafts.behind_the_curve(self._capped_search)
        picked = np.zeros((len(budgets), len(self.river)), bool)
        for at, budget in enumerate(budgets):
            picked[at, self.river.actions.barrier[self._plan(search, budget)._chosen]] = True
        return budgets, picked

    @cached_property
    def _notes(self) -> tuple[str, ...]:
        limit = (
            [] if self._most_projects is None else [f"At most {self._most_projects:,} projects."]
        )
        return (*self._changes.in_words(), *limit)

    def _complete_curve(self, question: str) -> Curve:
        if not self._capped_search.knows_every_budget:
            raise InputError(
                f"Answering {question} takes tables for every budget, and this method or accuracy "
                "solves one budget at a time. Use the default method and accuracy."
            )
        return self._curve

    def _at_entry(self, entry: int) -> Plan:
        plan = self._plan(drafts.behind_the_curve(self._capped_search), self._curve.cost[entry])
        return replace(plan, budget=plan.cost)


def listed(ids: Iterable[str]) -> tuple[str, ...]:
    """A lone id is not a list of letters."""
    return (ids,) if isinstance(ids, str) else tuple(ids)


def _check_amount(name: str, amount: float) -> None:
    if math.isnan(amount) or amount < 0 or (math.isinf(amount) and name != "budget"):
        raise InputError(f"The {name} must be a number from 0 up, not {amount:g}.")
