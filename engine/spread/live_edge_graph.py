"""The one form that every spreading problem takes, and its scenarios, 64 to a word (§5.3.1).

What is bought are *gates*: a node with a gate passes nothing on until its site is chosen. An edge
that an action improves becomes two in parallel, the second through a gate.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.graphs import grouped
from ..runtime.kernels import kernel, lean_inner_kernel
from ..runtime.stopping import stop_flag

Words = NDArray[np.uint64]
OPEN, SHUT = -1, -2
"""Gates that no plan changes."""
WORD = 64
ALL = np.uint64(2**64 - 1)


class Edges(NamedTuple):
    """By tail. With several `layers`, they repeat from each layer of nodes to the next (§5.7.2)."""

    first: Ints
    head: Ints
    chance: Floats
    layers: int

    def expected_live(self) -> float:
        """How many edges are live in at least one of a word's scenarios."""
        return max(self.layers, 1) * float((1 - (1 - self.chance) ** WORD).sum())


class GatedGraph(NamedTuple):
    """A *source* is a set of start nodes, with rewards for the nodes that it reaches."""

    gate: Ints
    site_first: Ints
    site_node: Ints
    start_first: Ints
    start_node: Ints
    reward_first: Ints
    reward_node: Ints
    reward: Floats
    is_layered: bool


class Live(NamedTuple):
    """For several words of scenarios, the edges that are live in any. Side 0 lists each node's
    edges out, and side 1 its edges in."""

    first: Ints
    """(words, 2, nodes + 1)."""
    other: NDArray[np.uint32]
    """(2, edges), as is `mask`."""
    mask: Words
    used: Words
    """By word, the bits that are scenarios."""


def edges_of(ends: Ints, chance: Floats, nodes: int, layers: int = 0) -> Edges:
    ends, chance = ends[chance > 0], chance[chance > 0]
    first, order = grouped(ends[:, 0], nodes)
    return Edges(first, ends[order, 1], chance[order], layers)


def gated_graph_of(
    gate: Ints, sites: int, starts: Ints, rewards: Ints, reward: Floats, *, is_layered: bool = False
) -> GatedGraph:
    """`starts` and `rewards` are pairs of a source and a node."""
    gated, sources = np.flatnonzero(gate >= 0), int(rewards[:, 0].max()) + 1
    site_first, by_site = grouped(gate[gated], sites)
    start_first, by_start = grouped(starts[:, 0], sources)
    reward_first, by_reward = grouped(rewards[:, 0], sources)
    return GatedGraph(
        gate,
        site_first,
        gated[by_site],
        start_first,
        starts[by_start, 1],
        reward_first,
        rewards[by_reward, 1],
        reward[by_reward],
        is_layered,
    )


def drawn(edges: Edges, nodes: int, count: int, seed: tuple[int, ...]) -> Live:
    words = -(-count // WORD)
    expected = words * edges.expected_live()
    room = int(expected + 12 * expected**0.5) + 100
    live = Live(
        np.zeros((words, 2, nodes + 1), np.int64),
        np.empty((2, room), np.uint32),
        np.empty((2, room), np.uint64),
        np.full(words, ALL),
    )
    live.used[-1] >>= np.uint64(words * WORD - count)
    _draw(
        edges,
        (1 - edges.chance) ** WORD,
        np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64),
        live,
        stop_flag(),
    )
    return live


@lean_inner_kernel
def random_word(state: Words) -> Any:
    """SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = state[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@lean_inner_kernel
def random_share(state: Words) -> float:
    return (np.int64(random_word(state) >> np.uint64(11)) + 0.5) * 2.0**-53


@lean_inner_kernel
def _coins(chance: float, none_live: float, state: Words) -> Any:
    """64 independent draws, as bits."""
    mask = np.uint64(0)
    if chance >= 1:
        return ALL
    if chance > 0.06:  # Compare 64 uniform numbers with the chance, a binary digit at a time.
        undecided = ALL
        while undecided:
            chance, digits = 2 * chance, random_word(state)
            if chance >= 1:
                chance, mask = chance - 1, mask | (undecided & ~digits)
                undecided &= digits
            else:
                undecided &= ~digits
        return mask
    share, bit = random_share(state), -1.0
    while share > none_live:  # Skip from one live bit to the next.
        bit += 1 + np.floor(np.log(share) / np.log1p(-chance))
        if bit >= WORD:
            break
        mask, share = mask | (np.uint64(1) << np.uint64(bit)), random_share(state)
    return mask


@kernel
def _draw(edges: Edges, none_live: Floats, state: Words, live: Live, stop: Flags) -> None:
    width, count = len(edges.first) - 1, 0
    for word in range(len(live.used)):
        if stop[0]:
            return
        out, into, start = live.first[word, 0], live.first[word, 1], count
        for tail in range(max(edges.layers, 1) * width):
            out[tail] = count
            shift = (tail // width + 1) * width if edges.layers else 0
            for edge in range(edges.first[tail % width], edges.first[tail % width + 1]):
                mask = _coins(edges.chance[edge], none_live[edge], state) & live.used[word]
                if mask and count < live.mask.shape[1]:
                    live.other[0, count], live.mask[0, count] = shift + edges.head[edge], mask
                    into[shift + edges.head[edge]] += 1
                    count += 1
        for tail in range(max(edges.layers, 1) * width, len(out)):
            out[tail] = count
        for node in range(len(into)):
            start += into[node]
            into[node] = start
        for tail in range(len(out) - 1):
            for edge in range(out[tail], out[tail + 1]):
                into[live.other[0, edge]] -= 1
                place = into[live.other[0, edge]]
                live.other[1, place], live.mask[1, place] = tail, live.mask[0, edge]
