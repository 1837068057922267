"""A plan as the table that people read and export."""

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from . import upstream
from .network import River, sum_above, sum_below
from .objectives import NOTHING, Objective

COLUMN_MEANINGS = {
    "id": "The barrier's id, as in the input.",
    "name": "The barrier's name.",
    "type": "The kind of barrier.",
    "action": "What the plan does there.",
    "cost": "What that action costs.",
    "passability_before": "The share of arriving fish that pass today.",
    "passability_after": "The share that pass once the action is done.",
    "passability_down_before": "For resident fish: the share that pass going downstream today.",
    "passability_down_after": "The same share once the action is done.",
    "reach_before": "The share of fish that get above this barrier today, counted from the mouth "
    "(or from the foot of the tributary, if one is being planned).",
    "reach_after": "The same share once the whole plan is done.",
    "habitat_above": "Habitat between this barrier and the next ones upstream.",
    "habitat_above_total": "All habitat upstream, whatever blocks it.",
    "barriers_below": "Barriers between this one and the mouth.",
    "barriers_above": "Barriers anywhere upstream.",
    "loss_if_dropped": "The value that the plan loses if this project alone is dropped. Projects "
    "depend on each other, so these losses do not add up to the plan's gain.",
    "lon": "Longitude (WGS 84).",
    "lat": "Latitude (WGS 84).",
}


def list_projects(river: River, objective: Objective, chosen: Ints, top: int) -> pd.DataFrame:
    taken = river.actions.take(chosen)
    rows = taken.barrier
    sites = river.sites.iloc[rows].reset_index(drop=True)
    table = sites[["id", "name", "type"]].assign(action=pd.array(taken.name, str), cost=taken.cost)

    def add(name: str, by_species: Floats) -> None:
        table[name] = across_species(river, by_species)
        if len(river.species) > 1:
            table[[f"{name}_{species}" for species in river.species]] = by_species

    add("passability_before", river.passability[rows])
    add("passability_after", taken.passability)
    add("reach_before", upstream.reach(river, NOTHING, top)[rows])
    add("reach_after", upstream.reach(river, chosen, top)[rows])
    if objective.two_way:
        add("passability_down_before", river.passability_down[rows])
        add("passability_down_after", taken.passability_down)
    habitat = river.habitat @ river.weights
    is_barrier = river._is_barrier.astype(float)
    table["habitat_above"] = habitat[rows]
    table["habitat_above_total"] = sum_above(river.downstream, habitat)[rows]
    for name, total in (("barriers_below", sum_below), ("barriers_above", sum_above)):
        table[name] = (total(river.downstream, is_barrier) - is_barrier)[rows].astype(np.int64)
    table["loss_if_dropped"] = objective.losses(river, chosen, top)
    table[["lon", "lat"]] = sites[["lon", "lat"]]

    own = river.user_columns.iloc[rows].reset_index(drop=True)
    own.columns = _beside(list(table.columns), list(own.columns))
    table = pd.concat([table, own], axis=1)
    return table.sort_values("loss_if_dropped", ascending=False, kind="stable", ignore_index=True)


def across_species(river: River, shares: Floats) -> Floats:
    """The weighted mean of a (rows, species) array of shares."""
    return shares @ (river.weights / river.weights.sum())


def _beside(ours: list[str], theirs: list[str]) -> list[str]:
    """The user's column names, marked where they clash with ours or with a GIS format's own."""
    taken = {name.lower() for name in (*ours, "geometry", "geom", "fid", "budget", "plan_notes")}
    names = []
    for name in theirs:
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        names.append(name)
    return names
