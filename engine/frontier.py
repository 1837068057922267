"""The best plans for every budget, solved once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .errors import InputError
from .money import DUST, total_cost
from .plan import Plan
from .river.locks import Locked
from .river.methods import Method
from .river.network import WHOLE_RIVER, River, cost_of_everything, row_of
from .river.objectives import NOTHING, Objective
from .river.search import Curve, Search
from .wording import exact_money


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """Answers questions about a solved river. It never changes, so threads can share it."""

    _locked: Locked
    _method: Method
    _search: Search
    _top: int = WHOLE_RIVER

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

    def at_budget(self, budget: float) -> Plan:
        """The best plan that costs at most `budget`."""
        _check_amount("budget", budget)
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
            free, bound = self._search.best(top, max(spare - margin, 0))
            chosen = (
                np.union1d(locked.free_actions[free], forced)
                if len(forced)
                else locked.free_actions[free]
            )
            plan = Plan(self.river, self._objective, chosen, top, float(budget), bound)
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
        curve = self._search.curve(self._top)
        return curve._replace(cost=curve.cost + self._locked.cost_above(self._top))

    def _complete_curve(self, question: str) -> Curve:
        if not self._search.knows_every_budget:
            raise InputError(
                f"Answering {question} takes tables for every budget, and this method or accuracy "
                "solves one budget at a time. Use the default method and accuracy."
            )
        return self._curve

    def _at_entry(self, entry: int) -> Plan:
        plan = self.at_budget(self._curve.cost[entry] * (1 + 10 * DUST))
        return replace(plan, budget=plan.cost)


def _check_amount(name: str, amount: float) -> None:
    if math.isnan(amount) or amount < 0 or (math.isinf(amount) and name != "budget"):
        raise InputError(f"The {name} must be a number from 0 up, not {amount:g}.")
