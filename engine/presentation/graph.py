"""The presenter of general graphs."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..runtime.arrays import Floats
from ..runtime.schematic import laid_out, straight_lines
from ..saa.plan import SampledPlan
from ..spread.graph import Graph
from . import wording
from .geometry import BLUES, MapGeometry
from .sampled import SampledPresenter, chances
from .views import Card, Effect, Shading


class GraphPresenter(SampledPresenter[Graph]):
    effect = Effect("Edges", "edges")
    arrow_key = "Direction"
    own_meanings: ClassVar[dict[str, str]] = {
        "edges": "The edges that the action improves or, for a source, that leave it."
    }

    @property
    def measure(self) -> wording.Measure:
        if self._counts_nodes:
            return wording.Measure("nodes", "node reached", "Nodes reached", finest=0.1)
        return wording.Measure("", "unit of reward", "Expected reward")

    @property
    def _counts_nodes(self) -> bool:
        return self.problem.chooses_sources and self.problem.node_reward is None

    @property
    def _node_rows(self) -> slice:
        """Where the nodes are among the map's points."""
        first = 0 if self.problem.chooses_sources else len(self.problem)
        return slice(first, first + len(self.problem.nodes))

    def size(self) -> str:
        graph = self.problem
        return f"{counted(len(graph.nodes), 'node')} · {counted(len(graph.ends), 'edge')}"

    def meaning(self) -> str:
        if self._counts_nodes:
            return f"expected to be reached, of {len(self.problem.nodes):,}"
        return f"expected reward, of {wording.rounded(self.problem.graph.reward.sum())} on offer"

    def geometry(self) -> MapGeometry:
        """An action stands halfway along its first edge. An edge is shaded as its head is."""
        graph, ends = self.problem, self.problem.ends
        xy = graph.nodes[["lon", "lat"]].to_numpy(float)
        is_laid_out = bool(np.isnan(xy).any())
        xy = laid_out(ends, len(xy)) if is_laid_out else xy
        nodes = graph.nodes.assign(kind="reached", lon=xy[:, 0], lat=xy[:, 1])
        site, edge = np.unique(graph.edge_site, return_index=True)
        middle = xy[ends[edge[site >= 0]]].transpose(0, 2, 1) @ (0.4, 0.6)
        actions = graph.sites[["id", "name"]].iloc[site[site >= 0]]
        actions = actions.assign(kind="action", lon=middle[:, 0], lat=middle[:, 1])
        points = [nodes, actions] if graph.chooses_sources else [actions, nodes]
        return MapGeometry(
            "schematic" if graph.is_schematic else "points",
            pd.concat(points, ignore_index=True),
            straight_lines(xy[ends]),
            self._node_rows.start + ends[:, 1],
            np.full(len(ends), float(len(ends) < 2_000)),
            np.full(len(ends), "", dtype=object),
            BLUES,
            "The nodes have no coordinates, so are placed by their links" * is_laid_out,
        )

    def shading(self, plan: SampledPlan) -> Shading:
        return Shading("Chance of being reached")

    def shades(self, plan: SampledPlan, year: int | None = None) -> Floats:
        shades = np.zeros(max(len(self.problem), self._node_rows.stop))
        shades[self._node_rows] = plan.outcome.detail[: len(self.problem.nodes)]
        return shades

    def with_facts(self, card: Card, plan: SampledPlan, geometry: MapGeometry, row: int) -> Card:
        graph, node = self.problem, row - self._node_rows.start
        if 0 <= node < len(graph.nodes):
            reached = chances(plan.today.detail[node], plan.outcome.detail[node])
            facts = [("Chance of being reached", reached)]
            if graph.node_reward is not None:
                facts.append(("Reward", wording.rounded(graph.node_reward[node])))
            return replace(card, facts=facts)
        mine = np.flatnonzero(graph.edge_site == row)
        mean = chances(*graph.chance[mine].mean(axis=0))
        facts = [("Edges", f"{len(mine):,}"), ("Their mean probability", mean)]
        return replace(card, facts=facts, route=geometry.lines[mine])
