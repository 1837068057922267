"""The best plans for every budget, solved once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .errors import InputError
from .money import DUST
from .plan import Plan
from .river.network import WHOLE_RIVER, River, cost_of_everything, row_of
from .river.objectives import NOTHING, Objective
from .river.search import Curve, Search


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """Answers questions about a solved river. It never changes, so threads can share it."""

    river: River
    _objective: Objective
    _search: Search
    _top: int = WHOLE_RIVER

    def __repr__(self) -> str:
        return f"<Frontier of {self.river!r}>"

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
        chosen, bound = self._search.best(self._top, min(budget, self.total_cost))
        return Plan(self.river, self._objective, chosen, self._top, float(budget), bound)

    def at_target(self, value: float) -> Plan:
        """The cheapest plan that reaches `value`."""
        _check_amount("target", value)
        curve = self._complete_curve("a target")
        entry = int(np.searchsorted(curve.value, value * (1 - DUST)))
        if entry == len(curve.value):
            raise InputError(
                f"A value of {value:,.10g} cannot be reached. The most that any plan gives is "
                f"{curve.value[-1]:,.10g}, at a cost of {curve.cost[-1]:,.10g}."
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
        return self._search.curve(self._top)

    def _complete_curve(self, question: str) -> Curve:
        if not self._search.knows_every_budget:
            raise InputError(
                f"Answering {question} takes tables for every budget, and this method or accuracy "
                "solves one budget at a time. Use the default method and accuracy."
            )
        return self._curve

    def _at_entry(self, entry: int) -> Plan:
        plan = self.at_budget(self._curve.cost[entry] * (1 + DUST))
        return replace(plan, budget=plan.cost)


def _check_amount(name: str, amount: float) -> None:
    if math.isnan(amount) or amount < 0 or (math.isinf(amount) and name != "budget"):
        raise InputError(f"The {name} must be a number from 0 up, not {amount:g}.")
