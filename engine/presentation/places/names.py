"""The names that a map can show, the most important first. The page picks those that fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.spellings import MISSING_WORDS
from ...core.problem import Problem
from ...io.context import ContextLayer
from ...io.tables.roles import plain
from ...runtime.arrays import Floats, Ints, Shapes, Texts
from ...runtime.geodata import in_batches, shapely
from ..geometry import MapGeometry

_MOST_NAMES = 3_000
_TOWN_COLUMNS = ("town", "townname", "municipality", "city", "village", "township", "commune")
_NO_NAME = MISSING_WORDS | {"unnamed"}

Spot = tuple[str, float, float]
"""A name, with its longitude and latitude."""


def named_streams(lines: Shapes, names: Texts, widths: Floats) -> tuple[Texts, Shapes]:
    """Each unbroken stretch with one name: the widest first, and then the longest."""
    is_named = _is_name(names)
    parts, owner = _parts(lines[is_named])
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    parts, owner = parts[is_line], owner[is_line]
    if not len(parts):
        return np.empty(0, object), np.empty(0, object)
    code, distinct = pd.factorize(names[is_named][owner])
    order = np.argsort(code, kind="stable")
    # The two sides of a cut can differ in their last digits.
    rounded = in_batches(lambda some: shapely.transform(some, lambda xy: xy.round(6)), parts[order])
    merged = shapely.line_merge(shapely.multilinestrings(rounded, indices=code[order]))
    paths, name = _parts(merged)
    widest = pd.Series(widths[is_named][owner]).groupby(code).max().to_numpy()
    best = np.argsort(-shapely.length(paths) * (1 + widest[name]) ** 2, kind="stable")[:_MOST_NAMES]
    return np.asarray(distinct, object)[name[best]], paths[best]


def _parts(shapes: Shapes) -> tuple[Shapes, Ints]:
    """With the number of the shape that each comes from."""
    owner = np.repeat(np.arange(len(shapes)), shapely.get_num_geometries(shapes))
    return in_batches(shapely.get_parts, shapes), owner


def spots_in(layers: Sequence[ContextLayer]) -> list[Spot]:
    """Where to write these layers' names: those with the most people first, then the largest."""
    if not layers:
        return []
    shapes, names, people = (
        np.concatenate([getattr(layer, part) for layer in layers])
        for part in ("shapes", "names", "people")
    )
    order = np.lexsort((-shapely.length(shapes), -people))
    order = order[_is_name(names[order])][:_MOST_NAMES]
    inside = shapely.point_on_surface(shapes[order])
    return _spots(names[order], np.c_[shapely.get_x(inside), shapely.get_y(inside)])


def towns_by_column(problem: Problem, allowed: Sequence[str] | None) -> list[Spot]:
    """Each town in the middle of its sites, those with the most sites first."""
    columns = {plain(name): name for name in (problem.user_columns if allowed is None else allowed)}
    column = next((columns[name] for name in _TOWN_COLUMNS if name in columns), None)
    if column is None:
        return []
    towns = problem.user_columns[column].astype("string").fillna("").str.strip().to_numpy(object)
    sites = problem.sites[["lon", "lat"]].assign(town=towns).dropna()
    sites = sites[_is_name(sites["town"].to_numpy()) & ~sites["town"].str.fullmatch(r"[\d.-]+")]
    middles = sites.groupby("town")[["lon", "lat"]].transform("median")
    # On a site of its own, since the middle of two towns of one name is in neither.
    away = np.hypot(sites["lon"] - middles["lon"], sites["lat"] - middles["lat"])
    nearest = sites.iloc[np.argsort(away.to_numpy(), kind="stable")].drop_duplicates("town")
    best = nearest.set_index("town").loc[sites["town"].value_counts().index[:_MOST_NAMES]]
    return _spots(best.index.to_numpy(), best.to_numpy(float))


def named_places(problem: Problem, geometry: MapGeometry) -> list[Spot]:
    """The places that a road study's trips start from, the busiest first."""
    points, trips = geometry.points, getattr(problem, "trips", None)
    if trips is None:
        return []
    rows = np.argsort(-np.bincount(trips.place, trips.weight, len(points)), kind="stable")
    names = points["name"].to_numpy(object)
    rows = rows[((points["kind"] == "place").to_numpy() & _is_name(names))[rows]][:_MOST_NAMES]
    return _spots(names[rows], geometry.lon_lat[rows])


def largest_sites(problem: Problem, geometry: MapGeometry) -> list[int]:
    """The rows where work can be done: the dearest first, and then those on the widest line."""
    cost, width = np.zeros(len(problem)), np.zeros(len(problem))
    np.maximum.at(cost, problem.actions.site, problem.actions.cost)
    on_site = geometry.line_row < len(problem)
    np.maximum.at(width, geometry.line_row[on_site], geometry.line_width[on_site])
    rows = np.unique(problem.actions.site)
    return rows[np.lexsort((-width[rows], -cost[rows]))].tolist()


def _is_name(names: Texts) -> Any:
    return ~pd.Series(names, dtype=object).astype(str).str.lower().isin(_NO_NAME).to_numpy()


def _spots(names: Texts, lon_lat: Floats) -> list[Spot]:
    is_placed = np.isfinite(lon_lat).all(axis=1)
    rows = zip(names[is_placed], lon_lat[is_placed].round(5).tolist(), strict=True)
    return [(str(name), lon, lat) for name, (lon, lat) in rows]
