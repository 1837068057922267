"""A river whose plans may also reinforce the road crossings that none of its own actions do."""

from dataclasses import dataclass, fields, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...core.problem import Edit, Problem
from ...core.rules.columns import bundle_column
from ...runtime.arrays import Floats, Ints
from ..model.river import BarrierActions, River
from .crossings import lacking_actions

REINFORCE = "reinforce road"
_joined: WeakKeyDictionary[River, River | None] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiverWithRoads(River):
    """The river's rows come first. Each other crossing is a mouth with no habitat above it."""

    def edited(self, edit: Edit) -> Self:
        return super().edited(edit).with_roads_idle()

    def with_roads_idle(self) -> Self:
        """Reinforcing a road leaves a barrier as passable as it is today."""
        actions = self.actions
        is_added = (actions.name == REINFORCE)[:, None]
        up = np.where(is_added, self.passability[actions.site], actions.passability)
        down = np.where(is_added, self.passability_down[actions.site], actions.passability_down)
        return replace(self, actions=replace(actions, passability=up, passability_down=down))


def costs_add_up(river: River, roads: Problem) -> bool:
    """Default costs are in no currency, so they cannot be added to another file's."""
    return not (river.labels.relative_costs or roads.labels.relative_costs)


def with_crossings(river: River) -> River:
    """The river itself if it has no roads, or if they add nothing to choose."""
    if river.read_twin is None or isinstance(river, RiverWithRoads):
        return river
    if river not in _joined:
        roads = river.read_twin()
        lacking = lacking_actions(river, roads)
        can_join = len(lacking) > 0 and costs_add_up(river, roads)
        _joined[river] = _with(river, roads, lacking) if can_join else None
    return _joined[river] or river


def _with(river: River, roads: Problem, offers: Ints) -> RiverWithRoads:
    """`offers` are actions of the roads."""
    crossing = roads.actions.site[offers]
    row = pd.Index(river.ids).get_indexer(pd.Index(roads.ids[crossing]))
    new = crossing[row < 0]
    row[row < 0] = len(river) + np.arange(len(new))

    def longer(shares: Floats, fill: float) -> Floats:
        return np.r_[shares, np.full((len(new), shares.shape[1]), fill)]

    up, down, own = longer(river.passability, 1), longer(river.passability_down, 1), river.actions
    actions = BarrierActions(
        np.r_[own.site, row],
        np.r_[own.name, np.full(len(row), REINFORCE, object)],
        np.r_[own.cost, roads.actions.cost[offers]],
        np.r_[own.passability, up[row]],
        np.r_[own.passability_down, down[row]],
    )
    guessed = roads.ids[crossing[roads.cost_is_estimate[offers]]]
    sites = river.sites
    if len(guessed) and "cost_estimated" not in sites:
        sites = sites.assign(cost_estimated=False, cost_spread=np.nan)
    theirs = roads.user_columns.drop(columns=bundle_column(roads) or [])
    changed = {
        "downstream": np.r_[river.downstream, np.full(len(new), -1)],
        "habitat": longer(river.habitat, 0),
        "passability": up,
        "passability_down": down,
        "actions": actions.take(np.argsort(actions.site, kind="stable")),
        "sites": _stacked(sites, roads.sites.iloc[new]),
        "user_columns": _stacked(river.user_columns, theirs.iloc[new], blank_flag=None),
        "estimated": river.estimated | {(site, REINFORCE) for site in guessed},
    }
    kept = {each.name: getattr(river, each.name) for each in fields(river) if each.init}
    return RiverWithRoads(**kept | changed)


def _stacked(
    ours: pd.DataFrame, theirs: pd.DataFrame, blank_flag: bool | None = False
) -> pd.DataFrame:
    """With our columns only, so that a rule means what it did."""
    lacking = [name for name in ours.select_dtypes(bool) if name not in theirs]
    theirs = theirs.assign(**dict.fromkeys(lacking, blank_flag))
    theirs = theirs[[name for name in ours if name in theirs]]
    return pd.concat([ours, theirs], ignore_index=True) if len(theirs) else ours
