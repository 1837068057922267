"""Which project each flooded piece of road belongs to."""

import numpy as np
import pandas as pd

from .....runtime.arrays import Floats, Ints, Texts
from .....runtime.geodata import shapely
from .....runtime.graphs import components
from ...assembly import Sheet
from ..hazards import Hazards
from ..links.network import RoadLines
from ..snapping import ONE_STRUCTURE
from .exposure import at_crossings
from .sampling import Chainage, Pieces


def runs_of(pieces: Pieces, site: Ints | None = None) -> tuple[Ints, Floats, Floats]:
    """Each piece's run, unbroken on one link and in one site; and each run's start and stop."""
    is_new = np.diff(pieces.link, prepend=-1) != 0
    is_new[1:] |= pieces.start[1:] - pieces.stop[:-1] > 0.01
    if site is not None:
        is_new[1:] |= np.diff(site) != 0
    return np.cumsum(is_new) - 1, pieces.start[is_new], pieces.stop[np.roll(is_new, -1)]


def stretch_of(pieces: Pieces, chainage: Chainage, road: Ints, gap: float = ONE_STRUCTURE) -> Ints:
    """By piece. Runs of one road are one stretch if only a short dry gap parts them."""
    run, start, stop = runs_of(pieces)
    if not len(run):
        return run
    tips = np.stack([chainage.points(start), chainage.points(stop)], axis=1)
    return joined(tips, road[pieces.link[np.unique(run, return_index=True)[1]]], gap)[run]


def joined(tips: Floats, road: Ints, gap: float) -> Ints:
    """By line, given both its tips: its group, of those on one road that come this close."""
    points = shapely.points(tips.reshape(-1, 2))
    near = shapely.STRtree(points).query(points, "dwithin", gap).T // 2
    return components(near[road[near[:, 0]] == road[near[:, 1]]], len(tips))


def road_names(sheet: Sheet) -> Texts:
    """By row. Graph exports write "nan" or "None" for a road that has no name."""
    names = sheet.table.column(sheet.found.get("name"))
    return np.where(names.is_missing, "", names.texts)


def roads_of(roads: RoadLines, sheet: Sheet) -> Ints:
    """By link. A road is what shares a row or a name, or else runs on with no junction."""
    links, name = np.arange(len(roads.row)), road_names(sheet)[roads.row]
    row = sheet.table.frame.index.to_numpy()[roads.row]
    by_row, by_name = (pd.Series(links).groupby(key).transform("first") for key in (row, name))
    node = roads.ends.ravel()
    through = np.flatnonzero(np.bincount(node)[node] == 2)
    onward = (through[np.argsort(node[through], kind="stable")] // 2).reshape(-1, 2)
    onward = onward[(name[onward] == "").all(axis=1)]
    pairs = np.r_[np.c_[links, by_row], np.c_[links, by_name][name != ""], onward]
    return components(pairs, len(links))


def crossing_of(
    pieces: Pieces, stretch: Ints, chainage: Chainage, hazards: Hazards, site: Ints
) -> Ints:
    """By piece: the site of the crossing that it is part of, or −1. `site` is by hazard.

    A crossing takes a link that is given as all its own, or a stretch that ends close around it.
    """
    crossing = np.full(len(stretch), -1)
    piece, hazard, is_near = at_crossings(chainage, pieces, hazards)
    crossing[piece[is_near]] = site[hazard[is_near]]
    is_own = np.isin(
        np.arange(len(stretch)), piece[hazards["is_whole_link"].to_numpy(bool)[hazard]]
    )
    runs_on = np.isin(stretch, stretch[crossing < 0])
    return np.where(runs_on & ~is_own, -1, crossing)


def paid_once(amount: Floats, site: Ints, row: Ints, way: Floats, count: int) -> Floats:
    """Sums by site, in which a road that has a link for each direction counts once."""
    each_way = {sign: amount * (np.sign(way) == sign) for sign in (-1, 0, 1)}
    sums = pd.DataFrame(each_way).groupby([site, row]).sum()
    by_site = (sums[0] + np.maximum(sums[-1], sums[1])).groupby(level=0).sum()
    return by_site.reindex(range(count), fill_value=0.0).to_numpy(float)
