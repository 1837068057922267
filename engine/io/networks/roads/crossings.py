"""Where roads can fail, from a file of crossings: by the roads' ids, by points, or by both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....core.remedies import name_column
from ....runtime.arrays import Floats, Ints, Texts
from ....runtime.geodata import shapely
from ...log import ImportLog
from ...river.hydrography.channels import middles
from ...tables.roles import plain
from ..assembly import Sheet, numbered
from .depths import read_depths
from .hazards import Hazards, RoadLayer, axes, hazards_of
from .links.network import RoadLines
from .snapping import ONE_STRUCTURE, Snapper
from .stakes import Stakes
from .structures import names_a_sound_bridge


def from_file(sheet: Sheet, layer: RoadLayer) -> Hazards:
    roads, stakes = layer.roads, layer.stakes
    named = _named_links(sheet, layer.ids[roads.row])
    xy = _points(sheet, roads, is_needed=named["row"].nunique() < len(sheet))
    is_drawn = layer.sheet.table.geometry is not None
    named = _borne_out(sheet, named, xy, roads, stakes) if is_drawn else named
    is_named, is_located = np.isin(np.arange(len(sheet)), named["row"]), ~np.isnan(xy[:, 0])
    if "link" in sheet:
        sheet.refuse(~is_located & (sheet.keys("link") == ""), "link", "it is empty.")
        sheet.refuse(~is_located & ~is_named, "link", "no road is called {}.")
        sheet.log.faults.raise_any()
    loose = np.flatnonzero(~is_named)
    names = _names(sheet, loose, roads.lon_lat(xy))
    row, link = named["row"].to_numpy(), named["link"].to_numpy()
    is_pinned = is_located[row] & is_drawn
    share = np.where(is_pinned, 1.0, roads.share[link])
    spots = np.where(is_pinned[:, None], xy[row], middles(roads.lines[link]))
    if len(loose):
        more, their_link = Snapper(sheet, names, xy, layer).pairs(loose)
        row, link = np.r_[row, more], np.r_[link, their_link]
        share, spots = np.r_[share, np.ones(len(more))], np.r_[spots, xy[more]]
    return (
        _with_depths(sheet, hazards_of(sheet), row, link, stakes)
        .iloc[row]
        .assign(
            link=link,
            share=share,
            id=names[row],
            type=sheet.texts("type")[row],
            origin=[sheet.where(at) for at in row],
            own=row,
            is_whole_link=np.r_[~is_pinned, np.zeros(len(row) - len(is_pinned), bool)],
            **axes(spots),
        )
    )


def _named_links(sheet: Sheet, link_ids: Texts) -> pd.DataFrame:
    """Pairs of a row and a link that has the id which it gives."""
    rows = pd.DataFrame({"key": sheet.keys("link"), "row": np.arange(len(sheet))})
    links = pd.DataFrame({"key": link_ids, "link": np.arange(len(link_ids))})
    return rows[rows["key"] != ""].merge(links)


def _points(sheet: Sheet, roads: RoadLines, *, is_needed: bool) -> Floats:
    """NaN where there is none. Points that only bear the ids out need not be readable."""
    nowhere = np.full((len(sheet), 2), np.nan)
    if "link" not in sheet:
        return roads.located(sheet)
    if not sheet.has_points or roads.plane is None:
        return nowhere
    if is_needed:
        return roads.located(sheet)
    aside = ImportLog(sheet.log.settings)
    try:
        xy = roads.located(replace(sheet, log=aside))
        aside.faults.raise_any()
    except InputError:
        message = f"The points in {sheet.table.name} cannot be read, so the roads' ids decide."
        sheet.log.note("reading", message)
        return nowhere
    return xy


def _borne_out(
    sheet: Sheet, named: pd.DataFrame, xy: Floats, roads: RoadLines, stakes: Stakes
) -> pd.DataFrame:
    """The pairs that a row's point does not speak against, and of a long road the nearest link."""
    is_located = ~np.isnan(xy[:, 0])
    if "link" not in sheet or not is_located.any():
        return named
    log, column, snap = sheet.log, sheet.found["link"], sheet.log.settings.snap
    points = np.where(is_located, shapely.points(xy), None)
    row, link = named["row"].to_numpy(), named["link"].to_numpy()
    is_unknown = is_located & (sheet.keys("link") != "") & ~np.isin(np.arange(len(sheet)), row)
    if is_unknown.any():
        log.assume(
            f'Where "{column}" names no road, the point decides '
            f"({counted(is_unknown.sum(), 'crossing')} of {sheet.table.name})."
        )
    apart = pd.Series(shapely.distance(points[row], roads.lines[link]))
    least = apart.groupby(row).transform("min").to_numpy()
    (at, nearest), metres = shapely.STRtree(roads.lines).query_nearest(
        points, return_distance=True, all_matches=False
    )
    to_any = pd.Series(metres, at).reindex(row).to_numpy()
    is_wrong = (to_any <= snap) & (least > to_any + min(snap, 2 * ONE_STRUCTURE))
    if (is_astray := (to_any > snap) & (least > snap)).any():
        _note(sheet, "moved", row[is_astray], "far from any road, and are put on those they name")
    if is_wrong.any():
        _note(
            sheet,
            "named_roads",
            row[is_wrong],
            "on other roads than they name, and the points decide",
        )
        either = np.r_[link[is_wrong], nearest[np.isin(at, row[is_wrong])]]
        stakes.on_last(either, 1 - log.settings.survival)
    # Several rows of the roads may share the id, such as one for each carriageway.
    nearest_of_road = apart.groupby([row, roads.row[link]]).rank(method="first") == 1
    is_there = (nearest_of_road & (apart <= least + ONE_STRUCTURE)).to_numpy()
    return named[~is_wrong & (is_there | ~(least <= snap))]


