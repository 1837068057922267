"""Synthetic land, and where its water goes."""

import heapq
from dataclasses import dataclass

import numpy as np

from ..engine.river.model.river import sum_above, sum_below
from ..engine.runtime.arrays import Floats, Ints
from ..engine.runtime.kernels import kernel

_ROW_HEIGHT = 3**0.5 / 2
_EROSION_ROUNDS = 7
_SEAWARD = (1.0, -0.45)


@dataclass(frozen=True, eq=False)
class Drainage:
    """Cells from the outlet up, so that each comes after the one it drains to. Shapes: (cells,)."""

    xy: Floats
    """In cell widths."""
    downstream: Ints
    area: Floats


def waves(xy: Floats, wavelength: float, rng: np.random.Generator, count: int = 6) -> Floats:
    """Smooth noise of about unit size."""
    total = np.zeros(len(xy))
    for angle, stretch, phase in rng.uniform((0, 0.6, 0), (2 * np.pi, 1.5, 7), (count, 3)):
        along = xy @ (np.cos(angle), np.sin(angle)) * (2 * np.pi * stretch / wavelength)
        total += np.sin((along + phase).astype(np.float32))
    return total * (2 / count) ** 0.5


def warped(xy: Floats, wavelengths: list[float], rng: np.random.Generator) -> Floats:
    """Bend the plane gently enough that lines which did not cross still do not."""
    for length in wavelengths:
        xy = xy + 0.035 * length * np.c_[waves(xy, length, rng), waves(xy, length, rng)]
    return xy


def drainage(cells: int, rng: np.random.Generator) -> Drainage:
    """Erode a basin until its valleys settle: slope falls with drained area, as in real rivers."""
    xy, neighbours = _basin(cells, rng)
    size = cells**0.5
    outlet = int(np.argmax(xy @ _SEAWARD))
    broad = sum(waves(xy, size / fraction, rng) for fraction in (3, 8, 20))
    hardness = np.exp(0.16 * broad + 0.25 * waves(xy, 9, rng) + 0.3 * rng.standard_normal(len(xy)))
    height = _least_climb(neighbours, hardness**3, outlet)
    for _ in range(_EROSION_ROUNDS):
        order = np.argsort(height, kind="stable")
        order = order[np.isfinite(height[order])]
        downstream = _downhill(neighbours, height, order)
        area = sum_above(downstream, np.ones(len(order)))
        height[order] = sum_below(downstream, hardness[order] * area**-0.42)
    # One more cell, out at sea, so that a single line ends at the mouth.
    sea = xy[outlet] + _SEAWARD
    return Drainage(np.r_[[sea], xy[order]], np.r_[-1, downstream + 1], np.r_[area[0] + 1, area])


def _basin(cells: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """A ragged oval on a six-sided grid, in which flow paths cannot cross as diagonals would."""
    radius = (cells * _ROW_HEIGHT / np.pi) ** 0.5
    columns, rows = int(3.4 * radius) + 3, int(2.6 * radius / _ROW_HEIGHT) + 3
    row, column = np.divmod(np.arange(rows * columns), columns)
    xy = np.c_[column + row % 2 / 2 - columns / 2, (row - rows / 2) * _ROW_HEIGHT]
    edge = np.hypot(xy[:, 0] / 1.22, xy[:, 1] * 1.22) / radius
    for fraction, depth in ((0.7, 0.08), (2, 0.045), (6, 0.018)):
        edge += depth * waves(xy, radius / fraction, rng)
    edge[(row % (rows - 1) == 0) | (column % (columns - 1) == 0)] = np.inf
    inside = np.sort(np.argsort(edge, kind="stable")[:cells])
    number = np.full(rows * columns, -1, np.int64)
    number[inside] = np.arange(cells)
    shift = row[inside] % 2 - 1
    steps = (-1, 1, shift - columns, shift - columns + 1, shift + columns, shift + columns + 1)
    neighbours = np.column_stack([number[inside + step] for step in steps])
    # The ragged edge leaves islands; the outlet must be on the mainland.
    centre = int(np.argmin(edge[inside]))
    mainland = np.isfinite(_least_climb(neighbours, np.ones(cells), centre))
    return np.where(mainland[:, None], xy[inside], 0.0), neighbours


@kernel
def _least_climb(neighbours: Ints, rise: Floats, start: int) -> Floats:
    height = np.full(len(rise), np.inf)
    height[start] = 0.0
    queue = [(0.0, start)]
    while queue:
        level, cell = heapq.heappop(queue)
        for other in neighbours[cell]:
            if other >= 0 and height[other] == np.inf:
                height[other] = level + rise[other]
                heapq.heappush(queue, (height[other], np.int64(other)))  # type: ignore[misc]
    return height


@kernel
def _downhill(neighbours: Ints, height: Floats, order: Ints) -> Ints:
    """For the cells in `order`, the position in it of their lowest neighbour."""
    position = np.full(len(height), -1)
    downstream = np.full(len(order), -1)
    for at, cell in enumerate(order):
        position[cell] = at
        lowest = cell
        for other in neighbours[cell]:
            if other >= 0 and height[other] < height[lowest]:
                lowest = other
        if at > 0:
            downstream[at] = position[lowest]
    return downstream
