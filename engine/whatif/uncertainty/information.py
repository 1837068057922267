"""The expected value of perfect information about one value, by solving for every outcome."""

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.problem import Edit, actions_at
from ...river.model.river import River
from ...runtime.arrays import Flags, Ints
from .assumed import Prior
from .resolving import Resolver, averaged, best_within, with_costs


class Information(NamedTuple):
    value: float
    """What knowing the truth adds, on average, to the best plan that can be made without it."""
    without_survey: float
    """What that plan already adds to the one made for the assumed value, on average."""
    is_chosen: Flags
    """For each outcome, whether the best plan has a project at the barrier."""


def about_passability(resolver: Resolver, chosen: Ints, row: int, prior: Prior) -> Information:
    """`chosen` is the plan for the assumed value. The fair rival of a survey is not that plan, but
    the one that is best on average: the prior's mean need not be what was assumed."""
    river, site = resolver.river, resolver.river.actions.site
    truths = [river.edited(Edit(river.ids[row], None, "passability", p)) for p in prior.outcomes]
    rivers = [*truths, averaged(truths, prior.chances)]
    plans = [chosen, *map(resolver.best, rivers)]
    # Every plan is tried at every truth, so a solver's small shortfall cannot pass for knowledge.
    values = np.array([[resolver.value(truth, plan) for truth in truths] for plan in plans])
    means, best = values @ prior.chances, values.argmax(axis=0)
    return Information(
        float(values.max(axis=0) @ prior.chances - means.max()),
        float(means.max() - means[0]),
        np.array([row in site[plans[at]] for at in best]),
    )


def about_cost(
    resolver: Resolver, chosen: Ints, row: int, prior: Prior, is_assumed: Flags
) -> Information:
    """Without a survey one commits to an action at the barrier, or to none, and the rest of the
    plan then shrinks or grows to fit the true cost. So an overrun is paid for by other projects.
    If it breaks the budget even alone, it is set against the best use of that much money."""
    river, locked, budget = resolver.river, resolver.locked, resolver.budget
    site, span = river.actions.site, actions_at(river, row)
    free = locked.free_actions[site[locked.free_actions] == row]
    scaled = is_assumed & (site == row)
    truths = [
        with_costs(river, river.actions.cost * np.where(scaled, f, 1)) for f in prior.outcomes
    ]
    banned = np.union1d(locked.banned, np.arange(span.start, span.stop))
    # Rows are the choices, leaving it alone first. Columns are the outcomes.
    values = np.full((len(free) + 1, len(truths)), -np.inf)
    rivals = values.copy()
    without, money = _solved(resolver, river, banned=banned)
    values[0] = without if money <= budget else -np.inf  # The rules may need a project here.
    for choice, action in enumerate(free, start=1):
        for at, truth in enumerate(truths):
            forced = np.union1d(locked.forced, [action])
            values[choice, at], money = _solved(resolver, truth, forced=forced)
            if money > budget:
                rivals[choice, at] = best_within(resolver.on(truth), money).value
    fitting = np.where(rivals > -np.inf, -np.inf, values)
    best = np.where(rivals > -np.inf, np.maximum(rivals, values), fitting.max(axis=0))
    with np.errstate(invalid="ignore"):
        regrets = np.where(values > -np.inf, best - values, np.inf) @ prior.chances
    # Nobody commits to what does not fit the budget even at its estimate.
    needed = resolver.requirements.least_cost + river.actions.cost[free]
    planned = int(np.r_[True, np.isin(free, chosen)].nonzero()[0][-1])
    regrets[1:][(needed > budget) & ~np.isin(free, chosen)] = np.inf
    least = float(regrets.min())
    return Information(least, float(regrets[planned]) - least, fitting.argmax(axis=0) > 0)


def _solved(resolver: Resolver, river: River, **locks: Ints) -> tuple[float, float]:
    """The best value under these locks, and the money for it: the budget, or what they need."""
    try:
        plan = best_within(resolver.on(river, **locks), resolver.budget)
    except InputError:  # Such as one project more than the limit.
        return -np.inf, resolver.budget
    return plan.value, plan.money
