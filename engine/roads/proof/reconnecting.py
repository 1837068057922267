"""Plans that reconnect one cut-off trip after another, by a cheap whole route each time.

Where a town lies behind a dozen flooded stretches, no one of them gains anything, so adding or
dropping sites singly finds such plans only by luck.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.graphs import shortest_ways
from ...runtime.stopping import checkpoint
from ...saa.greedy import Greedy
from .detours import BACK, KnownFloods

_MOST_ROUTES, _JOURNEYS_TRIED = 10, 4
_PRICES_OF_TIME = (0.1, 10.0, 100.0)
"""A detour as long as a usual trip's slack counts as so many projects of the usual cost."""


def route_by_route(floods: KnownFloods, greedy: Greedy) -> Iterator[Flags]:
    """Each round gives a few routes, and goes on from the one that gains most for its cost."""
    if floods.journeys.is_served.all():
        return
    (cost, plan, _), sample = greedy.choices, greedy.sample
    router = _Router(floods, greedy)
    for _ in range(_MOST_ROUTES):
        best, merit, worth = plan, 0.0, sample.worth(plan)
        for route in {each.tobytes(): each for each in router.routes(plan)}.values():
            wider = greedy.pruned(greedy.without_rivals(route))
            gain, extra = sample.worth(wider) - worth, cost[wider].sum() - cost[plan].sum()
            if gain > sample.dust:
                yield wider
                if gain / max(extra, 1e-9) > merit:
                    best, merit = wider, gain / max(extra, 1e-9)
        if best is plan:
            return
        plan = best


class _Router:
    """Shortest ways from the hubs, where a gate that is shut costs a toll on each of its arcs."""

    def __init__(self, floods: KnownFloods, greedy: Greedy) -> None:
        self.floods, graph, (cost, _, free) = floods, floods.detours, greedy.choices
        self.nodes, is_arc = len(graph.first) - 1, graph.gate != BACK
        tail = np.repeat(np.arange(self.nodes), np.diff(graph.first))
        self.outward, self.gate = np.c_[graph.head, tail][is_arc], graph.gate[is_arc]
        usual = np.median(cost[free]) / (np.median(floods.journeys.slack) or 1.0)
        self.time = usual * graph.detour[is_arc]
        self.switch = np.array([min(each, key=cost.__getitem__) for each in floods.gates])
        # A route pays for a gate once, however many of its arcs it takes.
        arcs = np.bincount(self.gate[self.gate >= 0], minlength=len(self.switch))
        self.toll = cost[self.switch] / np.sqrt(arcs / arcs[arcs > 0].min()).clip(1)

    def routes(self, plan: Flags) -> Iterator[Flags]:
        """That plan with a cheap or a quick route for one of the most promising journeys."""
        journeys, hubs = self.floods.journeys, np.zeros(1, np.int64)
        is_shut = np.array([not plan[list(each)].any() for each in self.floods.gates])
        for price in _PRICES_OF_TIME:
            checkpoint()
            lengths = np.r_[self.toll * is_shut, 0][self.gate] + price * self.time
            distance, tree, _ = shortest_ways(
                self.outward, lengths, self.nodes, hubs, directed=True
            )
            promise = (
                journeys.weight * journeys.saving / (distance[journeys.node].sum(axis=1) + 1e-9)
            )
            ranked = np.argsort(-promise, kind="stable")
            ends = journeys.node[ranked[~journeys.is_served[ranked]]]
            needs = (self._gates_to(nodes, tree) & is_shut for nodes in ends)
            for gates in islice(filter(np.any, needs), _JOURNEYS_TRIED):
                yield plan | np.isin(np.arange(len(plan)), self.switch[gates])

    def _gates_to(self, nodes: Ints, arrives_by: Ints) -> Flags:
        is_passed = np.zeros(len(self.toll) + 1, bool)
        for node in nodes:
            while (arc := arrives_by[node]) >= 0:
                is_passed[self.gate[arc]], node = True, self.outward[arc, 0]
        return is_passed[:-1]
