"""Dams and culverts on the streams, with passabilities and what it costs to fix them."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..engine.arrays import Flags, Floats, Ints, Texts
from .names import names
from .roads import crossings, road_lines
from .streams import StreamLines

_CLEARANCE = 12.0
"""Metres kept between a barrier and a junction or another barrier."""


def place_barriers(
    streams: StreamLines, stream_names: Texts, dams: int, culverts: int, rng: np.random.Generator
) -> pd.DataFrame:
    """One row per barrier, with its point as x and y and the area that it drains as square_km."""
    town_count = max((dams + culverts) // 110, 3)
    towns = shapely.get_coordinates(shapely.centroid(rng.choice(streams.lines, town_count)))
    town_names = names(town_count, ("{}field", "{}ton", "{} Falls", "{}bury", "{} Mills"), rng)
    dam_line, dam_along = _dam_sites(streams, dams, rng)
    road, line, along = _culvert_sites(streams, towns, (dam_line, dam_along), culverts, rng)
    road_names = names(
        road.max(initial=0) + 1, ("{} Road", "{} Hill Road", "{} Lane", "Old {} Road"), rng
    )
    on_stream = np.where(stream_names[line] == "", "unnamed brook", stream_names[line])
    table = pd.concat(
        [
            _dams(streams.share[dam_line], streams.square_km[dam_line], rng),
            _culverts(road_names[road], on_stream, rng),
        ],
        ignore_index=True,
    )
    line, along = np.r_[dam_line, line], np.r_[dam_along, along]
    xy = shapely.get_coordinates(shapely.line_interpolate_point(streams.lines[line], along))
    town = town_names[KDTree(towns).query(xy)[1]]
    return table.assign(town=town, x=xy[:, 0], y=xy[:, 1], square_km=streams.square_km[line])


def _dam_sites(streams: StreamLines, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    length = shapely.length(streams.lines)
    odds = np.minimum(streams.square_km, 6) ** 1.2 / (1 + 12 * streams.share)
    odds /= np.maximum(streams.square_km / 300, 1)
    odds *= np.where(length > 3 * _CLEARANCE, length, 1e-9) * np.where(
        streams.share > 0.85, 1e-6, 1
    )
    line = rng.choice(len(odds), count, replace=False, p=odds / odds.sum())
    return line, length[line] * rng.uniform(0.35, 0.65, count)


def _culvert_sites(
    streams: StreamLines,
    towns: Floats,
    dams: tuple[Ints, Floats],
    count: int,
    rng: np.random.Generator,
) -> tuple[Ints, Ints, Floats]:
    """Build roads until they cross enough small streams. The other crossings are bridges."""
    corners = shapely.total_bounds(streams.lines).reshape(2, 2)
    junctions = int(1.3 * count) + 20
    while True:
        road, line, along = crossings(road_lines(corners, towns, junctions, rng), streams.lines)
        usable = _is_clear(streams, line, along, dams) & (streams.square_km[line] < 40)
        if usable.sum() >= count:
            picked = rng.choice(np.flatnonzero(usable), count, replace=False)
            return road[picked], line[picked], along[picked]
        junctions *= 2


def _is_clear(streams: StreamLines, line: Ints, along: Floats, dams: tuple[Ints, Floats]) -> Flags:
    length = shapely.length(streams.lines)
    start = np.cumsum(length) - length
    spots = start[line] + along
    others = np.sort(np.r_[spots, start, length.sum(), start[dams[0]] + dams[1]])
    nearby = np.searchsorted(others, spots + _CLEARANCE) - np.searchsorted(
        others, spots - _CLEARANCE
    )
    return nearby == 1


def _dams(share: Floats, square_km: Floats, rng: np.random.Generator) -> pd.DataFrame:
    count = len(share)
    height = np.clip(rng.lognormal(0.8, 0.5, count) * square_km**0.12, 0.8, 30)
    passability = np.where(rng.random(count) < 0.55, 0, 0.15 * np.exp(-height / 4))
    has_old_fishway = share > 0.06
    passability[has_old_fishway] = rng.uniform(0.45, 0.8, has_old_fishway.sum())
    return pd.DataFrame(
        {
            "id": [f"DAM-{number + 1}" for number in range(count)],
            "name": names(
                count, ("{} Pond Dam", "{} Works Dam", "{} Lake Dam", "Upper {} Dam"), rng
            ),
            "type": "dam",
            "passability": passability.round(2),
            "owner": rng.choice(
                ["Private", "Town", "State", "Utility"], count, p=[0.45, 0.3, 0.1, 0.15]
            ),
            "road": "",
            "height_m": height.round(1),
        }
    )


def _culverts(road: Texts, stream: Texts, rng: np.random.Generator) -> pd.DataFrame:
    count = len(road)
    is_perched = rng.random(count) < 0.2
    passability = np.where(is_perched, rng.beta(1, 5, count), rng.beta(6, 2.4, count))
    return pd.DataFrame(
        {
            "id": [f"C-{number + 1}" for number in range(count)],
            "name": road + " at " + stream,
            "type": "culvert",
            "passability": np.minimum(passability.round(2), 0.98),
            "owner": rng.choice(["Town", "State", "Private"], count, p=[0.65, 0.15, 0.2]),
            "road": road,
        }
    )


def actions_for(barriers: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Costs grow with the stream and the dam's height, and scatter as real bids do."""
    site = barriers.assign(scale=rng.lognormal(0, 0.45, len(barriers)))
    culverts, dams = site[site["type"] == "culvert"], site[site["type"] == "dam"]
    highway = np.where(culverts["owner"] == "State", 2.2, 1)
    removal = 150_000 * dams["height_m"] ** 0.85 * dams["square_km"] ** 0.16
    offers = [
        (culverts, "replace", 110_000 * culverts["square_km"] ** 0.3 * highway, 1.0),
        (dams, "fish ladder", 0.3 * removal, 0.5),
        (dams, "bypass channel", 0.6 * removal, 0.85),
        (dams, "remove", removal, 1.0),
    ]
    tables = [
        pd.DataFrame(
            {
                "id": sites["id"],
                "action": action,
                "cost": (cost * sites["scale"] * rng.lognormal(0, 0.1, len(sites))).astype(int),
                "passability": after,
            }
        )[sites["passability"] < after]
        for sites, action, cost, after in offers
    ]
    return pd.concat(tables).sort_index(kind="stable")
