"""Where to draw things that have no place on Earth."""

import numpy as np

from .arrays import Floats, Ints, Shapes
from .graphs import components

_PIVOTS = 40
_MOST_FOR_STRESS = 400


def as_degrees(xy: Floats) -> Floats:
    """Into a small square on the equator, where the map is a plain plane."""
    low = np.nanmin(xy, axis=0)
    return (xy - low) * 0.5 / ((np.nanmax(xy, axis=0) - low).max() or 1)


def laid_out(ends: Ints, count: int) -> Floats:
    """Nodes placed so that those few links apart are close, by scaling from a few pivots."""
    from scipy import sparse
    from scipy.sparse.csgraph import shortest_path

    leaders = np.unique(components(ends, count), return_index=True)[1]
    ends = np.r_[ends, np.c_[leaders[1:], np.full(len(leaders) - 1, leaders[0])]]
    graph = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), (count, count))
    rng = np.random.default_rng(0)
    pivots = np.arange(count) if count <= _MOST_FOR_STRESS else rng.permutation(count)[:_PIVOTS]
    hops = shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = np.linalg.svd(np.c_[centred, np.zeros(count)], full_matrices=False)[0]
    xy = np.c_[axes, np.zeros(count)][:, :2]
    xy = xy / (xy.std() or 1) + rng.normal(0, 0.1, (count, 2))
    return as_degrees(_relaxed(xy, hops) if count <= _MOST_FOR_STRESS else _evened(xy))


def _relaxed(xy: Floats, hops: Floats) -> Floats:
    """Each node moves to where all the others would have it, the near ones counting most."""
    weight = (hops > 0) / np.maximum(hops, 1) ** 2
    for _ in range(120):
        apart = xy[:, None] - xy
        wanted = xy + apart * (hops / np.maximum(np.linalg.norm(apart, axis=2), 1e-9))[..., None]
        xy = np.einsum("ij,ijk->ik", weight, wanted) / weight.sum(axis=1, keepdims=True).clip(1e-9)
    return xy


def _evened(xy: Floats) -> Floats:
    """Large graphs crowd at their centre; spread them over a disc."""
    xy = xy - np.median(xy, axis=0)
    radius = np.hypot(*xy.T)
    rank = radius.argsort(kind="stable").argsort(kind="stable")
    return xy * (np.sqrt(rank + 1) / radius.clip(1e-12))[:, None]


def straight_lines(paths: Floats) -> Shapes:
    """From an array of shape (lines, vertices, 2)."""
    import shapely

    return np.asarray(shapely.linestrings(paths)) if len(paths) else np.empty(0, object)
