"""Prices on a river's limits, and the bounds that they give."""

from contextlib import suppress
from typing import Protocol

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.column_generation import Relaxation, generate_columns
from ..rdp.table_store import TooLargeError
from . import building
from .building import COST, VALUE
from .options import Options

_OPTIONS_SAMPLED = 4_000
_LEEWAY = 2.5
"""How many times too high a guess at the price of money may be, and still save work."""


class Pricing(Protocol):
    @property
    def is_exact(self) -> bool:
        """Whether the surplus is that of the plan, and not only a bound."""

    def best_at(self, cost: Floats) -> tuple[float, Ints]:
        """The best surplus of value over these priced costs, or a bound on it; and the plan.

        Raises TooLargeError if that takes too long.
        """


def priced(uses: Floats, prices: Floats, allowed: Flags) -> Floats:
    """Each option's cost at these prices. `uses` has a row for each sum."""
    return np.where(allowed, prices @ uses, np.inf)


def for_money_alone(
    options: Options, cost: Floats, budget: float, enough: float = -np.inf
) -> tuple[float, float, list[Ints]]:
    """The price, the bound, and unless that is low `enough`, the plans on each side of the budget.

    A budget reads only the cheap end of the hull of all plans, which is much quicker to build.
    """
    hulls = _past_the_budget(options, cost, budget)
    hull = hulls.corners[slice(*hulls.span[-1])] if hulls else None
    hull = building.hull_of_all_plans(options, cost) if hull is None else hull
    price, bound = _read_from(hull, budget)
    if bound <= enough:
        return price, bound, []
    cost, at = (cost, price) if hulls else (price * cost, 1.0)
    hulls = hulls or building.hulls_at_price(options, cost)
    return price, bound, [building.best_plan(options, cost, hulls, lean, at) for lean in (-1, 1)]


def _past_the_budget(options: Options, cost: Floats, budget: float) -> building.Hulls | None:
    """Hulls that reach beyond the budget, if plain ranking on a sample guesses its price well."""
    step = len(cost) // _OPTIONS_SAMPLED + 1
    some = np.flatnonzero((cost > 0) & (cost < np.inf))[::step]
    row = np.searchsorted(options.first, some, side="right") - 1
    raised = options.passability[some] - options.passability[options.first[row]]
    merit = raised * options.habitat[row] / cost[some]
    order = np.argsort(-merit, kind="stable")
    left_out = merit[order][step * np.cumsum(cost[some[order]]) > budget]
    if len(left_out) and left_out[0] > 0:
        with suppress(TooLargeError):
            hulls = building.hulls_from_price(options, cost, left_out[0] / _LEEWAY)
            return hulls if hulls.corners[hulls.span[-1, 1] - 1, COST] > budget else None
    return None


def _read_from(hull: Floats, budget: float) -> tuple[float, float]:
    corner = int(np.searchsorted(hull[:, COST], budget, side="right")) - 1
    if corner < 0:
        return 0.0, -np.inf
    if len(hull) == 1:
        return 1.0, hull[0, VALUE]
    edge = min(corner, len(hull) - 2)
    more, dearer = hull[edge + 1] - hull[edge]
    if edge < corner:  # Everything is affordable, and any price below the last edge's buys it.
        return more / dearer / 2, hull[corner, VALUE]
    return more / dearer, hull[corner, VALUE] + more / dearer * (budget - hull[corner, COST])


def best_prices(
    pricing: Pricing,
    uses: Floats,
    allowed: Flags,
    limits: Floats,
    start: Floats,
    *,
    tolerance: float,
    enough: float = -np.inf,
) -> Relaxation:
    """For any limits, by column generation from the prices `start`.

    It ends within `tolerance` of the tightest bound, or at a bound that is low `enough`.
    """
    scales = np.maximum(np.abs(limits), np.abs(uses).max(axis=1) * 1e-3) + 1e-300

    def best_at(prices: Floats) -> tuple[float, Ints, Floats]:
        surplus, plan = pricing.best_at(priced(uses, prices, allowed))
        return surplus, plan, uses[:, plan].sum(axis=1)

    return generate_columns(
        best_at, limits, scales, start, tolerance=lambda _: tolerance, enough=enough
    )
