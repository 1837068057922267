"""The road view of the sample: roads, the culverts as crossings, stations, hospitals and calls."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..engine.runtime.arrays import Flags, Floats
from .roads import RoadNetwork

_CULVERTS_PER_CALL = 3
_TOWNS_PER_STATION = 3
_TOWNS_PER_HOSPITAL = 9


def roads_in_use(roads: RoadNetwork, culverts: pd.DataFrame, towns: int) -> pd.DataFrame:
    """Without the dead ends that lead out of the basin, past its last culvert."""
    on_road = culverts["on_road"].to_numpy(np.int64)
    middles = shapely.get_coordinates(shapely.centroid(roads.lines))
    reach = 1.5 * np.median(shapely.length(roads.lines))
    is_needed: Flags = KDTree(culverts[["x", "y"]]).query(middles)[0] < reach
    is_needed[on_road] = is_needed[(roads.ends < towns).any(axis=1)] = True
    is_kept = np.ones(len(is_needed), bool)
    while True:
        degree = np.bincount(roads.ends[is_kept].ravel(), minlength=roads.ends.max() + 1)
        is_spare = is_kept & ~is_needed & (degree[roads.ends] == 1).any(axis=1)
        if not is_spare.any():
            break
        is_kept &= ~is_spare
    name = np.where(roads.highway >= 0, [f"Route {n + 2}" for n in roads.highway], "").astype(
        object
    )
    name[on_road] = culverts["road"].to_numpy()
    highway = np.where(roads.highway >= 0, "primary", "unclassified")
    return pd.DataFrame({"name": name, "highway": highway, "geometry": roads.lines})[is_kept]


def crossings_at(
    culverts: pd.DataFrame, actions: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """A culvert that stops fish is too small or perched, so is also the likelier to wash out."""
    risk = rng.beta(1.6, 2.4, len(culverts)) * (1.7 - culverts["passability"])
    risk *= np.where(culverts["owner"] == "State", 0.6, 1)
    crossings = culverts[["id", "name", "type", "x", "y", "owner", "town"]]
    crossings = crossings.assign(survival=(1 - risk).clip(0.15, 0.99).round(2))
    return crossings.merge(actions[["id", "cost"]])


def facilities_in(towns: pd.DataFrame) -> pd.DataFrame:
    """In towns that lie well apart."""
    xy = towns[["x", "y"]].to_numpy()
    tables = [
        towns.iloc[_well_apart(xy, -(-len(towns) // per))].assign(type=kind)
        for kind, per in (("station", _TOWNS_PER_STATION), ("hospital", _TOWNS_PER_HOSPITAL))
    ]
    table = pd.concat(tables, ignore_index=True)
    ids = [f"{kind[0].upper()}-{at + 1}" for at, kind in enumerate(table["type"])]
    return table.assign(id=ids, name=table["name"] + " " + table["type"])


def _well_apart(xy: Floats, count: int) -> list[int]:
    """Each pick shortens most the distance from all towns to their nearest pick."""
    apart, nearest = np.linalg.norm(xy[:, None] - xy, axis=2), np.full(len(xy), np.inf)
    picks = []
    for _ in range(count):
        picks.append(int(np.minimum(apart, nearest).sum(axis=1).argmin()))
        nearest = np.minimum(nearest, apart[picks[-1]])
    return picks


def calls_along(
    roads: pd.DataFrame, culverts: pd.DataFrame, towns: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Addresses in the basin, most of them near a town, each with its calls in five years."""
    lines = roads["geometry"].to_numpy()
    spots = shapely.line_interpolate_point(
        lines, rng.uniform(0.1, 0.9, len(lines)), normalized=True
    )
    xy = shapely.get_coordinates(spots)
    to_town, town = KDTree(towns[["x", "y"]]).query(xy)
    odds = (0.1 + np.exp(-to_town / 2_500)) * np.exp(
        -KDTree(culverts[["x", "y"]]).query(xy)[0] / 600
    )
    count = min(len(culverts) // _CULVERTS_PER_CALL + 1, len(lines))
    picked = np.argsort(rng.exponential(size=len(xy)) / (odds + 1e-12), kind="stable")[:count]
    return pd.DataFrame(
        {
            "id": [f"P-{number + 1}" for number in range(count)],
            "name": "Near " + towns["name"].to_numpy(object)[town[picked]],
            "calls": 1 + rng.poisson(6 * np.exp(-to_town[picked] / 3_000)),
            "x": xy[picked, 0],
            "y": xy[picked, 1],
        }
    )
