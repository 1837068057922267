"""Where on the streams the dams and culverts stand."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..engine.runtime.arrays import Flags, Floats, Ints, Shapes
from .crossings import crossings
from .roads import RoadNetwork, road_network
from .streams import StreamLines

_CLEARANCE = 12.0
"""Metres kept between a barrier and a junction or another barrier."""
_MAIN_STEM_SHARES = (0.7, 0.4, 0.2)
_BRIDGED_SQUARE_KM = 40
_JUNCTIONS_PER_CULVERT = 1.6


@dataclass(frozen=True, eq=False)
class Sites:
    """Points on stream lines. Shapes: (sites,) and (sites, 2)."""

    line: Ints
    xy: Floats


def dam_sites(streams: StreamLines, count: int, rng: np.random.Generator) -> Sites:
    """Most stand on streams large enough to have turned a mill; the first few on the main stem."""
    length = shapely.length(streams.lines)
    has_room = length > 6 * _CLEARANCE
    shares = _MAIN_STEM_SHARES[: count // 30]
    nearest = [np.argmin(np.where(has_room, abs(streams.share - share), 1)) for share in shares]
    main_stem = np.array(list(dict.fromkeys(nearest)), np.int64)
    odds = np.minimum(streams.square_km, 6) ** 1.2 * length * has_room
    # Dams in a row multiply, so more than a few on the large rivers would close the whole basin.
    odds /= (1 + 60 * streams.share) * np.maximum(streams.square_km / 150, 1)
    odds[streams.share > 0.85] *= 1e-6
    odds[main_stem] = 0
    others = rng.choice(len(odds), count - len(main_stem), replace=False, p=odds / odds.sum())
    line = np.r_[main_stem, others]
    return Sites(line, _points(streams.lines[line], length[line] * rng.uniform(0.35, 0.65, count)))


def culvert_sites(
    streams: StreamLines, towns: Floats, dams: Sites, count: int, rng: np.random.Generator
) -> tuple[Sites, RoadNetwork, Ints]:
    """Build roads until they cross enough small streams. Also gives the road over each site."""
    corners = shapely.total_bounds(streams.lines).reshape(2, 2)
    junctions = int(_JUNCTIONS_PER_CULVERT * count) + 20
    while True:
        roads = road_network(corners, towns, junctions, rng)
        road, line, along = crossings(roads.lines, streams.lines)
        xy, square_km = _points(streams.lines[line], along), streams.square_km[line]
        usable = np.flatnonzero(_is_clear(xy, streams, dams) & (square_km < _BRIDGED_SQUARE_KM))
        if len(usable) >= count:
            break
        junctions *= 2
    # The crossings left over are bridges, and those are mostly on the wider streams.
    width = square_km[usable] * rng.lognormal(0, 1.5, len(usable))
    picked = rng.permutation(usable[np.argsort(width, kind="stable")[:count]])
    return Sites(line[picked], xy[picked]), roads, road[picked]


def _points(lines: Shapes, along: Floats) -> Floats:
    return shapely.get_coordinates(shapely.line_interpolate_point(lines, along))


def _is_clear(xy: Floats, streams: StreamLines, dams: Sites) -> Flags:
    # Every junction is the top of a line.
    junctions = shapely.get_coordinates(shapely.get_point(streams.lines, 0))
    taken = KDTree(np.r_[xy, junctions, dams.xy], balanced_tree=False)
    return taken.query(xy, k=2)[0][:, 1] >= _CLEARANCE
