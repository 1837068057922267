"""Possible rivers, drawn at random around the one that was read."""

from dataclasses import dataclass

import numpy as np

from ...river.model.river import River
from ...runtime.arrays import Floats, Ints
from ...runtime.stopping import checkpoint
from .assumed import Assumed
from .resolving import with_costs, with_passabilities

_NUMBERS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Draws:
    """Barriers are drawn independently. Each cost keeps its mean; what all fish pass stays open."""

    river: River
    assumed: Assumed
    """An assumed cost is lognormal."""
    shift: Floats
    """By barrier: the most that its passability moves."""
    cost_range: float
    """The most that a known cost moves, as a share of itself."""
    seed: int

    def drawn(self, number: int) -> River:
        """The same number always gives the same river."""
        river, rng = self.river, np.random.default_rng([self.seed, number])
        shift = rng.uniform(-self.shift, self.shift)[:, None]
        known = rng.uniform(1 - self.cost_range, 1 + self.cost_range, len(river))
        estimated, site = _lognormal(rng, self.assumed.spread, len(river)), river.actions.site
        cost = river.actions.cost * np.where(self.assumed.cost, estimated[site], known[site])
        up, down = (
            np.where(now < 1, np.clip(now + shift, 0, 1), 1.0)
            for now in (river.passability, river.passability_down)
        )
        return with_costs(with_passabilities(river, up, down), cost)

    @property
    def cost_variance(self) -> Floats:
        actions = self.river.actions
        estimated = np.expm1(self.assumed.spread[actions.site] ** 2)
        return actions.cost**2 * np.where(self.assumed.cost, estimated, self.cost_range**2 / 3)

    def share_within(self, chosen: Ints, budget: float, count: int, stream: int) -> float:
        """How often a plan's cost fits, in draws of the costs alone, which need no solving."""
        actions, is_estimate = self.river.actions, self.assumed.cost[chosen]
        known, estimates = actions.cost[chosen[~is_estimate]], actions.cost[chosen[is_estimate]]
        spread = self.assumed.spread[actions.site[chosen[is_estimate]]]
        rng, fitting = np.random.default_rng([self.seed, 0, stream]), 0
        step = _NUMBERS_AT_ONCE // (len(chosen) + 1) + 1
        for done in range(0, count, step):
            checkpoint()
            size = min(step, count - done)
            moves = rng.uniform(-self.cost_range, self.cost_range, (size, len(known))) @ known
            moves += (_lognormal(rng, spread, (size, len(spread))) - 1) @ estimates
            fitting += int((moves <= max(budget - known.sum() - estimates.sum(), 0)).sum())
        return fitting / count


def _lognormal(rng: np.random.Generator, spread: Floats, size: int | tuple[int, int]) -> Floats:
    """With a mean of 1."""
    return np.exp(spread * rng.standard_normal(size) - spread**2 / 2)
