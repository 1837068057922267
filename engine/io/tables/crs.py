"""Coordinate systems: what a layer is in, whether that can be true, and a plane in metres."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.project_table import wrapped
from ...core.remedies import Remedy, name_crs
from ...runtime.arrays import Floats
from ...runtime.geodata import pyproj
from ..formats.table import Table
from ..log import ImportLog

LON_LAT = "EPSG:4326"


def fits_degrees(xy: Floats) -> bool:
    return not ((np.abs(xy[:, 0]) > 360).any() or (np.abs(xy[:, 1]) > 90).any())


def crs_of(table: Table, xy: Floats, log: ImportLog) -> pyproj.CRS:
    """The CRS of a table's coordinates, refused if it is missing or cannot be right."""
    name, file = table.name, table.source.path.name
    declared = table.source.crs or _usable(table.crs) or log.settings.crs
    in_columns = table.geometry is None
    if in_columns and not table.source.crs and (fits_degrees(xy) or fits_degrees(xy[:, ::-1])):
        declared = declared if declared and _parsed(name, declared).is_geographic else LON_LAT
    if not declared:
        guess = "look like degrees (EPSG:4326)" if fits_degrees(xy) else "are not degrees"
        raise InputError(
            f"{name} does not say which coordinate system (CRS) it is in; its coordinates {guess}. "
            "A shapefile says so in its .prj file.",
            name_crs("Name the CRS", file),
        )
    crs = _parsed(name, declared)
    if crs.is_geographic and not fits_degrees(xy):
        if fits_degrees(xy[:, ::-1]):
            raise swapped_axes(table)
        x, y = xy[np.nanargmax(np.abs(xy).max(axis=1))]
        raise InputError(
            f"{name} should hold degrees ({crs.name}), but has the coordinates {x:.10g}, {y:.10g}. "
            "Correct them.",
            name_crs("Or name the real CRS", file),
        )
    return crs


def swapped_axes(table: Table) -> InputError:
    return InputError(
        f"{table.name} seems to have its axes swapped: latitude (y) comes before longitude (x).",
        Remedy("Swap them", "swap_axes", (table.source.path.name,), ""),
    )


def degrees_as_metres(table: Table, crs: pyproj.CRS) -> InputError:
    return InputError(
        f"{table.name} declares a projected CRS ({crs.name}), but its coordinates look like "
        "degrees.",
        name_crs("If they are, say so", table.source.path.name, "EPSG:4326"),
    )


def transformed(xy: Floats, source: pyproj.CRS | str, target: pyproj.CRS | str) -> Floats:
    if source != target and len(xy):
        transformer = _transformer(source, target)
        xy = np.column_stack(transformer.transform(_sequence(xy[:, 0]), _sequence(xy[:, 1])))
    if target == LON_LAT and (np.abs(xy[:, 0]) > 180).any():
        lon = xy[np.isfinite(xy[:, 0]), 0]
        # Wrapping would tear apart a study that lies across the 180th meridian.
        if len(lon) and np.ptp(wrapped(lon)) < np.ptp(lon) + 180:
            return np.column_stack([wrapped(xy[:, 0]), xy[:, 1]])
    return xy


@lru_cache(maxsize=32)
def _transformer(source: pyproj.CRS | str, target: pyproj.CRS | str) -> pyproj.Transformer:
    """Making one can search PROJ's database for longer than it takes to use."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@dataclass(frozen=True)
class Plane:
    """Where distances are measured, in metres."""

    crs: pyproj.CRS
    metres_per_unit: float
    is_true_to_scale: bool
    """Whether lengths may be taken in this plane, rather than on the ellipsoid."""

    def project(self, xy: Floats, source: pyproj.CRS | str) -> Floats:
        return transformed(xy, source, self.crs) * self.metres_per_unit

    def lon_lat(self, xy: Floats) -> Floats:
        return transformed(xy / self.metres_per_unit, self.crs, LON_LAT)


def plane_for(table: Table, xy: Floats, crs: pyproj.CRS) -> Plane:
    """The lines' own projection if it keeps lengths within 1%, else one centred on them."""
    sample = xy[:: max(len(xy) // 200, 1)]
    lon_lat = transformed(sample, crs, LON_LAT)
    if not np.isfinite(lon_lat).all():
        raise InputError(
            f"{table.name} has coordinates that lie outside its CRS ({crs.name}).",
            name_crs("Name the real one", table.source.path.name),
        )
    if crs.is_projected:
        unit = crs.axis_info[0].unit_conversion_factor
        steps = [transformed(sample + step, crs, LON_LAT) for step in 100 / unit * np.eye(2)]
        scale = np.array([ellipsoid_metres(lon_lat, step) for step in steps]) / 100
        if np.abs(scale - 1).max() < 0.01:
            return Plane(crs, unit, is_true_to_scale=True)
    lon = np.degrees(np.angle(np.exp(1j * np.radians(lon_lat[:, 0])).mean()))
    centre = f"+lon_0={lon:.0f} +lat_0={np.median(lon_lat[:, 1]):.0f}"
    return Plane(pyproj.CRS(f"+proj=stere {centre} +datum=WGS84"), 1.0, is_true_to_scale=False)


def ellipsoid_metres(start: Floats, end: Floats) -> Floats:
    columns = [*start.T, *end.T]
    return np.array(pyproj.Geod(ellps="WGS84").inv(*(_sequence(column) for column in columns))[2])


def _sequence(column: Floats) -> Any:
    """pyproj takes an array of one number for a scalar."""
    return column.tolist() if len(column) == 1 else column


def _usable(declared: Any) -> Any:
    """GeoPackage's "undefined" systems say no more than no system at all."""
    is_undefined = isinstance(declared, pyproj.CRS) and (
        declared.is_engineering or "undefined" in declared.name.lower()
    )
    return None if is_undefined else declared


def _parsed(name: str, declared: Any) -> pyproj.CRS:
    text = declared.to_wkt() if isinstance(declared, pyproj.CRS) else str(declared)
    if re.search(r'(PARAMETERFILE\["[^"]*","|(grids|init|file)\s*=\s*"?)[^"\s]*[/\\]', text):
        raise InputError(f"The CRS of {name} names a file or URL, which is never opened.")
    try:
        crs = pyproj.CRS(int(text) if text.isdigit() else declared).to_2d()
        if crs.is_compound:
            crs = crs.sub_crs_list[0]
        _transformer(crs, LON_LAT)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f'The CRS of {name}, "{text[:60]}", is not one that can be placed on a map. '
            "Write it like EPSG:26918."
        ) from None
    return crs
