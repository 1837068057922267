"""Points from a layer, or from two columns."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, quoted
from ...core.remedies import Remedy, name_column, name_crs
from ...runtime.arrays import Floats
from ...runtime.geodata import pyproj, shapely
from ..formats.table import Table
from ..log import ImportLog
from .by_values import degree_columns
from .columns import Found
from .crs import LON_LAT, crs_of, degrees_as_metres, fits_degrees, transformed
from .roles import plain
from .strays import with_strays_settled
from .values import read_coordinates


def has_points(table: Table, found: Found) -> bool:
    return table.geometry is not None or {"lon", "lat"} <= set(found)


def longitudes_offered(table: Table, found: Found) -> list[Remedy]:
    """Where just two columns look like degrees, to name one settles the other."""
    pair = degree_columns(table, [name for name in table.frame if name not in found.values()])
    return [
        name_column(
            f'"{lon}" is the longitude and "{lat}" the latitude', "lon", column=lon, file=table.name
        )
        for lon, lat in ((pair, pair[::-1]) if len(pair) == 2 else ())
        if not (np.abs(table.column(lat, small=True).numbers) > 90).any()
    ]


def read_points(table: Table, found: Found, log: ImportLog) -> tuple[Floats, Any]:
    """Coordinates, NaN where a row has none, and their CRS."""
    return _with_crs(table, found, _coordinates(table, found, log), log)


def read_lon_lat(table: Table, found: Found, log: ImportLog) -> Floats:
    """Plain columns of degrees need no geodata library."""
    xy = _coordinates(table, found, log)
    is_plain = table.geometry is None and not (table.source.crs or table.crs or log.settings.crs)
    if is_plain and fits_degrees(xy):
        return lon_lat_of(with_strays_settled(table, found, xy, LON_LAT, log), LON_LAT)
    xy, crs = _with_crs(table, found, xy, log)
    if crs.is_projected and fits_degrees(xy):
        raise degrees_as_metres(table, crs)
    return lon_lat_of(xy, crs)


def _coordinates(table: Table, found: Found, log: ImportLog) -> Floats:
    if table.geometry is not None:
        xy = _geometry_points(table, log)
    elif has_points(table, found):
        in_degrees = not (table.source.crs or log.settings.crs) and "l" in plain(found["lon"])
        letters = ("NS", "EW") if table.source.swap_axes else ("EW", "NS")
        xy = np.column_stack(
            [
                read_coordinates(table, found[role], log, in_degrees=in_degrees, hemispheres=sides)
                for role, sides in zip(("lon", "lat"), letters, strict=True)
            ]
        )
        xy[np.isnan(xy).any(axis=1)] = np.nan
    else:
        raise InputError(
            f"{table.name} has no coordinates. The columns are {quoted(table.frame.columns)}.",
            name_column("Name them", "lon", "lat"),
            *longitudes_offered(table, found),
        )
    xy = xy[:, ::-1] if table.source.swap_axes else xy
    known = xy[~np.isnan(xy[:, 0])]
    if table.geometry is None and fits_degrees(
        np.median(known, axis=0)[None] if len(known) else known
    ):
        _refuse_strays(table, found, xy, log)
    return xy


def _with_crs(table: Table, found: Found, xy: Floats, log: ImportLog) -> tuple[Floats, Any]:
    known = xy[~np.isnan(xy[:, 0])]
    if not len(known):
        return xy, pyproj.CRS(LON_LAT)
    zones = _utm_zones(table) if table.geometry is None and not fits_degrees(known) else None
    if zones is not None and not (table.source.crs or table.crs or log.settings.crs):
        raise _no_datum(table, zones)
    crs = crs_of(table, known, log)
    if zones is not None and crs.utm_zone:
        xy = _in_one_zone(table, xy, zones, crs, log)
    if log.uses.get(table.name, "outlet") != "outlet":
        xy = with_strays_settled(table, found, xy, crs, log)
    return xy, crs


def _utm_zones(table: Table) -> pd.Series[float] | None:
    """A column of zones, written as 18 or 18N; NaN where a row has none."""
    for name in table.frame:
        if re.fullmatch("(?:utm)?(?:zone|zn|zona|huso|fuseau)(?:utm|no|number)?|utm", plain(name)):
            texts = pd.Series(table.texts(name), name=name, dtype=str)
            zones = texts.str.extract(r"^(\d\d?)(?:\.0)? ?[A-Za-z]?$")[0].astype(float).rename(name)
            if zones.notna().any() and zones[texts != ""].between(1, 60).all():
                return zones
    return None


def _no_datum(table: Table, zones: pd.Series[float]) -> InputError:
    zone, file = int(zones.mode()[0]), table.source.path.name
    return InputError(
        f'{table.name} does not say which coordinate system (CRS) it is in. "{zones.name}" may '
        "give UTM zones, but not their datum or hemisphere.",
        name_crs("For WGS 84 north of the equator, say so", file, f"EPSG:{32600 + zone}"),
        name_crs("Or south of it", file, f"EPSG:{32700 + zone}"),
    )


def _in_one_zone(
    table: Table, xy: Floats, zones: pd.Series[float], crs: pyproj.CRS, log: ImportLog
) -> Floats:
    """Each row is read in its own zone, with the datum and hemisphere of the declared CRS."""
    assert crs.utm_zone
    own, hemisphere = int(crs.utm_zone[:-1]), crs.utm_zone[-1]
    if "utm" not in plain(zones.name) and ((zones - own).abs() > 2).any():
        return xy  # Zones of some other kind.
    log.roles[table.name, str(zones.name)] = "zone"
    xy = xy.copy()
    for zone in sorted(set(zones.dropna().astype(int)) - {own}):
        rows = (zones == zone).to_numpy() & ~np.isnan(xy[:, 0])
        utm = pyproj.crs.coordinate_operation.UTMConversion(zone, hemisphere)
        source = pyproj.crs.ProjectedCRS(utm, geodetic_crs=crs.geodetic_crs)
        xy[rows] = transformed(xy[rows], source, crs)
        log.assume(
            f"{counted(rows.sum(), 'point')} of {table.name} read in UTM zone {zone}, as "
            f'"{zones.name}" says, rather than in zone {own}.'
        )
    return np.where(np.isfinite(xy), xy, np.nan)


def _refuse_strays(table: Table, found: Found, xy: Floats, log: ImportLog) -> None:
    """Among degrees, a few impossible values are slips of the hand, not another CRS."""
    if table.source.crs or log.settings.crs:
        return
    for axis, (role, limit) in enumerate((("lon", 360), ("lat", 90))):
        for at in np.flatnonzero(np.abs(xy[:, axis]) > limit):
            message = f"{xy[at, axis]:.10g} is not a {role} in degrees. Are the axes swapped?"
            log.fault(table, table.frame.index[at], found[role], message)
            xy[at] = np.nan
    log.faults.raise_any()


def _geometry_points(table: Table, log: ImportLog) -> Floats:
    assert table.geometry is not None
    shapes = table.geometry
    sizes = shapely.get_num_coordinates(shapes)
    if (shapely.get_dimensions(shapes) > 0).all() and len(shapes):
        raise InputError(
            f"{table.name} holds {shapes[0].geom_type} features, and points are needed here. "
            "Check that the files have not changed places."
        )
    for at in np.flatnonzero(sizes > 1):
        message = f"a {shapes[at].geom_type} is not one point. Give each feature a single point."
        log.fault(table, table.frame.index[at], "geometry", message)
    xy = np.full((len(shapes), 2), np.nan)
    xy[sizes == 1] = shapely.get_coordinates(shapes[sizes == 1])
    xy[~(np.abs(xy) < 1e30).all(axis=1)] = np.nan  # Shapefiles write "no value" as −1.8e308.
    return xy


def lon_lat_of(xy: Floats, crs: Any) -> Floats:
    lon_lat = transformed(xy, crs, LON_LAT)
    return np.where(np.isfinite(lon_lat), lon_lat, np.nan)
