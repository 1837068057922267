"""Which road a crossing's point lies on."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ....core.remedies import Remedy, change_setting
from ....runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from ....runtime.geodata import shapely
from ...known import DEFAULTS
from ...log import ImportLog
from ...meanings.words import by_cell
from ..assembly import Sheet
from .hazards import RoadLayer
from .structures import Structures, names_a_bridge, names_a_low_crossing, names_a_tunnel

ONE_STRUCTURE = 30.0
"""Metres within which two carriageways, or two meetings with a stream, are one crossing."""
_AS_NEAR = 10.0
"""Metres by which a hand-placed point cannot tell two roads apart."""
_ON_THE_ROAD = 2.0
_ELSEWHERE = 2_000.0
"""Metres beyond which a point is not a near miss."""
_MANY = 0.1
_ROAD_COLUMNS = ("road", "roadname", "street", "streetname", "route")
_SHORT_FORMS: dict[str, str] = DEFAULTS["road_abbreviations"]


class Snapper:
    """Places the points of one file of crossings. `xy` is in the roads' plane, by row."""

    def __init__(self, sheet: Sheet, ids: Texts, xy: Floats, layer: RoadLayer) -> None:
        self._sheet, self._ids, self._layer = sheet, ids, layer
        self._roads, self._stakes = layer.roads, layer.stakes
        self._log, self._limit = sheet.log, sheet.log.settings.snap
        self._is_located: Flags = ~np.isnan(xy.sum(axis=1))
        self._spots = layer.roads.lon_lat(xy)
        self._points = np.where(self._is_located, shapely.points(xy), None)
        self._failing = 1 - np.nan_to_num(
            sheet.chances("survival"), nan=self._log.settings.survival
        )

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Pairs of a row and a link: its road, and the other carriageway if that is one-way."""
        roads, built, types = self._roads, self._layer.built, self._sheet.texts("type")
        is_under = (built.is_tunnel & ~built.is_merged)[roads.row]
        tree = shapely.STRtree(roads.lines)
        at, link = tree.query(self._points[rows], "dwithin", self._limit)
        near = pd.DataFrame({"row": rows[at], "link": link})
        near = near[~is_under[link] | names_a_tunnel(types)[rows[at]]]
        written = self._layer.sheet.texts("name"), self._layer.sheet.unmapped("ref")
        names = [by_cell(each, _road_key, object)[roads.row] for each in written]
        ranked = self._ranked(near, names, built)
        best = ranked.drop_duplicates("row").sort_values("row", kind="stable")
        self._note_placed(best, ranked)
        self._note_other_roads(best, names)
        self._note_missed(np.setdiff1d(rows, best["row"]), np.flatnonzero(~is_under), len(rows))
        self._log.assume(
            "A crossing is on the road that it names, else the nearest, within "
            f"{self._log.lengths.setting(self._limit)}, and on its other carriageway. A bridge "
            "prefers a bridge, and tunnels are passed over."
        )
        row, link = best["row"].to_numpy(), best["link"].to_numpy()
        way = np.where(is_under, 0, self._layer.direction[roads.row])
        at, other = _other_carriageways(self._points[row], link, tree, way)
        return np.r_[row, row[at]], np.r_[link, other]

    def _ranked(self, near: pd.DataFrame, names: list[Texts], built: Structures) -> pd.DataFrame:
        """Each row's links, the likeliest first: by name, then by level, then by distance."""
        lines, types = self._roads.lines, self._sheet.texts("type")
        is_bridge, is_tunnel = built.is_bridge[self._roads.row], built.is_tunnel[self._roads.row]
        near = near.assign(apart=shapely.distance(self._points[near["row"]], lines[near["link"]]))
        near = near.sort_values(["apart", "link"], kind="stable")
        row, link, apart = (near[name].to_numpy() for name in ("row", "link", "apart"))
        first = near.groupby("row").transform("first")
        nearest, further = first["link"].to_numpy(), apart - first["apart"].to_numpy()
        is_close, passes = further <= ONE_STRUCTURE, np.zeros(len(near), bool)
        passes[is_close] = shapely.crosses(lines[link[is_close]], lines[nearest[is_close]])
        is_level = names_a_bridge(types)[row] & is_bridge[link]
        is_level |= names_a_tunnel(types)[row] & is_tunnel[link]
        is_level &= passes | (further <= _AS_NEAR)
        is_level |= (
            names_a_low_crossing(types)[row] & is_bridge[nearest] & ~is_bridge[link] & passes
        )
        stated = self._stated_roads()[row]
        is_named = (stated != "") & np.any([stated == each[link] for each in names], axis=0)
        is_named &= is_close | (apart - further > _ON_THE_ROAD)
        ranked = near.assign(
            evidence=2 * is_named + is_level, is_rival=passes & (further <= _AS_NEAR)
        )
        return ranked.sort_values("evidence", ascending=False, kind="stable")

    def _stated_roads(self) -> Texts:
        """Without a column for the road, it is how "Main Street at Mill Brook" begins."""
        own = self._sheet.texts("name")
        for column in reversed(_ROAD_COLUMNS):
            given = self._sheet.unmapped(column)
            own = np.where(given != "", given, own)
        return by_cell(own, _road_key, object)

    def _note_other_roads(self, best: pd.DataFrame, names: list[Texts]) -> None:
        """A crossing may name a road nearby, and yet lie on one of another name."""
        stated, lines = self._stated_roads(), self._roads.lines
        for row, taken in best.loc[best["evidence"] < 2, ["row", "link"]].to_numpy():
            links = np.flatnonzero(np.any([each == stated[row] for each in names], axis=0))
            if not (stated[row] and len(links) and any(each[taken] for each in names)):
                continue
            apart = shapely.distance(self._points[row], lines[links])
            if ONE_STRUCTURE < apart.min() <= _ELSEWHERE:
                metres = self._log.lengths.m(apart.min())
                what = f"lies {metres} from the road that it names, and is put on a nearer one."
                self._note("stated_road", row, what)
                self._stakes.on_last(np.array([taken, links[apart.argmin()]]), self._failing[row])

    def _note_placed(self, best: pd.DataFrame, ranked: pd.DataFrame) -> None:
        for row, apart in best.loc[best["apart"] > ONE_STRUCTURE, ["row", "apart"]].to_numpy():
            self._note("moved", int(row), f"lies {self._log.lengths.m(apart)} from its road.")
        unsure = best.loc[best["evidence"] == 0, ["row", "link"]]
        rivals = ranked[ranked["is_rival"]].merge(unsure, on="row", suffixes=("", "_taken"))
        for row, link, taken in rivals.drop_duplicates("row")[["row", "link", "link_taken"]].values:
            message = "lies where one road passes over another, and is put on the nearer. "
            self._note("near_tie", row, f"{message}Give its type, or its road's name.")
            self._stakes.on_last(np.array([link, taken]), self._failing[row])

    def _note_missed(self, rows: Ints, links: Ints, count: int) -> None:
        """A near miss is weighed as if it lay on the nearest of these links."""
        for row in rows[~self._is_located[rows]]:
            self._note("point_left_out", row, "has no coordinates, and is left out.")
        rows = rows[self._is_located[rows]]
        if not len(rows):
            return
        links = links if len(links) else np.arange(len(self._roads.lines))
        (_, nearest), apart = shapely.STRtree(self._roads.lines[links]).query_nearest(
            self._points[rows], return_distance=True, all_matches=False
        )
        is_near = apart <= _ELSEWHERE
        # A published inventory covers more than the study, so its far points are no surprise.
        is_beyond = ~is_near & (self._sheet.table.profile is not None)
        are_many = is_near.sum() >= _MANY * (count - is_beyond.sum())
        remedies = _longer_snap(apart[is_near], self._log) if is_near.any() else ()
        for row, link, metres, beyond in zip(rows, links[nearest], apart, is_beyond, strict=True):
            message = (
                f"lies {self._log.lengths.m(metres)} from the nearest road above ground, and is "
                "left out."
            )
            kind = "skipped" if beyond else "point_left_out"
            self._note(kind, row, message, () if beyond else remedies)
            if metres <= _ELSEWHERE and not are_many:
                self._stakes.on_last(np.array([link]), self._failing[row])

    def _note(self, kind: str, row: int, what: str, remedies: tuple[Remedy, ...] = ()) -> None:
        key = self._ids[row]
        self._log.note_at(kind, f"{key} {what}", self._spots[row], key, remedies=remedies)


