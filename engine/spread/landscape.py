"""The land problem: which parcels to buy so that a species spreads (§5.7)."""

from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.problem import Edit, Objective, row_of
from ..runtime.arrays import Flags, Floats, Ints, Shapes
from ..runtime.memo import cached_property
from ..saa.scenarios import Outcome
from .live_edge_graph import WORD, Edges, GatedGraph, edges_of, gated_graph_of
from .problem import SpreadProblem


def layered(
    gate: Ints,
    sites: int,
    occupied: Flags,
    extinction: Floats,
    pairs: Ints,
    colonisation: Floats,
    years: int,
) -> tuple[GatedGraph, Edges]:
    """A node for each patch in each year, today included (Fig. 5.5). One year's edges serve all."""
    patch, apart = np.arange(len(gate)), pairs[:, 0] != pairs[:, 1]
    ends = np.r_[np.c_[patch, patch], pairs[apart]]
    edges = edges_of(ends, np.r_[1 - extinction, colonisation[apart]], len(gate), years)
    starts, last = np.c_[0 * patch, patch][occupied], np.c_[0 * patch, years * len(gate) + patch]
    graph = gated_graph_of(
        np.tile(gate, years + 1), sites, starts, last, np.ones(len(gate)), is_layered=True
    )
    return graph, edges


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Landscape(SpreadProblem):
    """Habitat patches on land that can be bought (§2.4.2). Get one from `read_landscape`.

    A plan's value is the number of patches expected to be occupied in the last year.
    """

    map_points: pd.DataFrame
    """For the map: the parcels and then the patches, or the patches alone if each is a parcel."""
    parcel: Ints
    """Of each patch, or −1."""
    is_reserve: Flags
    outlines: Shapes
    outline_row: Ints
    is_schematic: bool

    kind: ClassVar[str] = "landscape"
    noun: ClassVar[str] = "parcel"
    objective: Objective = field(default=Objective("spread"))
    action_name: ClassVar[str] = "buy"

    @property
    def sample_sizes(self) -> tuple[int, int]:
        return WORD, 4 * WORD

    def why_no_action(self, row: int) -> str:
        return "is protected already" if self.is_reserve[row] else super().why_no_action(row)

    def edited(self, edit: Edit) -> Self:
        if self.is_reserve[row_of(self, edit.id)]:
            raise InputError(f'"{edit.id}" is protected already, so has no cost to edit.')
        return super().edited(edit)

    def occupancy(self, outcome: Outcome) -> Floats:
        """By year and patch."""
        return outcome.detail.reshape(-1, len(self.parcel))

    @cached_property
    def occupied_today(self) -> Floats:
        return np.isin(np.arange(len(self.parcel)), self.graph.start_node).astype(float)

    def by_parcel(self, amount: Floats) -> Floats:
        return np.bincount(self.parcel + 1, amount, len(self) + 1)[1:].astype(float)

    def site_measures(self) -> dict[str, Floats]:
        return {"patches": self.by_parcel(np.ones(len(self.parcel)))}

    def project_columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]:
        return {
            "patches": self.site_measures()["patches"][sites].astype(np.int64),
            "occupied_today": self.by_parcel(self.occupied_today)[sites].astype(np.int64),
            "occupied_at_end": self.by_parcel(self.occupancy(outcome)[-1])[sites],
        }