def _note(sheet: Sheet, kind: str, rows: Ints, where: str) -> None:
    table, key = sheet.table, sheet.keys("link")[rows[0]]
    sheet.log.note(
        kind,
        f"Crossings in {table.name} lie {where}: {len(set(rows)):,}, such as "
        f'{table.place(table.frame.index[rows[0]])}, whose "{sheet.found["link"]}" is "{key}".',
    )


def _names(sheet: Sheet, loose: Ints, spots: Floats) -> Texts:
    """Rows that name their roads may share an id, and are then one crossing. Points may not."""
    names = sheet.keys("id" if "id" in sheet else "link")
    if "id" in sheet:
        sheet.refuse((names == "") & ~np.isin(np.arange(len(sheet)), loose), "id", "it is empty.")
    else:
        names[loose] = ""
    names[names == ""] = [f"crossing-{at + 1}" for at in np.flatnonzero(names == "")]
    taken = np.unique(np.delete(names, loose))
    distinct = names.copy()
    distinct[loose] = numbered(np.r_[taken, names[loose]])[len(taken) :]
    for at in np.flatnonzero(distinct != names):
        message = f'{sheet.where(at)} shares the id "{names[at]}", and is called "{distinct[at]}".'
        sheet.log.note_at("id", message, spots[at], distinct[at])
    return distinct


def _with_depths(
    sheet: Sheet, given: pd.DataFrame, row: Ints, link: Ints, stakes: Stakes
) -> pd.DataFrame:
    """Where there is no survival, a depth settles it. Under a bridge, it is only the river's."""
    log, depth = sheet.log, read_depths(sheet)
    depth[given["survival"].notna()] = np.nan
    is_deep, is_bridge = (
        depth > log.settings.closing_depth,
        names_a_sound_bridge(sheet.texts("type")),
    )
    given.loc[depth <= log.settings.closing_depth, "survival"] = 1 - given["delayed"].fillna(0)
    given.loc[is_deep & ~is_bridge, "survival"] = 0.0
    if (is_over_water := (is_deep & is_bridge)[row]).any():
        log.note(
            "bridge_depths",
            f"The water at {counted(len(set(row[is_over_water])), 'bridge')} in "
            f"{sheet.table.name} is taken to pass below the deck. Give a survival of 0 to any "
            "that it covers.",
        )
        stakes.on_last(link[is_over_water], log.settings.bridge_survival)
    if len(sheet) > 1 and is_deep.all() and "flood" not in plain(sheet.found["depth"]):
        log.note(
            "crossing_depths",
            f'By "{sheet.found["depth"]}", every crossing in {sheet.table.name} is under water.',
            name_column("If that is no flood depth, leave it out", "depth", column=""),
        )
    return given
