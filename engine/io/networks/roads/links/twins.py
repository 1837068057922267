"""A road that is stored once per direction, or drawn twice, is one road."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import give_meaning
from .....runtime.arrays import Flags, Floats, Ints
from .....runtime.geodata import shapely
from .....runtime.graphs import components
from ....river.hydrography.channels import middles
from ...assembly import Sheet
from .network import RoadLines

_ONE_PLACE = 0.5
"""Metres between the middles of two lines with the same ends, within which they are one."""
_AMOUNTS = ("survival", "cost", "delayed", "delay", "survival_after", "depth")
_MUCH_THE_SAME = 1.25
_THERE_AND_BACK = 2
"""How many times longer the way back may take, in a table that gives few ways back."""


class Twins(NamedTuple):
    """For each link, by the way in which it is drawn."""

    kept: Ints
    """The link that stands for its road."""
    time: Floats
    source: Ints
    """The link that gave each of the two times."""


def twins_among(sheet: Sheet, links: RoadLines, own: Floats) -> Twins | None:
    """None if every road is there once.

    `own` is each link's time from its first end and from its second; infinite against a one-way.
    """
    by_ids = len(links.node_ids) > 0
    place = _places(sheet, links)
    at = np.flatnonzero(np.bincount(place)[place] > 1)
    if not len(at):
        return None
    ends, lines, row, time = links.ends[at], links.lines[at], links.row[at], own[at]
    is_flipped = np.where(ends[:, 0] == ends[:, 1], shapely.is_ccw(lines), ends[:, 0] > ends[:, 1])
    time = np.where(is_flipped[:, None], time[:, ::-1], time)
    is_one_way = np.isinf(time).any(axis=1)
    rows = pd.DataFrame(
        {
            "place": place[at],
            "hazard": _hazards(sheet)[row],
            "time": time.min(axis=1).round(9),
            "is_back": np.where(is_one_way, np.isinf(time[:, 0]), is_flipped),
            "is_one_way": is_one_way,
        }
    )
    is_mirrored = rows.groupby("place")["is_back"].transform("nunique").to_numpy() == 2
    is_directed = np.isinf(own).any(axis=1).all()
    is_per_direction = by_ids and bool(is_directed or is_mirrored.sum() > len(place) / 2)
    road = place[at]
    if by_ids:
        is_real = np.full(len(at), sheet.table.geometry is not None)
        is_real &= (shapely.get_num_coordinates(lines) > 2) | ("time" not in sheet)
        told = _told_apart(sheet, rows, row, is_per_direction=is_per_direction)
        road = np.where(is_real, -1 - road, told)
    road = pd.factorize(road)[0]
    survival = np.nan_to_num(sheet.chances("survival"), nan=2)[row]
    kept = _firsts(road, rows["is_back"] & is_one_way, survival, rows["hazard"] == 0)
    source = np.column_stack(
        [
            _firsts(road, time[:, way], by_ids & (rows["is_back"] != way), np.isinf(time[:, way]))
            for way in range(2)
        ]
    )
    best = np.take_along_axis(time, source, axis=0)
    _report(sheet, rows.assign(road=road, row=row, kept=row[kept]), by_ids=by_ids)
    is_unsaid = is_per_direction and not is_directed and "oneway" not in sheet
    if is_unsaid and (single := len(place) - is_mirrored.sum()):
        sheet.log.note(
            "single_rows",
            f"{sheet.table.name} has a row for each direction of most roads, but only one for "
            f"{counted(single, 'road')}. Those are two-way too, unless a oneway column says not.",
            give_meaning("Each row is one direction", "forward", sheet.table.name),
        )
    every = np.arange(len(place))
    twins = Twins(every.copy(), own.copy(), np.c_[every, every])
    twins.kept[at] = at[kept]
    twins.time[at] = np.where(is_flipped[:, None], best[:, ::-1], best)
    twins.source[at] = at[np.where(is_flipped[:, None], source[:, ::-1], source)]
    return twins if (twins.kept != every).any() else None


def _places(sheet: Sheet, links: RoadLines) -> Ints:
    """Links get one number if they have the same ends, and run along each other."""
    pair = pd.factorize(np.sort(links.ends, axis=1) @ (links.ends.max() + 1, 1))[0]
    at = np.flatnonzero(np.bincount(pair)[pair] > 1)
    if sheet.table.geometry is None or not len(at):
        return pair
    points = shapely.points(middles(links.lines[at]))
    near = at[shapely.STRtree(points).query(points, "dwithin", _ONE_PLACE)].T
    return components(near[pair[near[:, 0]] == pair[near[:, 1]]], len(pair))


def _hazards(sheet: Sheet) -> Ints:
    """Rows get one number if they say the same about failing, and 0 if they say nothing."""
    cells = {role: sheet.keys(role) for role in ("group", "action", "crossing") if role in sheet}
    for role in filter(sheet.__contains__, _AMOUNTS):
        column = sheet.table.column(sheet.found[role], sheet.log.settings.decimal)
        texts = np.where(column.is_blank, "", column.texts)
        cells[role] = np.where(np.isnan(column.numbers), texts, column.numbers.round(6))
    if not cells:
        return np.zeros(len(sheet), np.int64)
    frame = pd.DataFrame(cells)
    number = frame.groupby(list(cells), sort=False).ngroup() + 1
    return np.where((frame == "").all(axis=1), 0, number)


def _told_apart(sheet: Sheet, rows: pd.DataFrame, row: Ints, *, is_per_direction: bool) -> Ints:
    """With no drawing to go by, rows between two nodes may be two roads side by side.

    They are one if they agree on failing, and one repeats the other or is its way back. Rows
    with ids of their own are each other's way back only in a table that is stored per direction.
    """
    said = rows.groupby(["place", "time"])["hazard"].transform("max")
    is_open = (rows["hazard"] == 0) & ~rows["is_one_way"]
    rows = rows.assign(hazard=rows["hazard"].mask(is_open, said), id=sheet.keys("id")[row])
    if not is_per_direction:
        quickest = rows.groupby(["place", "hazard"])["time"].transform("min")
        is_other_road = ~rows["is_one_way"] & (
            rows["time"] > quickest * np.where(rows["hazard"] > 0, _THERE_AND_BACK, 1)
        )
        apart = [rows["hazard"], is_other_road, rows["is_one_way"], rows["id"]]
        rows["hazard"] = rows.groupby(apart).ngroup()
    way = ["place", "hazard", "is_back"]
    copy = rows.groupby([*way, "time", "id"]).ngroup()
    rank = copy.groupby([rows[name] for name in way]).rank(method="dense")
    return rows.groupby(["place", "hazard", rank]).ngroup().to_numpy()


def _firsts(road: Ints, *keys: "Floats | Flags | pd.Series[bool]") -> Ints:
    """For each link, the one of its road that sorts first. The last key counts most."""
    order = np.lexsort((*map(np.asarray, keys), road))
    return np.asarray(order[np.unique(road[order], return_index=True)[1]][road])


def _report(sheet: Sheet, rows: pd.DataFrame, *, by_ids: bool) -> None:
    name, log = sheet.table.name, sheet.log
    if repeats := rows["row"][rows["row"] != rows["kept"]].nunique():
        log.note(
            "duplicate",
            f"{name}: {counted(repeats, 'row')} with the way back along another row's road, or "
            "with the same road again. Each road fails once, and is paid for once.",
        )
    risky = rows[rows["hazard"] > 0]
    differing = risky[risky.groupby("road")["hazard"].transform("nunique") > 1]
    if len(differing):
        log.note(
            "differing_rows",
            f"Rows of one road differ on how it fails or what it costs "
            f"({counted(differing['road'].nunique(), 'case')}). The weakest counts, such as "
            f"{sheet.where(differing['kept'].iloc[0])}.",
        )
    two_way = rows[~rows["is_one_way"]]
    places = two_way.groupby("place").agg(
        roads=("road", "nunique"), hazard=("hazard", "max"), row=("row", "last")
    )
    times = two_way.groupby("place")["time"]
    is_alike = times.max() <= _MUCH_THE_SAME * times.min()
    places = places[(places["roads"] > 1) & (places["hazard"] > 0) & is_alike]
    if by_ids and len(places):
        log.note(
            "parallel_roads",
            f"Rows with the same ends and much the same time are read as roads side by side, as "
            f"their ids or risks differ ({counted(len(places), 'case')}, such as "
            f"{sheet.where(places['row'].iloc[0])}). If they are one road, delete one row.",
        )
