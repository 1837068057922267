"""A plan as the table that people read and export."""

import numpy as np
import pandas as pd

from ..core.problem import NOTHING
from ..core.project_table import finished, started
from ..runtime.arrays import Floats, Ints
from .model import upstream
from .model.objectives import RiverObjective
from .model.river import River, across_species, sum_above, sum_below
from .out_of_reach import open_regions


def list_projects(river: River, objective: RiverObjective, chosen: Ints, top: int) -> pd.DataFrame:
    taken = river.actions.take(chosen)
    rows = taken.site
    table = started(river, chosen) | river.estimate_column(chosen)

    def add(name: str, by_species: Floats) -> None:
        table[name] = across_species(river, by_species)
        if len(river.species) > 1:
            table.update(
                zip((f"{name}_{each}" for each in river.species), by_species.T, strict=True)
            )

    add("passability_before", river.passability[rows])
    add("passability_after", taken.passability)
    is_open = open_regions(river)[rows]
    add("reach_before", upstream.reach(river, NOTHING, top)[rows] * is_open)
    add("reach_after", upstream.reach(river, chosen, top)[rows] * is_open)
    for name, by_species in objective.more_columns(river, taken).items():
        add(name, by_species)
    habitat = river.habitat @ river.weights
    is_barrier = river.is_barrier.astype(float)
    table["habitat_above"] = habitat[rows]
    table["habitat_above_total"] = sum_above(river.downstream, habitat)[rows]
    for name, total in (("barriers_below", sum_below), ("barriers_above", sum_above)):
        table[name] = (total(river.downstream, is_barrier) - is_barrier)[rows].astype(np.int64)
    table["loss_if_dropped"] = objective.losses(river, chosen, top)
    return finished(table, river, rows)
