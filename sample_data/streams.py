"""Stream lines from a drainage."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..engine.runtime.arrays import Flags, Floats, Ints, Shapes
from ..engine.runtime.kernels import kernel
from .terrain import Drainage, warped

_FARTHEST_SHIFT = 0.33
"""In cell widths. Well under half a row, so that a point cannot pass a neighbouring stream."""


@dataclass(frozen=True, eq=False)
class StreamLines:
    """Lines drawn with the flow, in metres. Shapes: (lines,)."""

    lines: Shapes
    share: Floats
    """The share of the basin that drains through the line."""
    square_km: Floats
    stream: Ints
    """Lines of one stream, from its source to where it joins a larger one, share a number."""


def stream_lines(land: Drainage, count: int, km: float, rng: np.random.Generator) -> StreamLines:
    """Exactly `count` lines, `km` long in all."""
    cells = _channel_cells(land, count)
    number = np.full(len(land.area) + 1, -1)
    number[cells] = np.arange(len(cells))
    downstream, area = number[land.downstream[cells]], land.area[cells]
    main_inflow = np.full(len(cells) + 1, -1)
    by_area = np.argsort(area, kind="stable")
    main_inflow[downstream[by_area]] = by_area
    xy = _smoothed(land.xy[cells], downstream, main_inflow[:-1], rng)

    is_top = _inflows(downstream) != 1
    is_top[0] = False
    spare = np.flatnonzero(~is_top)[1:]
    is_top[rng.choice(spare, count - is_top.sum(), replace=False)] = True
    tops = np.flatnonzero(is_top)
    vertex, line = _follow_down(downstream, tops, is_top)
    points, line = _rounded(xy[vertex], line)
    points = warped(points, [len(land.area) ** 0.5 / 2.5, 14], rng)
    metres = 1000 * km / shapely.length(shapely.linestrings(points, indices=line)).sum()
    lines = np.asarray(shapely.linestrings(np.round(points * metres, 2), indices=line))
    stream = _stream_numbers(downstream, main_inflow)[tops]
    return StreamLines(lines, area[tops] / area[0], area[tops] * (metres / 1000) ** 2, stream)


def _inflows(downstream: Ints) -> Ints:
    return np.bincount(downstream[downstream >= 0], minlength=len(downstream))


def _channel_cells(land: Drainage, count: int) -> Ints:
    """The cells that drain the most: as many as make no more than `count` lines."""
    by_area = np.argsort(-land.area, kind="stable")
    rank = np.argsort(by_area, kind="stable")
    below = rank[land.downstream[by_area[1:]]]
    # A cell lengthens a line, or starts a tributary and splits the line that it joins.
    order = np.argsort(below, kind="stable")
    arrival = np.empty(len(below), np.int64)
    arrival[order] = np.arange(len(below)) - np.searchsorted(below[order], below[order])
    added = np.where(below == 0, 1, np.choose(np.minimum(arrival, 2), (0, 2, 1)))
    return np.sort(by_area[: 1 + np.searchsorted(np.cumsum(added), count, side="right")])


def _smoothed(xy: Floats, downstream: Ints, main_inflow: Ints, rng: np.random.Generator) -> Floats:
    moved = xy + rng.uniform(-0.27, 0.27, xy.shape)
    inner = np.flatnonzero((downstream >= 0) & (main_inflow >= 0))
    moved[inner] = 0.6 * moved[inner] + 0.2 * (moved[downstream[inner]] + moved[main_inflow[inner]])
    # Bends this tight come before the limit: added later, they can flip a sharp junction.
    shift = warped(moved, [3.5], rng) - xy
    return xy + shift / np.maximum(np.hypot(*shift.T) / _FARTHEST_SHIFT, 1)[:, None]


def _rounded(xy: Floats, line: Ints) -> tuple[Floats, Ints]:
    """Cut each corner once (Chaikin), and leave the ends where they are."""
    before, after = np.roll(xy, 1, axis=0), np.roll(xy, -1, axis=0)
    is_end = (line != np.roll(line, 1)) | (line != np.roll(line, -1))
    is_end[[0, -1]] = True
    pairs = np.stack([0.75 * xy + 0.25 * before, 0.75 * xy + 0.25 * after], axis=1)
    pairs[is_end, 0] = xy[is_end]
    keep = np.c_[np.ones(len(xy), bool), ~is_end]
    return pairs[keep], np.repeat(line, keep.sum(axis=1))


@kernel
def _follow_down(downstream: Ints, tops: Ints, is_top: Flags) -> tuple[Ints, Ints]:
    vertex = np.empty(len(downstream) - 1 + len(tops), np.int64)
    line = np.empty_like(vertex)
    count = 0
    for number, top in enumerate(tops):
        cell = top
        while True:
            vertex[count], line[count] = cell, number
            count += 1
            if cell == 0 or (is_top[cell] and cell != top):
                break
            cell = downstream[cell]
    return vertex, line


@kernel
def _stream_numbers(downstream: Ints, main_inflow: Ints) -> Ints:
    stream = np.arange(len(downstream))
    for cell in range(1, len(downstream)):
        if main_inflow[downstream[cell]] == cell:
            stream[cell] = stream[downstream[cell]]
    return stream
