"""Which of a river's actions get an estimate, and what is known of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....river.model.river import BarrierActions
from ....runtime.arrays import Flags, Floats
from ...known import WORDS
from ...log import ImportLog
from ...meanings.words import has_type
from ..actions import joined_actions, offer
from ..barriers import Barriers
from .estimating import Works, estimate
from .published import Published


class Estimates(NamedTuple):
    actions: BarrierActions
    """The actions whose costs are estimates."""
    spread: Floats
    currency: str
    """Theirs, where the study names none."""


def unpriced(barriers: Barriers, listed: BarrierActions | None) -> Flags:
    """By barrier: whether it has an action that lacks only a cost."""
    actions = _candidates(barriers, listed)
    return np.isin(np.arange(len(barriers)), actions.site[_is_wanted(actions, barriers)])


def with_estimates(
    barriers: Barriers, listed: BarrierActions | None, sources: list[str], published: Published
) -> tuple[BarrierActions, Estimates]:
    """All actions, as if a file listed them. `sources` names the inventories."""
    log = published.log
    actions = _candidates(barriers, listed)
    if not published.has_own_costs and listed is None:
        actions = _with_dam_steps(actions, barriers, log)
    is_wanted = _is_wanted(actions, barriers)
    is_built = ~barriers.is_natural[actions.site]
    rows = np.flatnonzero(is_wanted | (~np.isnan(actions.cost) & is_built))
    # By id, so that the order of a file's rows changes no estimate.
    rows = rows[np.argsort(barriers.id[actions.site[rows]].astype(str), kind="stable")]
    cost, spread = actions.cost.copy(), np.full(len(actions), np.nan)
    cost[rows], spread[rows] = estimate(
        _works(actions.take(rows), barriers, sources, log), published
    )
    actions = replace(actions, cost=cost)
    currency = "$" * (published.used_dollars and not published.has_own_costs)
    return actions, Estimates(actions.take(is_wanted), spread[is_wanted], currency)


def _candidates(barriers: Barriers, listed: BarrierActions | None) -> BarrierActions:
    """The listed actions, and one at every other barrier that has a cost or could have one."""
    rows = np.arange(len(barriers))
    rows = rows if listed is None else rows[~np.isin(rows, listed.site)]
    own = offer(barriers, rows, barriers.cost[rows], barriers.passability_after[rows])
    is_wanted = _helps(own, barriers) & ~barriers.has_unknown_outcome[rows]
    own = own.take(is_wanted | ~np.isnan(own.cost))
    return own if listed is None else joined_actions([own, listed])


def _helps(actions: BarrierActions, barriers: Barriers) -> Flags:
    can_be_fixed = (barriers.absence == "") & (barriers.protection == "") & ~barriers.is_natural
    now = np.minimum(barriers.passability, barriers.passability_down)[actions.site]
    raises = (np.nan_to_num(actions.passability, nan=1.0) > now).any(axis=1)
    return np.asarray(can_be_fixed[actions.site] & raises)


def _is_wanted(actions: BarrierActions, barriers: Barriers) -> Flags:
    has_outcome = ~np.isnan(actions.passability).any(axis=1) | has_type(
        actions.name, WORDS["clearing"]
    )
    return np.isnan(actions.cost) & has_outcome & _helps(actions, barriers)


def _with_dam_steps(actions: BarrierActions, barriers: Barriers, log: ImportLog) -> BarrierActions:
    """Adds the partial fixes that a dam has when there are no costs."""
    is_dam = barriers.is_dam[actions.site]
    dams = actions.site[is_dam & np.isnan(actions.cost) & np.isnan(actions.passability).all(axis=1)]
    steps = []
    for after in sorted(set(log.settings.dam_passabilities) - {1.0}):
        raised = np.full(barriers.passability[dams].shape, after)
        step = offer(barriers, dams, np.full(len(dams), np.nan), raised)
        steps.append(step.take(_helps(step, barriers)))
    return joined_actions([actions, *steps])


def _works(
    actions: BarrierActions, barriers: Barriers, sources: list[str], log: ImportLog
) -> Works:
    site, after = actions.site, np.nan_to_num(actions.passability, nan=1.0).min(axis=1)
    ours = pd.DataFrame({"type": barriers.type[site], "action": actions.name})
    theirs = barriers.user_columns.iloc[site].reset_index(drop=True)
    is_dam = barriers.is_dam[site]
    return Works(
        site,
        actions.cost,
        is_dam,
        np.where(is_dam, _share_of_removal(after, log), 1.0),
        pd.concat([ours, theirs.drop(columns=list(ours), errors="ignore")], axis=1),
        pd.Series(np.array([*sources, ""], object)[barriers.inventory[site]]),
    )


def _share_of_removal(after: Floats, log: ImportLog) -> Floats:
    """No figures are published for partial fixes, so they keep the default costs' proportions."""
    steps = sorted(zip(log.settings.dam_passabilities, log.settings.dam_costs, strict=True))
    if not steps or not steps[-1][1]:
        return np.ones(len(after))
    reached, costs = np.array(steps).T
    return np.where(after < 1, np.interp(after, reached, costs / costs[-1]), 1.0)
