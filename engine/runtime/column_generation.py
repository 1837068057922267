"""The prices that give the tightest bound on plans whose sums must stay within limits.

With a price on each sum, no plan within the limits has more value than the best surplus plus the
priced limits. At the best prices, a mix of the plans with that surplus just meets the limits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints

_STEADYING = 0.5
"""How much of the best prices so far is kept in the next ones, which otherwise swing about."""
_CAUTIOUS_ROUNDS = 4
"""From a good start, the first few prices stay near it."""
_PENALTY = 1e4
_MOST_RETREATS = 10


class NoPricesError(Exception):
    """Finding the best plan at these prices takes too long."""


class Relaxation(NamedTuple):
    prices: Floats
    bound: float
    """−inf if no plan is within the limits."""
    plans: list[Ints]
    shares: Floats
    """Of those plans in the mix."""
    rounds: int = 1
    """How many prices were tried."""


def generate_columns(
    best_at: Callable[[Floats], tuple[float, Ints, Floats]],
    limits: Floats,
    scales: Floats,
    start: Floats,
    *,
    tolerance: Callable[[float], float],
    enough: float = -np.inf,
    most_rounds: int = 400,
) -> Relaxation:
    """`best_at` gives the best surplus at some prices, with its plan and that plan's sums.

    It ends within a bound's `tolerance` of the tightest, or at a bound that is low `enough`.
    """
    best, prices, plans = Relaxation(start, np.inf, [], np.empty(0)), start, list[Ints]()
    mix, mixed, retreats = None, -np.inf, 0
    for _ in range(most_rounds):
        try:
            surplus, plan, sums = best_at(prices)
        except NoPricesError:
            if not plans:
                raise
            if (retreats := retreats + 1) > _MOST_RETREATS:
                break
            prices = best.prices + (prices - best.prices) / 4
            continue
        if (bound := surplus + float(prices @ limits)) < best.bound:
            best = best._replace(prices=prices, bound=bound)
        if best.bound <= enough:
            return best._replace(rounds=len(plans) + 1)
        plans.append(plan)
        mix = mix or _Mix(limits / scales, abs(bound) or 1.0)
        before, mixed = mixed, mix.with_plan(surplus + float(prices @ sums), sums / scales)
        duals = mix.prices() / scales
        is_stuck = mixed <= before and np.allclose(duals, prices)
        if best.bound - mixed <= tolerance(best.bound) or is_stuck:
            break
        prices = duals + (best.prices - duals) * (_STEADYING if mixed > before else 0)
        if start.any() and len(plans) <= _CAUTIOUS_ROUNDS:
            reach = 1 + 0.1 * 3 ** (len(plans) - 1)
            highest = np.where(best.prices > 0, best.prices * reach, 0.1 * mix.unit / scales)
            prices = np.clip(prices, best.prices / reach, highest)
    assert mix is not None
    shares = mix.shares()
    used = np.flatnonzero(shares > 1e-9)
    return best._replace(plans=[plans[at] for at in used], shares=shares[used], rounds=len(plans))


class _Mix:
    """The linear program that mixes the plans found so far, for the most value within limits.

    It has a few hundred columns at most, and each solve starts from the last, so unlike a
    mixed-integer program it needs no process of its own.
    """

    def __init__(self, limits: Floats, unit: float) -> None:
        import highspy

        self.unit, self._rows = unit, np.arange(len(limits) + 1, dtype=np.int32)
        self._program = program = highspy.Highs()
        program.setOptionValue("output_flag", False)
        program.changeObjectiveSense(highspy.ObjSense.kMaximize)
        lower, none = np.r_[np.full(len(limits), -np.inf), 1], self._rows[:0]
        program.addRows(len(lower), lower, np.r_[limits, 1], 0, none, none, np.empty(0))
        for row in range(len(limits)):  # A limit may be broken at a steep price, so a mix exists.
            program.addCol(-_PENALTY, 0, np.inf, 1, self._rows[row : row + 1], -np.ones(1))

    def with_plan(self, value: float, sums: Floats) -> float:
        """Returns the value of the best mix."""
        rows = self._rows
        self._program.addCol(value / self.unit, 0, np.inf, len(rows), rows, np.r_[sums, 1])
        self._program.run()
        return float(self._program.getObjectiveValue()) * self.unit

    def prices(self) -> Floats:
        return np.abs(self._program.getSolution().row_dual[:-1]) * self.unit

    def shares(self) -> Floats:
        return np.array(self._program.getSolution().col_value[len(self._rows) - 1 :])
