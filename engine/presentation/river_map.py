"""Where to draw a river, even one that came without lines or coordinates."""

import numpy as np

from ..core.problem import WHOLE
from ..river.model.river import River, Streams, across_species, sum_above, sum_below
from ..river.out_of_reach import open_lines, shut_regions
from ..runtime.arrays import Floats, Ints
from ..runtime.schematic import straight_lines
from ..whatif.reliance import site_flags
from .geometry import BLUES, MapGeometry, widths_for

_NOTES = {
    "points": "Straight lines join each barrier to the next one downstream",
    "schematic": "Schematic: the data has no coordinates",
}


def river_geometry(river: River) -> MapGeometry:
    """A row is a barrier and the region above it. Lines are wider where more river lies above."""
    points = river.sites[["lon", "lat"]].to_numpy(float, copy=True)
    if river.streams:
        style, streams = "lines", river.streams
    elif np.isnan(points).all():
        style, (points, streams) = "schematic", _schematic(river)
    else:
        style, (points, streams) = "points", _joined_points(river, points)
    is_dam = river.sites.get("is_dam", river.sites["type"] == "dam")
    kind = np.where(is_dam, "dam", "barrier") if style != "points" else "reached"
    kind = np.where(site_flags(river, "is_modelled"), "modelled", kind)
    sites = river.sites[["id", "name"]].assign(
        kind=np.where(river.is_barrier, kind, "mouth"), lon=points[:, 0], lat=points[:, 1]
    )
    is_stopped = ~open_lines(river) if river.streams else np.zeros((1, len(river.species)), bool)
    return MapGeometry(
        style,
        sites,
        streams.lines,
        streams.region,
        widths_for(streams.km_above),
        streams.name,
        BLUES,
        _NOTES.get(style, ""),
        streams.cut_off,
        line_stopped=across_species(river, is_stopped.astype(float)).round(9),
        line_is_shut=(shut_regions(river, WHOLE)[streams.region] | is_stopped).min(axis=1),
    )


def _links(river: River, paths: Floats, region: Ints, carries: Ints) -> Streams:
    lines = straight_lines(paths)
    above = sum_above(river.downstream, river.habitat @ river.weights)
    return Streams(lines, region, above[carries], np.full(len(region), "", dtype=object))


def _joined_points(river: River, points: Floats) -> tuple[Floats, Streams]:
    """A row without coordinates is drawn on a neighbour that has them."""
    inner = np.flatnonzero(river.downstream >= 0)
    below = river.downstream[inner]
    gaps = np.isnan(points[:, 0])
    for row in inner[gaps[below]][::-1]:
        if np.isnan(points[river.downstream[row], 0]):
            points[river.downstream[row]] = points[row]
    for row in np.flatnonzero(np.isnan(points[:, 0])):
        points[row] = points[river.downstream[row]] if river.downstream[row] >= 0 else np.nan
    points[np.isnan(points[:, 0])] = np.nanmin(points, axis=0)
    return points, _links(river, np.stack([points[inner], points[below]], axis=1), below, inner)


def _schematic(river: River) -> tuple[Floats, Streams]:
    """Mouths at the bottom, headwaters spread evenly along the top."""
    is_leaf = (river.subtree_size == 1).astype(float)
    across = np.cumsum(is_leaf) - is_leaf + sum_above(river.downstream, is_leaf) / 2
    depth = sum_below(river.downstream, np.ones(len(river))) - 1
    step = 0.5 / (depth.max() + 1)
    points = np.c_[across / is_leaf.sum(), depth * step]
    forks = points + np.array([0, 0.45 * step])
    rows, inner = np.arange(len(river)), np.flatnonzero(river.downstream >= 0)
    below = river.downstream[inner]
    paths = np.r_[
        np.stack([points, forks], axis=1), np.stack([forks[below], points[inner]], axis=1)
    ]
    return points, _links(river, paths, np.r_[rows, below], np.r_[rows, inner])
