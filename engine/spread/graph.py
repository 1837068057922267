"""The general problem: which edges to improve, or which sources to choose (§2.1, §2.2.1)."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.problem import Objective
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import cached_property
from ..saa.scenarios import Outcome, Sample
from .influence import InfluenceSample
from .live_edge_graph import OPEN, Edges, GatedGraph, edges_of, gated_graph_of
from .problem import SpreadProblem

_ENOUGH_SETS = 1_200_000


def gated(
    ends: Ints,
    chance: Floats,
    site: Ints,
    nodes: int,
    sites: int,
    pairs: Ints | None,
    reward: Floats,
) -> tuple[GatedGraph, Edges]:
    """`chance` is (edges, before and after), and `site` is −1 where an edge has no action.

    Without `pairs` of a source and a target, the first sites are the nodes, as sources to choose.
    """
    helped = np.flatnonzero((site >= 0) & (chance[:, 1] > chance[:, 0]))
    gates, which = np.unique(np.c_[site[helped], ends[helped, 1]], axis=0, return_inverse=True)
    if pairs is None:
        node = np.arange(nodes)
        starts = np.c_[0 * node, nodes + len(gates) + node]
        gates, pairs = np.r_[gates, np.c_[node, node]], np.c_[0 * node, node]
    else:
        sources, source = np.unique(pairs[:, 0], return_inverse=True)
        starts, pairs = np.c_[np.arange(len(sources)), sources], np.c_[source, pairs[:, 1]]
    # The second edge makes up the difference: the two together are live with the chance after.
    extra = (chance[helped, 1] - chance[helped, 0]) / (1 - chance[helped, 0])
    through = np.c_[nodes + np.arange(len(gates)), gates[:, 1]]
    edges = edges_of(
        np.r_[ends, np.c_[ends[helped, 0], nodes + which.ravel()], through],
        np.r_[chance[:, 0], extra, np.ones(len(gates))],
        nodes + len(gates),
    )
    return gated_graph_of(
        np.r_[np.full(nodes, OPEN), gates[:, 0]], sites, starts, pairs, reward
    ), edges


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Graph(SpreadProblem):
    """A graph whose edges are present by chance (chapter 5). Get one from `read_graph`.

    A plan's value is the expected reward, or the expected number of nodes reached.
    """

    nodes: pd.DataFrame
    """Columns id, name, and lon and lat, which are NaN if the graph needs a layout."""
    ends: Ints
    chance: Floats
    edge_site: Ints
    chooses_sources: bool
    is_schematic: bool
    node_reward: Floats | None = None
    """What reaching each node is worth when sources are chosen; None if each counts 1."""

    kind: ClassVar[str] = "graph"
    noun: ClassVar[str] = "action"
    objective: Objective = field(default=Objective("reach"))
    action_name: ClassVar[str] = "take"

    @property
    def _only_sources(self) -> bool:
        """Whether scenarios are drawn backwards. Not so where that would blur a certain value."""
        is_blurred = self.node_reward is not None and bool(np.isin(self.chance, (0, 1)).all())
        return self.chooses_sources and len(self) == len(self.nodes) and not is_blurred

    @property
    def sample_sizes(self) -> tuple[int, int]:
        if not self._only_sources:
            return super().sample_sizes
        return 4, int(np.clip(_ENOUGH_SETS // len(self), 4, 2_000))

    def draw_sample(self, count: int, seed: tuple[int, ...]) -> Sample:
        if not self._only_sources:
            return super().draw_sample(count, seed)
        backwards = edges_of(self.ends[:, ::-1], self.chance[:, 0], len(self.nodes))
        return InfluenceSample(backwards, count, seed, self.node_reward)

    @cached_property
    def _edge_counts(self) -> Ints:
        leaving = self.ends[:, 0] if self.chooses_sources else self.ends[:0, 0]
        return np.bincount(np.r_[self.edge_site[self.edge_site >= 0], leaving], None, len(self))

    def project_columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]:
        return {"edges": self._edge_counts[sites]}
