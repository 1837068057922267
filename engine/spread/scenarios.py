"""Scenarios of spreading, to try a plan against."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..core.errors import InputError
from ..core.problem import NOTHING
from ..runtime.arrays import Flags, Ints
from ..runtime.parallel import on_all_cores
from ..saa.milp import Milp
from ..saa.scenarios import EACH, Ascent, Choices, Flips, Outcome, ScoringSample
from .live_edge_graph import WORD, Edges, GatedGraph, Live, drawn
from .milp import write_scenario
from .primal_dual import algorithm_1
from .reachability import Totals, reach, scratch_for

_MOST_BLOCKS = 12
_SIZE_OF_A_BLOCK = 100_000
_HELD_OUT_SIZE = 16_000_000
_MOST_BYTES = 6 * 1024**3


def size_of(graph: GatedGraph, edges: Edges) -> float:
    """About the work of one word of scenarios."""
    return (len(graph.start_first) - 1) * (edges.expected_live() + 3 * len(graph.gate))


def bytes_a_word(graph: GatedGraph, edges: Edges) -> float:
    return 24 * edges.expected_live() + 16 * len(graph.gate)


def held_out_count(graph: GatedGraph, edges: Edges) -> int:
    return WORD * int(np.clip(_HELD_OUT_SIZE / size_of(graph, edges), 2, 160))


class SpreadSample(ScoringSample):
    def __init__(self, graph: GatedGraph, edges: Edges, count: int, seed: tuple[int, ...]) -> None:
        self.is_exact = bool((edges.chance >= 1).all())
        count = 1 if self.is_exact else count
        words = -(-count // WORD)
        if words * bytes_a_word(graph, edges) > _MOST_BYTES:
            raise InputError(
                f"{count:,} simulations of this size do not fit in memory. Ask for fewer samples "
                "or years, or a shorter dispersal."
            )
        self._graph, self.weights = graph, np.full(count, 1 / count)
        self.dust = 1e-13 * float(graph.reward.sum()) + 1e-300
        size = WORD * max(
            -(-words // _MOST_BLOCKS), int(_SIZE_OF_A_BLOCK / size_of(graph, edges)), 1
        )
        self._blocks = on_all_cores(
            lambda start: drawn(edges, len(graph.gate), min(size, count - start), (*seed, start)),
            range(0, count, size),
        )

    def flips(self, chosen: Flags, sites: Ints, how: int = EACH) -> Flips:
        totals, steps = self._reached(chosen, sites, how)
        return Flips(float(totals.values @ self.weights), totals.changes, steps)

    def outcome(self, chosen: Flags) -> Outcome:
        totals, _ = self._reached(chosen, nodes=len(self._graph.gate))
        return Outcome(totals.values, totals.detail.astype(np.float32))

    def ascent(self, choices: Choices, stride: float) -> Ascent:
        return algorithm_1(
            lambda chosen: self._reached(chosen, pressed=len(chosen))[0].pressure, choices, stride
        )

    def _reached(
        self,
        chosen: Flags,
        sites: Ints = NOTHING,
        how: int = EACH,
        nodes: int = 0,
        pressed: int = 0,
    ) -> tuple[Totals, int]:
        work = partial(self._reach, chosen, np.ascontiguousarray(sites), how, nodes, pressed)
        parts, steps = zip(*on_all_cores(work, self._blocks), strict=True)
        values, *sums = zip(*parts, strict=True)
        count = len(self.weights)
        return Totals(
            np.concatenate(values)[:count], *(np.sum(s, axis=0) / count for s in sums)
        ), sum(steps)

    def _reach(
        self, chosen: Flags, sites: Ints, how: int, nodes: int, pressed: int, live: Live
    ) -> tuple[Totals, int]:
        totals = Totals(*map(np.zeros, (WORD * len(live.used), len(sites), nodes, pressed)))
        return totals, reach(
            self._graph, live, chosen, sites, how, scratch_for(self._graph), totals
        )

    def write(self, milp: Milp) -> None:
        for ends in self._live_edges():
            write_scenario(milp, self._graph, ends, self.weights[0])

    def _live_edges(self) -> Iterator[Ints]:
        """Of each scenario in turn."""
        for live in self._blocks:
            for first, used in zip(live.first[:, 0], live.used, strict=True):
                span = slice(first[0], first[-1])
                ends = np.c_[
                    np.repeat(np.arange(len(first) - 1), np.diff(first)), live.other[0, span]
                ]
                for bit in range(int(used).bit_length()):
                    yield ends[live.mask[0, span] & np.uint64(1 << bit) > 0]
