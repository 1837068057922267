"""Which of a river's values are assumed, and what they may really be."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple, Self

import numpy as np

from ...core.errors import InputError, quoted
from ...core.schema import shown
from ...river.frontier import RiverFrontier
from ...river.model.river import River
from ...runtime.arrays import Flags, Floats, Texts
from ..reliance import passability_is_assumed, site_flags, without_edited_costs

PRIORS: Mapping[str, Mapping[float, float]] = {
    "dam": {0.0: 0.8, 0.5: 0.15, 1.0: 0.05},
    "waterfall": {0.0: 0.8, 0.5: 0.15, 1.0: 0.05},
    "other": {0.0: 0.3, 0.5: 0.4, 1.0: 0.3},
}
"""For each kind of barrier, the chance of each passability. These are judgements, not data."""
COST_SPREAD = 0.7
"""The standard deviation of an assumed cost's logarithm, where its estimate brings none."""
_MOST_OUTCOMES = 11
_WIDEST_SPREAD = 3
_NATURAL = r"\b(?:water)?falls?\b|cascade|natural|rapids"


class Prior(NamedTuple):
    """A few outcomes, and their chances, which add up to 1."""

    outcomes: Floats
    chances: Floats


@dataclass(frozen=True, eq=False)
class Assumed:
    """What is assumed in the part of the river that is in play. An edited value is known."""

    passability: Flags
    """By barrier."""
    cost: Flags
    """By action."""
    spread: Floats
    """By barrier: the standard deviation of the logarithm of its assumed costs."""

    @classmethod
    def of(cls, frontier: RiverFrontier, cost_spread: float | None) -> Self:
        river, changes = frontier.river, frontier.changes
        in_play = frontier.planner.requirements.in_play
        passability = passability_is_assumed(river, changes) & in_play
        is_priced_by_us = site_flags(river, "cost_assumed") | site_flags(river, "cost_estimated")
        cost = without_edited_costs((is_priced_by_us & in_play)[river.actions.site], river, changes)
        return cls(passability, cost, _spreads(river, cost_spread))


def _spreads(river: River, given: float | None) -> Floats:
    if given is not None:
        if not (isinstance(given, Real) and 0 <= given <= _WIDEST_SPREAD):
            raise InputError(
                f"The spread of costs must be from 0 to {_WIDEST_SPREAD}, not {shown(given)}."
            )
        return np.full(len(river), float(given))
    if "cost_spread" not in river.sites:
        return np.full(len(river), COST_SPREAD)
    own = river.sites["cost_spread"].to_numpy(float)
    return np.where(own > 0, own, COST_SPREAD)


def cost_prior(spread: Floats) -> Prior:
    """Three multiples of each cost that stand for a lognormal, and average 1 (Gauss–Hermite)."""
    chances = np.array([1, 4, 1]) / 6
    factors = np.exp(np.multiply.outer(spread, np.sqrt(3) * np.array([-1, 0, 1])))
    return Prior(factors / (factors @ chances)[..., None], chances)


def kinds_of(river: River) -> Texts:
    """For each barrier, its key in `PRIORS`."""
    kinds = np.full(len(river), "other", dtype=object)
    is_named = river.sites["type"].str.contains(_NATURAL, case=False, na=False).to_numpy(bool)
    kinds[is_named & (np.diff(river.first_action) == 0)] = "waterfall"
    kinds[site_flags(river, "is_dam")] = "dam"
    return kinds


def checked_priors(given: Mapping[str, Mapping[float, float]] | None) -> dict[str, Prior]:
    """The usual priors, with these in their place."""
    if unknown := [kind for kind in given or {} if kind not in PRIORS]:
        raise InputError(f"There is no prior for {quoted(unknown)}. Choose from {quoted(PRIORS)}.")
    return {kind: _checked(kind, prior) for kind, prior in {**PRIORS, **(given or {})}.items()}


def _checked(kind: str, prior: Mapping[float, float]) -> Prior:
    try:
        pairs = np.array(sorted(prior.items()), dtype=float).reshape(-1, 2)
    except (AttributeError, TypeError, ValueError, OverflowError):
        pairs = np.empty((0, 2))
    if not (1 <= len(pairs) <= _MOST_OUTCOMES and ((pairs >= 0) & (pairs <= 1)).all()):
        raise InputError(
            f'The prior for "{kind}" needs 1 to {_MOST_OUTCOMES} passabilities, each with its '
            "chance, and all from 0 to 1 (or 0% to 100%)."
        )
    outcomes, chances = pairs[pairs[:, 1] > 0].T
    if abs(chances.sum() - 1) > 0.011:  # Three thirds may be typed as 33% each.
        raise InputError(f'The chances for "{kind}" add up to {chances.sum():.0%}, not 100%.')
    return Prior(outcomes, chances / chances.sum())
