"""A layer of lines, measured and in a plane."""

import numpy as np

from ...core.errors import InputError
from ...runtime.arrays import Floats, Ints, Shapes
from ...runtime.geodata import shapely
from ..formats.table import Table
from ..log import ImportLog
from .crs import Plane, crs_of, degrees_as_metres, ellipsoid_metres, fits_degrees, plane_for


def lines_in_plane(table: Table, log: ImportLog, what: str) -> tuple[Shapes, Ints, Floats, Plane]:
    """Simple lines in metres, the feature that each is part of, and its length in km."""
    parts, feature = simple_lines(table, what)
    stored, owner = shapely.get_coordinates(parts, return_index=True)
    xy = stored[:, ::-1] if table.source.swap_axes else stored
    crs = crs_of(table, xy, log)
    if crs.is_projected and fits_degrees(xy) and np.median(shapely.length(parts)) < 0.5:
        raise degrees_as_metres(table, crs)
    plane = plane_for(table, xy, crs)
    xy = plane.project(xy, crs)
    if not np.isfinite(xy).all():
        raise InputError(f"{table.name} has coordinates that are not numbers, or not on Earth.")
    is_ready = np.array_equal(xy, stored) and (shapely.get_coordinate_dimension(parts) == 2).all()
    lines = parts if is_ready else np.asarray(shapely.linestrings(xy, indices=owner))
    km = _kilometres(lines, xy, owner, plane)
    return lines, feature, km, plane


def simple_lines(table: Table, what: str) -> tuple[Shapes, Ints]:
    """The lines as they are stored, part by part, and the feature that each is part of."""
    if table.geometry is None:
        raise InputError(f"{table.name} has no geometry, and {what} lines are needed here.")
    feature = np.flatnonzero(~shapely.is_missing(table.geometry))
    parts = table.geometry[feature]
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        feature = feature[inner]
    is_line = (shapely.get_dimensions(parts) == 1) & ~shapely.is_empty(parts)
    if not is_line.any():
        holds = f"{parts[0].geom_type} features" if len(parts) else "no features"
        raise InputError(f"{table.name} holds {holds}, and {what} lines are needed here.")
    return parts[is_line], feature[is_line]


def _kilometres(lines: Shapes, xy: Floats, owner: Ints, plane: Plane) -> Floats:
    if plane.is_true_to_scale:
        return shapely.length(lines) / 1000
    lon_lat = plane.lon_lat(xy)
    steps = ellipsoid_metres(lon_lat[:-1], lon_lat[1:]) * (np.diff(owner) == 0)
    return np.bincount(owner[1:], steps, len(lines)) / 1000
