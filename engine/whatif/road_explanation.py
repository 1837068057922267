"""Why a road crossing is in a plan, or is not."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.problem import actions_at, row_of
from ..roads.problem import Roads
from ..runtime.arrays import Floats, Ints
from ..saa.plan import SampledPlan, margin_of

_NOTICEABLE = 0.02
"""Two projects bear on each other if one changes what the other adds by this share of the less."""


@dataclass(frozen=True)
class PlaceServed:
    """A place whose trips or calls gain from a crossing, beside the plan's other projects."""

    id: str
    name: str
    weight: float
    """That of its calls, or of those trips from it that gain."""
    time_saved: float
    """Off their mean expected time."""
    cut_off_without: float
    """Their chance of being cut off if the crossing is left as it is."""
    cut_off_with: float


@dataclass(frozen=True)
class ActionWeighed:
    """One of a crossing's actions, beside the plan's other projects."""

    action: str
    cost: float
    adds: float
    margin: float
    """Half the 95% interval of `adds`; 0 if that is exact."""


@dataclass(frozen=True)
class Replanned:
    """How the plan for the same budget changes when a crossing is forced in or out."""

    loss: float
    """Below 0 if the new plan scores better, which can be, since neither is proven the best."""
    margin: float
    """Half the 95% interval of `loss`; 0 if that is exact."""
    added: dict[str, str]
    """Ids with their actions, dearest first. One whose action changes is in `dropped` too."""
    dropped: dict[str, str]


@dataclass(frozen=True)
class RoadExplanation:
    """Why a crossing is in a plan, or is not. Amounts are in the unit of the plan's value."""

    id: str
    """The crossing's id."""
    action: str | None
    """What the plan does here, if anything."""
    weighed: str | None
    """The action that the rest is about: the plan's, or else the best to force in."""
    adds: float
    """What that adds to the plan's other projects, or would add."""
    options: list[ActionWeighed]
    """Every action here, each with `action`, `cost`, `adds` and its `margin`."""
    places: list[PlaceServed]
    """Who gains, most first: `id`, `name`, `weight`, `time_saved` and `cut_off_with(out)`."""
    works_with: list[str]
    """The plan's projects that add more with this one than without, most first."""
    overlaps_with: list[str]
    """Those that add less with it, since they serve the same trips another way."""
    replanned: Replanned | None
    """The `loss`, and what is `added` and `dropped`, if a chosen crossing is forced out, or another
    is forced in. None if no plan then fits the budget, the limits and the rules."""
    is_estimate: bool
    """Whether the amounts come from sampled floods."""
    scenarios: int
    """How many floods they come from."""
    lock: str | None = None
    """ "must do" or "can't do", if the user has decided."""
    is_outside: bool = False
    """Whether it lies outside the area that is being planned for."""


def explain_crossing(frontier: Frontier, crossing_id: str, budget: float) -> RoadExplanation:
    """`frontier` is one of roads."""
    roads, plan = frontier.problem, frontier.at_budget(budget)
    assert isinstance(roads, Roads)
    assert isinstance(plan, SampledPlan)
    row = row_of(roads, crossing_id)
    key, names = str(roads.ids[row]), roads.actions.name
    offered = range(len(roads.actions))[actions_at(roads, row)]
    taken = next((int(action) for action in plan.chosen if action in offered), None)
    without = replace(plan, chosen=plan.chosen[plan.chosen != taken], raw_bound=None)
    plans = {a: replace(without, chosen=np.union1d(without.chosen, [a])) for a in offered}
    options = {
        a: ActionWeighed(str(names[a]), float(roads.actions.cost[a]), *_lead(each, without))
        for a, each in plans.items()
    }
    weighed = taken
    if taken is None:
        forced = {a: _replanned(frontier, plan, key, str(names[a])) for a in offered}
        losses = {a: each.loss if each else np.inf for a, each in forced.items()}
        weighed = min(offered, key=lambda a: (losses[a], -options[a].adds), default=None)
        replanned = None if weighed is None else forced[weighed]
    else:
        replanned = _replanned(frontier, plan, key, None)
    with_it = without if weighed is None else plans[weighed]
    adds = 0.0 if weighed is None else options[weighed].adds
    works_with, overlaps_with = _partners(with_it, without, adds)
    return RoadExplanation(
        id=key,
        action=None if taken is None else str(names[taken]),
        weighed=None if weighed is None else str(names[weighed]),
        adds=adds,
        options=list(options.values()),
        places=_places(roads, with_it, without),
        works_with=works_with,
        overlaps_with=overlaps_with,
        replanned=replanned,
        is_estimate=not plan.held_out.is_exact,
        scenarios=len(plan.held_out.weights),
        lock=frontier.changes.lock_on(key),
        is_outside=not frontier.sites_inside[row],
    )


