"""From a polygon file and conditions to an area."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

import numpy as np

from .core.errors import InputError, counted, quoted
from .core.problem import Problem
from .io.formats.opening import read_table
from .io.formats.table import Table
from .io.log import ImportLog
from .io.study.study import Source, source_at
from .io.tables.crs import LON_LAT, crs_of, degrees_as_metres, fits_degrees, transformed
from .runtime.geodata import shapely
from .whatif.areas import places, polygons
from .whatif.areas.area import Area

_STEPS_ACROSS = 100
"""A straight edge bends in another CRS, so long ones are cut up first."""


def read_area(
    problem: Problem,
    file: str | PathLike[str] | Source | None,
    where: Sequence[str] = (),
    only_inside: bool = False,
) -> Area:
    """A condition picks polygons if the file has its columns, and otherwise sites."""
    if file is None:
        return Area(where=tuple(where), only_inside=only_inside)
    table = polygon_table(file if isinstance(file, Source) else source_at(file))
    picking = [each for each in where if _picks_polygons(each, table, problem)]
    picked = places.rows_meeting(table.frame, picking)
    if not picked.any():
        seen = places.place_condition(picking[0], table.frame).values_seen(table.frame)
        raise InputError(f"No polygon of {table.name} has {places.in_words(picking)}. {seen}")
    which = places.in_words(picking) or counted(len(picked), "polygon") * (len(picked) > 1)
    return Area(
        name=(table.source.layer or table.source.path.stem) + f" ({which})" * bool(which),
        polygon=polygons.as_outline(_in_degrees(table.take(picked)), problem),
        where=tuple(each for each in where if each not in picking),
        only_inside=only_inside,
    )


def _picks_polygons(condition: str, table: Table, problem: Problem) -> bool:
    with suppress(InputError):
        places.place_condition(condition, table.frame)
        return True
    try:
        places.place_condition(condition, places.place_columns(problem))
    except InputError as fault:
        raise InputError(
            f"Neither {table.name} nor the {problem.noun}s have all that {condition} names. The "
            f"polygons have {quoted(table.frame) or 'no columns'}. For the {problem.noun}s: {fault}"
        ) from None
    return False


def polygon_table(source: Source) -> Table:
    table = read_table(source, ImportLog(), wanted="Polygon")
    is_polygon = table.geometry is not None and shapely.get_dimensions(table.geometry) == 2
    if not np.any(is_polygon):
        raise InputError(f"{table.name} holds no polygons, so it cannot be an area.")
    return table.take(np.asarray(is_polygon))


def _in_degrees(table: Table) -> Any:
    xy = shapely.get_coordinates(np.asarray(table.geometry))
    if not len(xy) or not np.isfinite(xy).all():
        raise InputError(f"{table.name} has polygons whose coordinates are missing.")
    crs = crs_of(table, xy, ImportLog())
    if crs.is_projected and fits_degrees(xy):
        raise degrees_as_metres(table, crs)
    shape = polygons.merged(table.geometry)
    if shape.is_empty:
        raise InputError(f"The polygons of {table.name} enclose no ground.")
    shape = shapely.segmentize(shape, np.ptp(xy, axis=0).max() / _STEPS_ACROSS)
    shape = shapely.transform(shape, lambda points: transformed(points, crs, LON_LAT))
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError(f"{table.name} has coordinates that lie outside its CRS ({crs.name}).")
    return polygons.merged(shape)
