"""An area's outline: well-known text in longitude and latitude, small enough for a scenario."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.problem import Problem
from ...runtime.arrays import Flags, Floats, Shapes
from ...runtime.geodata import shapely

MOST_CORNERS = 4_000
_MOST_LETTERS = 500_000
_DIGITS = 7
_GRID = 10.0**-_DIGITS
"""In degrees: about a centimetre."""


def merged(shapes: Any) -> Any:
    """The ground that these shapes cover, even if they overlap or cross themselves."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(shapes))))
    return shapely.union_all(parts[shapely.area(parts) > 0])


@lru_cache(maxsize=16)
def parsed(text: str) -> Any:
    if len(text) > _MOST_LETTERS:
        raise InputError("The area's outline is too detailed for a scenario. Simplify it first.")
    is_polygon = text.lstrip().upper().startswith(("POLYGON", "MULTIPOLYGON"))
    shape = shapely.from_wkt(text, on_invalid="ignore") if is_polygon else None
    if shape is None or not (np.abs(shapely.get_coordinates(shape)) <= (360, 90)).all():
        raise InputError("An area's polygon must be well-known text in longitude and latitude.")
    shape = merged(shape)
    if shape.is_empty:
        raise InputError("The area's outline encloses no ground.")
    return shape


def as_outline(shape: Any, problem: Problem) -> str:
    """Simplified as far as it must be, and then repaired so that no site changes sides."""
    simple, tolerance = shape.simplify(_GRID), 10 * _GRID
    while shapely.get_num_coordinates(simple) > MOST_CORNERS:
        simple, tolerance = (
            merged(shape.simplify(tolerance, preserve_topology=False)),
            1.5 * tolerance,
        )
    simple = shapely.set_precision(simple, _GRID)
    lon_lat = _lon_lat(problem)
    wanted, found = (shapely.intersects_xy(each, lon_lat) for each in (shape, simple))
    for flips, mend in ((wanted & ~found, shapely.union), (found & ~wanted, shapely.difference)):
        if flips.any():
            patches = shapely.box(*(lon_lat[flips] - 5 * _GRID).T, *(lon_lat[flips] + 5 * _GRID).T)
            simple = mend(simple, shapely.union_all(patches), grid_size=_GRID)
    if simple.is_empty:
        raise InputError("The area's outline encloses no ground.")
    return str(shapely.to_wkt(merged(simple), rounding_precision=_DIGITS))


def sites_in(text: str, problem: Problem) -> Flags:
    """A site on the outline is inside; one without coordinates is not."""
    lon_lat = _lon_lat(problem)
    if np.isnan(lon_lat).all():
        raise InputError(
            "This study has no coordinates, so a polygon cannot pick from it. Pick the area by a "
            "column instead."
        )
    return np.asarray(shapely.intersects_xy(_beside(text, lon_lat), lon_lat))


def lengths_in(text: str, lines: Shapes) -> tuple[Floats, Floats]:
    """Each line's length inside the outline, and its whole length, in degrees of latitude."""
    shape = _beside(text, shapely.get_coordinates(lines))
    is_within = shapely.covers(shape, lines)
    crosses = shapely.intersects(shape, lines) & ~is_within
    whole = _lengths(lines)
    inside = whole * is_within
    inside[crosses] = _lengths(shapely.intersection(lines[crosses], shape))
    return inside, whole


def _lengths(lines: Shapes) -> Floats:
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    east, north = np.diff(points, axis=0).T
    steps = np.hypot(east * np.cos(np.radians(points[1:, 1])), north) * (np.diff(part) == 0)
    return np.bincount(line[part[1:]], steps, len(lines)).astype(float)


def _lon_lat(problem: Problem) -> Floats:
    return problem.sites[["lon", "lat"]].to_numpy(float)


def _beside(text: str, lon_lat: Floats) -> Any:
    """A copy, since threads cannot share a prepared shape. Longitudes can run past 180°."""
    shape = parsed(text)
    is_beyond = (np.abs(np.r_[lon_lat[:, 0], shape.bounds[::2]]) > 180).any()
    shape = shapely.union_all(
        [
            shapely.transform(shape, partial(np.add, (360 * n, 0)))
            for n in ((-1, 0, 1) if is_beyond else (0,))
        ]
    )
    shapely.prepare(shape)
    return shape