def _lead(plan: SampledPlan, other: SampledPlan) -> tuple[float, float]:
    """By how much a plan beats another, and the margin of that. Both meet the same floods."""
    sample, saved = (
        plan.held_out,
        plan.objective.sign * (plan.outcome.values - other.outcome.values),
    )
    saved[np.abs(saved) <= sample.dust] = 0
    return float(saved @ sample.weights), 0.0 if sample.is_exact else margin_of(saved, 0.975)


def _replanned(
    frontier: Frontier, plan: SampledPlan, key: str, action: str | None
) -> Replanned | None:
    """With this action forced in or, if there is none, with the crossing forced out."""
    with suppress(InputError):  # Beyond the budget or the limit on projects, or against the rules.
        if action is None:
            other = frontier.what_if(lock_out=[key]).at_budget(plan.money)
        else:
            other = frontier.what_if(lock_in={key: action}).at_budget(plan.money)
        assert isinstance(other, SampledPlan)
        return Replanned(
            *_lead(plan, other), _only_in(other, plan, key), _only_in(plan, other, key)
        )
    return None


def _only_in(plan: Plan, other: Plan, apart_from: str) -> dict[str, str]:
    theirs = set(other.actions)
    dearest_first = sorted(plan.actions, key=lambda project: -project.cost)
    return {p.id: p.action for p in dearest_first if p not in theirs and p.id != apart_from}


def _partners(
    with_it: SampledPlan, without: SampledPlan, adds: float
) -> tuple[list[str], list[str]]:
    roads = without.problem
    sites = roads.actions.site[without.chosen]
    stakes = with_it.stakes(sites), without.stakes(sites)
    change = stakes[0] - stakes[1]
    # This crossing's own gain differs by just as much without the other.
    less = np.minimum(np.maximum(*stakes), np.maximum(adds, adds - change))
    least = np.maximum(_NOTICEABLE * less, 1e3 * without.held_out.dust)

    def ids(amounts: Floats) -> list[str]:
        order: Ints = np.argsort(-amounts, kind="stable")
        return [str(key) for key in roads.ids[sites[order[(amounts > least)[order]]]]]

    return ids(change), ids(-change)


def _places(roads: Roads, with_it: SampledPlan, without: SampledPlan) -> list[PlaceServed]:
    (time, cut_off), (longer, cut_off_without) = (
        roads.timed.outcome(plan.chosen, plan.seed).detail for plan in (with_it, without)
    )
    trips, saved = roads.trips, without.outcome.detail[0] - with_it.outcome.detail[0]
    by_trip = np.c_[np.ones(len(time)), saved, longer - time, cut_off_without, cut_off]
    weighted = by_trip * trips.weight[:, None]
    gains = weighted[:, 1] > 1e3 * with_it.held_out.dust
    sums = pd.DataFrame(weighted[gains]).groupby(trips.place[gains]).sum()
    sums = sums.sort_values(by=sums.columns[1], ascending=False, kind="stable")
    points = roads.map_points.iloc[sums.index]
    return [
        PlaceServed(key, name, weight, *(amount / weight for amount in amounts))
        for key, name, (weight, _, *amounts) in zip(
            points["id"], points["name"], sums.to_numpy().tolist(), strict=True
        )
    ]
