"""A plan as the table that people read and export."""

import numpy as np
import pandas as pd

from .. import listing
from ..arrays import Floats, Ints
from ..problem import NOTHING
from . import upstream
from .network import River, across_species, sum_above, sum_below
from .objectives import Objective

COLUMN_MEANINGS = {
    **listing.FIRST_COLUMNS,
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
    **listing.LAST_COLUMNS,
}


def list_projects(river: River, objective: Objective, chosen: Ints, top: int) -> pd.DataFrame:
    taken = river.actions.take(chosen)
    rows = taken.site
    table = listing.started(river, chosen)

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
    return listing.finished(table, river, rows)
