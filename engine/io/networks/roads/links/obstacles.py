"""Where roads touch and yet cannot be driven between: overpasses, and bollards."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import change_setting, name_column
from .....runtime.arrays import Floats, Ints, Shapes
from .....runtime.geodata import shapely
from ....known import WORDS
from ....log import ImportLog
from ....river.hydrography.noding import TOUCHING, spot_numbers
from ....sources.networks.openstreetmap import has_tag, is_osm
from ....tables.crs import LON_LAT
from ...assembly import NetworkImport, Sheet
from ..tags import has_osm_classes
from .access import ACCESS_TAGS, by_access_tags
from .network import RoadLines

_HEADROOM = 4.0
"""The least difference in Z at which one road passes over another."""


def spots_by_level(sheet: Sheet, lines: Shapes, row: Ints) -> Ints:
    """A number for each vertex, which is shared by those that can be driven between.

    Roads that meet are apart if each level goes on to both sides. Else it is a ramp that lands.
    """
    xy, line = shapely.get_coordinates(lines, return_index=True)
    spot, table, log = spot_numbers(xy), sheet.table, sheet.log
    is_first, is_last = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    if is_osm(table) or has_osm_classes(sheet) or log.is_turned_off(table, "level"):
        return spot  # OpenStreetMap's ways share a node only where they join.
    if "from_level" in sheet and "to_level" in sheet:
        start, end = (_levels(sheet, role)[row[line]] for role in ("from_level", "to_level"))
        level = np.select([is_first, is_last], [start, end], np.minimum(start, end))
        source = f'"{sheet.found["from_level"]}" and "{sheet.found["to_level"]}"'
    elif "level" in sheet and (_levels(sheet, "level") == 0).any():  # Else it may rank the roads.
        level, source = _levels(sheet, "level")[row[line]], f'"{sheet.found["level"]}"'
    elif len(z := shapely.get_coordinates(table.geometry, include_z=True)[:, 2]) == len(xy):
        z[z == 0] = np.nan  # A line that was never given heights.
        above = z - pd.Series(z).groupby(spot).transform("min").to_numpy()
        level, source = np.nan_to_num(above) // _HEADROOM, "the lines' heights"
    else:
        return spot
    if not level.any():
        return spot
    arms = pd.Series(2 - is_first.astype(int) - is_last).groupby([spot, level]).transform("sum")
    is_through = arms.groupby(spot).transform("min").to_numpy() > 1
    apart = np.unique(np.c_[spot, level * is_through], axis=0, return_inverse=True)[1].ravel()
    if count := apart.max() - spot.max():
        log.note(
            "levels",
            f"By {source}, roads in {table.name} pass over each other and do not join at "
            f"{counted(count, 'place')} where they touch.",
            name_column("They join there", "level", column="", file=table.name),
            file=table.name,
            share=0.01,
            chance=0.1,
        )
    return apart


def _levels(sheet: Sheet, role: str) -> Floats:
    return np.nan_to_num(sheet.table.column(sheet.found[role]).written.values)


def with_bollards(job: NetworkImport, sheet: Sheet, roads: RoadLines) -> RoadLines:
    """Each road that comes to one of an extract's bollards or blocks ends there."""
    log = job.log
    nodes = None if log.settings.pass_bollards else job.points_beside(sheet)
    if nodes is None or roads.plane is None:
        return roads
    nodes = nodes.take(has_tag(nodes, ("barrier",), frozenset(WORDS["bars_a_road"])))
    tags = [column for key in ACCESS_TAGS if (column := nodes.called(key))]
    admits = by_access_tags(nodes, tags, ImportLog()) == "driven"
    admits |= has_tag(nodes, ("bollard",), frozenset(WORDS["gives_way"]))
    xy = shapely.get_coordinates(nodes.take(~admits).geometry)
    if not len(xy):
        return roads
    points = shapely.points(roads.plane.project(xy, nodes.crs or LON_LAT))
    at, link = shapely.STRtree(roads.lines).query(points, "dwithin", TOUCHING)
    roads, node = roads.cut_at(link, points[at], TOUCHING)
    is_between = np.bincount(roads.ends.ravel())[node] > 1  # One at a dead end bars nothing.
    if not is_between.any():
        return roads
    ends, is_barred = roads.ends.copy(), np.isin(roads.ends, node[is_between])
    ends[is_barred] = ends.max() + 1 + np.arange(is_barred.sum())
    log.note(
        "bollards",
        f"Bollards or blocks bar the roads in {counted(len(set(at[is_between])), 'place')}. Any "
        "that can be lowered, or that admit emergency vehicles, are driven through.",
        change_setting("Drive through them all", "pass_bollards", "true"),
        basis="declared",
        share=0.01,
        chance=0.2,
    )
    return replace(roads, ends=np.unique(ends, return_inverse=True)[1].reshape(-1, 2))
