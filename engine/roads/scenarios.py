"""Floods to try a plan against (§6.3)."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from ..core.problem import NOTHING
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.memo import Memo
from ..runtime.parallel import on_all_cores, stoppable
from ..runtime.stopping import checkpoint, stop_flag
from ..saa.milp import Milp
from ..saa.scenarios import EACH, Ascent, Choices, Flips, Outcome, ScoringSample
from . import primal_dual
from .facilities import Facilities
from .fates import Fates
from .network import Floods, Risks
from .proof.detours import KnownFloods, known_floods
from .search_graph import SearchGraph
from .trip_times import LastPlan, Totals, drive, last_plan_for, scratch_for

_MOST_BLOCKS = 12
_SIZE_OF_A_BLOCK = 60_000
_SIZE_FOR_PRIMAL_DUAL = 1_000_000
MOST_TIMES_KEPT, PLANS_KEPT = 5_000_000, 2
"""For each plan that a sample remembers, a time for every scenario and spot."""


def size_of(graph: SearchGraph) -> int:
    """About the work of one scenario."""
    return len(graph.hub_side) * (graph.other.shape[1] + graph.first.shape[1]) + len(graph.weight)


def drawn(
    graph: SearchGraph,
    risks: Risks,
    count: int,
    seed: tuple[int, ...],
    *,
    stratified: bool,
    fates: Fates | None = None,
) -> "RoadSample":
    """Stratified draws give each risk just its share of failures, so that few scenarios go further.

    An interval needs independent ones.
    """
    steps = np.c_[risks.survival, risks.survival + risks.delayed, risks.survival_after]
    is_certain = fates.is_certain if fates else bool(((steps <= 0) | (steps >= 1)).all())
    rng, count = np.random.default_rng(seed), 1 if is_certain else count
    luck = rng.random((count, risks.draw.max(initial=0) + 1))
    if stratified:
        luck = rng.permuted((np.arange(count)[:, None] + luck) / count, axis=0)
    luck, weights = luck[:, risks.draw], np.full(count, 1 / count)
    if fates:
        return RoadSample(graph, fates.drawn(luck), weights, is_certain)
    lost = np.where(luck < steps[:, 0], 0, np.where(luck < steps[:, 1], risks.delay, np.inf))
    after = np.where(luck < steps[:, 2], 0, lost)
    return RoadSample(graph, np.stack([lost, after], 1), weights, is_certain)


def given(
    graph: SearchGraph,
    floods: Floods,
    fates: Fates | None = None,
    outages: Facilities | None = None,
) -> "RoadSample":
    lost = fates.given(floods) if fates else np.stack([floods.lost, np.zeros_like(floods.lost)], 1)
    return RoadSample(
        graph, outages.with_gates(lost) if outages else lost, floods.probability, True
    )


class RoadSample(ScoringSample):
    def __init__(self, graph: SearchGraph, lost: Floats, weights: Floats, is_exact: bool) -> None:
        self._graph, self._lost = graph, np.ascontiguousarray(lost)
        self.weights, self.is_exact = weights, is_exact
        size = max(-(-len(weights) // _MOST_BLOCKS), _SIZE_OF_A_BLOCK // size_of(graph), 1)
        self._blocks = [slice(start, start + size) for start in range(0, len(weights), size)]
        self.dust = 1e-14 * float(graph.weight @ graph.penalty) + 1e-300
        self.full_worth = 0.0 if graph.time_counts else float(graph.weight @ graph.penalty)
        """The worth if no trip cost anything. Under a standard, worth is the weight in time."""
        self._lock, self._last_plans = threading.Lock(), defaultdict[int, list[LastPlan]](list)
        self._known = Memo[KnownFloods](1)

    def flips(self, chosen: Flags, sites: Ints, how: int = EACH) -> Flips:
        totals, steps = self._driven(chosen, sites, how)
        return Flips(self.full_worth - float(totals.values @ self.weights), totals.changes, steps)

    def outcome(self, chosen: Flags) -> Outcome:
        totals, _ = self._driven(chosen, NOTHING, EACH)
        in_time = (self.full_worth - totals.values).clip(0)
        return Outcome(totals.values if self._graph.time_counts else in_time, totals.detail)

    def reweighted(self, weights: Floats) -> "RoadSample":
        return RoadSample(self._graph, self._lost, weights, self.is_exact)

    def details_in(self, chosen: Flags, scenarios: Ints) -> Iterator[Floats]:
        """For each of these scenarios by itself, by trip: its cost, and 1 if beyond its limit."""
        graph, chosen, certain = self._graph, self._padded(chosen), np.ones(1)
        work, last = scratch_for(graph, self._lost.shape[2]), last_plan_for(graph, 0)
        for at in scenarios.tolist():
            totals = Totals(np.zeros(1), np.zeros(0), np.zeros((2, len(graph.weight))))
            lost = self._lost[at : at + 1]
            drive(graph, lost, certain, chosen, NOTHING, EACH, self.dust, last, work, totals)
            checkpoint()
            yield totals.detail

    def _padded(self, chosen: Flags) -> Flags:
        """Where no road floods, the graph may still have one site, for facilities that do."""
        sites = len(self._graph.site_first) - 1
        if len(chosen) != sites and (len(chosen), sites) != (0, 1):
            raise ValueError(
                f"A plan needs a flag for each of {sites} switches, not {len(chosen)}."
            )
        return chosen if len(chosen) else np.zeros(sites, bool)

    def _driven(self, chosen: Flags, sites: Ints, how: int) -> tuple[Totals, int]:
        work = partial(self._drive, self._padded(chosen), np.ascontiguousarray(sites), how)
        parts, steps = zip(*on_all_cores(work, self._blocks), strict=True)
        values, changes, details = zip(*parts, strict=True)
        return Totals(np.concatenate(values), np.sum(changes, 0), np.sum(details, 0)), sum(steps)

    def _drive(self, chosen: Flags, sites: Ints, how: int, block: slice) -> tuple[Totals, int]:
        graph, lost, weights = self._graph, self._lost[block], self.weights[block]
        totals = Totals(np.zeros(len(lost)), np.zeros(len(sites)), np.zeros((2, len(graph.weight))))
        work = scratch_for(graph, lost.shape[2])
        with self._last_plan(block, chosen) as last:
            steps = drive(graph, lost, weights, chosen, sites, how, self.dust, last, work, totals)
        return totals, steps

    @contextmanager
    def _last_plan(self, block: slice, chosen: Flags) -> Iterator[LastPlan]:
        """Lend the nearest that no other thread is using."""
        if len(self.weights) * len(self._graph.is_start) > MOST_TIMES_KEPT:
            yield last_plan_for(self._graph, 0)
            return
        spare, bits = self._last_plans[block.start], int.from_bytes(chosen.tobytes())
        with self._lock:  # NumPy would give up Python's lock in here, and hold up the others.
            apart = [
                (int.from_bytes(last.chosen[0].tobytes()) ^ bits).bit_count() for last in spare
            ]
            last = spare.pop(apart.index(min(apart))) if spare else None
        last = last or last_plan_for(self._graph, len(self.weights[block]))
        yield last
        with self._lock:
            spare[:] = [*spare, last][-PLANS_KEPT:]

    def as_detours(self, forced: Flags, free: Flags, most_arcs: float) -> KnownFloods | None:
        """For a proof; None if that would take more arcs, over all floods and hubs."""
        if size_of(self._graph) * len(self.weights) > most_arcs:
            return None
        build = partial(known_floods, self._graph, self._lost, self.weights, forced, free)
        floods = self._known.get((forced.tobytes(), free.tobytes()), build)
        return floods._replace(constant=floods.constant + self.full_worth)

    def ascent(self, choices: Choices, stride: float) -> Ascent:
        """All its scenarios are in memory at once, so on a large problem it takes the first few."""
        if not len(choices.cost):
            return lambda _price: choices.forced
        count = max(_SIZE_FOR_PRIMAL_DUAL // size_of(self._graph), 1)
        likeliest = np.argsort(-self.weights, kind="stable")[: min(count, 100)]
        lost, weights = self._lost[likeliest], self.weights[likeliest]
        ticks = primal_dual.ticks_for(self._graph)

        def bought(price: float) -> Flags:
            owed = np.select([choices.forced, choices.free], [-1, price * choices.cost], np.inf)
            given = (self._graph, lost, weights / weights.sum(), owed, ticks)
            return stoppable(lambda: primal_dual.bought(*given, stop_flag()))

        return bought

    def write(self, milp: Milp) -> None:
        """For each trip and scenario, a flow along each leg, or the penalty."""
        graph = self._graph
        nodes, sites = graph.first.shape[1] - 1, len(graph.site_first) - 1
        site_of = np.zeros(self._lost.shape[2] + 1, np.int64)
        site_of[graph.site_risk] = np.repeat(np.arange(sites), np.diff(graph.site_first))
        milp.constant = self.full_worth - float(graph.weight @ graph.penalty)
        for lost, chance in zip(self._lost, self.weights, strict=True):
            checkpoint()
            lost = np.c_[lost, [0, 0]]
            for spots, weight, penalty, limit in zip(
                graph.trip_spots, chance * graph.weight, graph.penalty, graph.limit, strict=True
            ):
                [served] = milp.variables(np.array([weight * penalty]))
                if not graph.time_counts:
                    # If a mixture of paths is in time on average, then so is the quickest.
                    [in_time] = milp.at_most(np.zeros(1))
                    milp.add([in_time], served, -limit)
                for hub, end in (
                    divmod(spot, nodes) for spot in spots[spots < len(graph.is_start)]
                ):
                    side = graph.hub_side[hub]
                    near = np.repeat(np.arange(nodes), np.diff(graph.first[side]))
                    time = graph.time[side] + lost[:, graph.risk[side]]
                    helps = np.array([np.ones(len(near), bool), time[1] < time[0]])
                    is_fixed, arc = np.nonzero(helps & (time <= limit))
                    flow = milp.variables(-weight * graph.time_counts * time[is_fixed, arc])
                    if not graph.time_counts:
                        milp.add(np.full(len(flow), in_time), flow, time[is_fixed, arc])
                    is_start = graph.is_start[hub * nodes : (hub + 1) * nodes]
                    balance = milp.at_most(np.where(is_start, np.inf, 0))
                    milp.add(balance[near[arc]], flow, 1)
                    milp.add(balance[graph.other[side, arc]], flow, -1)
                    milp.add([balance[end]], served, 1)
                    needs = milp.at_most(np.zeros(is_fixed.sum()))
                    milp.add(needs, flow[is_fixed == 1], 1)
                    milp.add(needs, site_of[graph.risk[side, arc[is_fixed == 1]]], -1)
