"""Pieces and shortest ways in a graph that is given as pairs of node numbers."""

import numpy as np

from .arrays import Floats, Ints

# SciPy is imported where it is used: it is slow to load, and barrier tables never need it.


def components(pairs: Ints, count: int, *, strong: bool = False) -> Ints:
    """Each node's piece. In a `strong` one, all nodes reach each other along the pairs."""
    from scipy import sparse
    from scipy.sparse import csgraph

    links = sparse.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (count, count))
    return csgraph.connected_components(links, strong, "strong")[1].astype(np.int64)


def shortest_ways(
    pairs: Ints, length: Floats, count: int, sources: Ints, *, directed: bool = False
) -> tuple[Floats, Ints, Ints]:
    """For each node: the distance from the nearest source, the link it arrives by, that source."""
    from scipy import sparse
    from scipy.sparse import csgraph

    links = np.arange(len(pairs))
    if not directed:
        pairs, links = np.r_[pairs, pairs[:, ::-1]], np.r_[links, links]
    # A sparse matrix would add parallel links together, so keep the shortest of each.
    keys = pairs @ (count, 1)
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) > 0
    shared = ~is_first | np.roll(~is_first, -1)
    rows = order[shared]
    order[shared] = rows[np.lexsort((links[rows], length[links[rows]], keys[rows]))]
    links, (start, end) = links[order[is_first]], np.divmod(keys[order[is_first]], count)
    matrix = sparse.csr_array((length[links], (start, end)), (count, count))
    distance, before, source = csgraph.dijkstra(
        matrix, indices=sources, return_predecessors=True, min_only=True
    )
    arrives_by, is_taken = np.full(count, -1), before[end] == start
    arrives_by[end[is_taken]] = links[is_taken]
    return distance, arrives_by, source


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """`first` and `order`, such that order[first[k] : first[k + 1]] are the places of key k."""
    first = np.r_[0, np.cumsum(np.bincount(keys, minlength=count))]
    return first, np.argsort(keys, kind="stable")