def _longer_snap(missed_by: Floats, log: ImportLog) -> tuple[Remedy, ...]:
    """A round distance that takes in nine in ten of the near misses."""
    metres = float(np.quantile(missed_by, 0.9, method="higher"))
    step = 10 if metres < 100 else 50 if metres < 1_000 else 250
    snap = int(metres // step + 1) * step
    within = log.lengths.setting(snap, ",")
    advice = f"Snap within {within}, which takes in {(missed_by <= snap).sum():,} more"
    return (change_setting(advice, "snap", snap),)


def _road_key(name: str) -> str:
    """The same for "MAIN ST. N.W." and "Main Street Northwest bridge"."""
    road = re.split(r" (?:at|over|@) ", name.casefold().replace(".", ""))[0]
    road = re.sub(r" (?:bridge|culvert)$", "", road.strip())
    road = re.sub(r" (?:[ns][ew]|(?:north|south)(?:east|west))$", "", road)
    return "".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"\w+", road))


def _other_carriageways(
    points: Shapes, link: Ints, tree: shapely.STRtree, way: Floats
) -> tuple[Ints, Ints]:
    """Pairs of a point and the link that runs the other way, unless that has its own point."""
    lines, divided = tree.geometries, np.flatnonzero(way[link] != 0)
    reach = shapely.distance(points[divided], lines[link[divided]]) + ONE_STRUCTURE
    at, other = tree.query(points[divided], "dwithin", reach)
    at = divided[at]
    headings = [way[each, None] * _heading(lines[each], points[at]) for each in (link[at], other)]
    is_opposite = (headings[0] * headings[1]).sum(axis=1) < -0.8
    at, other = at[is_opposite], other[is_opposite]
    order = np.argsort(shapely.distance(points[at], lines[other]), kind="stable")
    nearest = order[np.unique(at[order], return_index=True)[1]]
    at, other = at[nearest], other[nearest]
    pair, twin = shapely.STRtree(points).query(points[at], "dwithin", 2 * ONE_STRUCTURE)
    is_alone = ~np.isin(np.arange(len(at)), pair[link[twin] == other[pair]])
    return at[is_alone], other[is_alone]


def _heading(lines: Shapes, points: Shapes) -> Floats:
    along = np.nan_to_num(shapely.line_locate_point(lines, points))
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, (along + step).clip(0)))
        for step in (-1, 1)
    )
    return (ahead - behind) / np.hypot(*(ahead - behind).T).clip(1e-9)[:, None]
