"""One flood map as polygons: which of them the flood reaches, and how deep it is in each."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from .....core.cells.units import header_of
from .....core.errors import InputError, counted
from .....core.remedies import change_setting, confirming
from .....runtime.arrays import Floats, Ints, Shapes, Texts
from .....runtime.geodata import pyproj, shapely
from .....runtime.stopping import checkpoint
from ....formats.table import Table
from ....log import ImportLog
from ....meanings.aspects import ZONE
from ....meanings.facets import Facet, Told, ask_about, facet_of, record, record_all, said_of
from ....sources.profile import profile_of
from ....study.flood_maps import FloodMap
from ....tables.crs import LON_LAT, crs_of, transformed
from ....tables.numbers import read_numbers
from ....tables.roles import ROLES_IN
from ....tables.values import read_amounts
from ...assembly import NetworkImport
from ..depths import NO_DATA
from .reading import METRES, unit_called

USE = "flood_zones"
FIRST_FLOODED = {"flooded": 1, "100-year": 100, "500-year": 500, "dry": np.inf, "unmapped": np.inf}
"""By a zone's meaning, the return period from which it is under water."""
_FEMA = (
    {
        "dry": r".*(contained in|minimal).*",
        "500-year": r".*(0\.2 ?(pct|percent|%)|less than 1|future|reduced.*levee).*",
    },
    {
        "100-year": r"[av](e|\d\d?)?|a[hor]|ar/a\w*",
        "500-year": r"b|x500|shaded x|x protected by levee|0\.2 pct.*",
        "dry": r"[cx]|open water",
        "unmapped": r"d|area not included|ani|np",
    },
    {"100-year": "t|true", "dry": "f|false"},
)
"""What the values in FEMA's ZONE_SUBTY, FLD_ZONE and SFHA_TF mean, in that order."""


@dataclass(frozen=True)
class ZoneMap:
    """The polygons that bear on one flood. A *position* is a point in their own coordinates."""

    name: str
    crs: pyproj.CRS
    shapes: Shapes
    depth: Floats
    """In metres, by polygon. Infinite where it gives none, and NaN where nothing was mapped."""
    centre: Floats
    """Of the whole layer. Shape: (1, 2)."""

    def positions(self, lon_lat: Floats) -> Floats:
        return transformed(lon_lat, LON_LAT, self.crs)

    def depths_at(self, positions: Floats) -> Floats:
        """The greatest of the polygons at each position, and 0 outside them all."""
        order = np.argsort(positions[:, 0], kind="stable")
        (x, y), depth = positions[order].T.copy(), np.full(len(order), np.nan)
        is_inside, bounds = np.zeros(len(order), bool), shapely.bounds(self.shapes)
        first, last = np.searchsorted(x, bounds[:, 0]), np.searchsorted(x, bounds[:, 2], "right")
        for each in np.flatnonzero(first < last):
            checkpoint()
            beside = y[first[each] : last[each]]
            at = first[each] + np.flatnonzero(
                (beside >= bounds[each, 1]) & (beside <= bounds[each, 3])
            )
            at = at[shapely.intersects_xy(self.shapes[each], x[at], y[at])]
            depth[at], is_inside[at] = np.fmax(depth[at], self.depth[each]), True
        return np.where(is_inside, depth, 0.0)[np.argsort(order, kind="stable")]

    def edges_near(self, positions: Floats) -> Floats:
        """The sides of the polygons that reach the box around these. Shape: (sides, 2, 2)."""
        low, high = np.nanmin(positions, axis=0), np.nanmax(positions, axis=0)
        near = self.shapes[shapely.STRtree(self.shapes).query(shapely.box(*low, *high))]
        xy, ring = shapely.get_coordinates(shapely.get_rings(near), return_index=True)
        edges = np.stack([xy[:-1], xy[1:]], axis=1)[np.diff(ring) == 0]
        return edges[((edges.max(axis=1) >= low) & (edges.min(axis=1) <= high)).all(axis=1)]


def zone_map(job: NetworkImport, source: FloodMap) -> ZoneMap:
    log, table = job.log, job.table(source, USE)
    shapes, row = _polygons(table, log)
    found = job.columns.find(table, ROLES_IN[USE], aliases={"depth": "waterdepth maxdepth"})
    crs = crs_of(table, shapely.get_coordinates(shapes), log)
    meanings = zone_meanings(table, found.get("flood_zone"), log)
    first = np.array([FIRST_FLOODED[each] for each in meanings])
    is_wet = first <= source.years
    if not is_wet.any() and np.isfinite(first).any() and source.years < FIRST_FLOODED["100-year"]:
        raise InputError(
            f"{table.name} is given as the {source.years:g}-year flood, but its zones start at the "
            f"{first.min():g}-year flood. Give it that return period, or give the zones that this "
            'flood reaches the meaning "flooded".'
        )
    depth = np.full(len(first), np.nan)
    depth[is_wet] = _depths(table.take(is_wet), found.get("depth"), crs, log)
    log.faults.raise_any()
    log.assume(
        f"The {source.years:g}-year flood is {is_wet.sum():,} of the "
        f"{counted(len(first), 'zone')} in {table.name}. Inside one, a road is closed unless the "
        "zone gives a depth. Outside them all, it is dry."
    )
    if (np.isfinite(depth) & (first > 1) & (first < source.years)).any():
        log.assume(
            f"A zone of {table.name} is taken to be no deeper in a flood rarer than its own."
        )
    if source.years >= FIRST_FLOODED["500-year"] and first[is_wet].max(initial=0) == 100:
        log.note(
            "no_rarer_zone",
            f"{table.name} has no zone of the 500-year flood, so the {source.years:g}-year flood "
            "reaches no further than the 100-year one. Is a part of the layer missing?",
            file=table.name,
        )
    centre = shapely.total_bounds(shapes).reshape(2, 2).mean(axis=0, keepdims=True)
    matters = (is_wet | (meanings == "unmapped"))[row]
    shapely.prepare(shapes[matters])
    return ZoneMap(table.name, crs, shapes[matters], depth[row[matters]], centre)


def _polygons(table: Table, log: ImportLog) -> tuple[Shapes, Ints]:
    """Every single polygon, and its row."""
    shapes = np.empty(0, object) if table.geometry is None else table.geometry
    row = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes, part = shapely.get_parts(shapes, return_index=True)
        row = row[part]
    is_area = (shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.bounds(shapes)).all(
        axis=1
    )
    if not is_area.any():
        raise InputError(
            f"{table.name} has no polygons. A flood map is polygons of flood zones, or a raster "
            "of depths (.tif or .asc)."
        )
    if others := len(table.frame) - len(set(row[is_area])):
        message = f"In {table.name}, no polygon is drawn for {counted(others, 'row')}, left out."
        log.note("zone_shapes", message, file=table.name, share=others / len(table.frame))
    axes = slice(None, None, -1 if table.source.swap_axes else 1)
    return shapely.transform(shapes[is_area], lambda xy: xy[:, axes]), row[is_area]


def zone_meanings(table: Table, column: str | None, log: ImportLog) -> Texts:
    """By row. What the user says of a value comes first, then the most specific column.

    A zone that nothing explains is asked about, and is flooded unless FEMA's own mark says not.
    """
    said, is_fema = said_of(table, ZONE, log), profile_of(table, USE) is not None
    whole = said.pop("", {}).get("", Told("flooded", "declared"))
    subtype, special = (table.called(name) if is_fema else None for name in ("zonesubty", "sfhatf"))
    patterns = dict(zip((subtype, column, special), _FEMA, strict=True)) if is_fema else {}
    for name, role in ((subtype, "zone_subtype"), (special, "special_hazard")):
        if name:
            log.roles.setdefault((table.name, name), role)
    if subtype:
        log.assume(
            "A FEMA zone's subtype overrules it, as where zone X has a 0.2% chance.", "profile"
        )

    def facet(rows: Table, name: str) -> Facet:
        return _facet(rows, name, said.get(name, {}), patterns.get(name, {}))

    facets = {name: facet(table, name) for name in (subtype, column, special, *said) if name}
    meanings = np.full(len(table.frame), "", object)
    for each in facets.values():
        is_given = np.array([told.basis == "given" for told in each.told])[each.of_row]
        meanings = np.where((meanings == "") & is_given, each.meanings, meanings)
    for name, each in facets.items():
        rest, is_open = Told("", "declared"), meanings == ""
        if name == subtype and column:  # It only matters where the zone itself is dry.
            is_open &= facets[column].meanings == "dry"
        doubted = facet(table.take(is_open), name)
        if name in (subtype, column) and doubted.unknown and whole.basis != "given":
            rows = is_open & np.isin(np.array(each.values)[each.of_row], list(each.unknown))
            marks = set(facets[special].meanings[rows]) if special else set()
            taken = "dry" if marks == {"dry"} or name == subtype else "flooded"
            ask_about(table, ZONE, doubted, taken, log)
            meanings[rows], rest = taken, Told(taken, "guessed") if name == column else rest
        record(table, ZONE, each, log, rest)
        meanings = np.where(meanings == "", each.meanings, meanings)
    if (is_rest := meanings == "").any():
        record_all(table, ZONE, whole, int(is_rest.sum()), log)
    return np.where(is_rest, whole.meaning, meanings)


def _facet(table: Table, column: str, said: dict[str, Told], patterns: dict[str, str]) -> Facet:
    def guess(value: str) -> str:
        return next((word for word, like in patterns.items() if re.fullmatch(like, value)), "")

    facet = facet_of(table, column, said, guess)
    told = [t._replace(basis="profile") if t.basis == "guessed" else t for t in facet.told]
    return replace(facet, told=told)


def _depths(table: Table, column: str | None, crs: pyproj.CRS, log: ImportLog) -> Floats:
    """In metres, and infinite where a row gives none."""
    depth = np.full(len(table.frame), np.inf)
    if column is None:
        return depth
    numbers = read_numbers(table, column, log, suffixed=True)
    written, is_fema = numbers.values, profile_of(table, USE) is not None
    is_none = (
        numbers.cells.is_missing | (written < 0) | (written > 1e18) | np.isin(written, NO_DATA)
    )
    if is_fema or not (written[~is_none] != 0).any():  # A shapefile writes 0 for a blank.
        is_none |= written == 0
    if of_units := table.called("lenunit"):
        log.roles[table.name, of_units] = "depth_unit"
    units = np.array([unit_called(each) for each in table.texts(of_units)], object)
    is_bare = ~is_none & (units == "") & ~table.frame.index.isin(numbers.suffixes.index)
    is_in_feet = is_fema or "foot" in crs.axis_info[0].unit_name.casefold()
    usual = log.settings.depth_unit or ("ft" if is_in_feet else "m")
    if is_bare.any() and not (log.settings.depth_unit or header_of(column, "length").unit):
        other = "m" if is_in_feet else "ft"
        log.note(
            "depth_unit",
            f'In {table.name}, "{column}" names no unit, and is read in {usual}.',
            change_setting(f"Read it in {other}", "depth_unit", other),
            confirming(change_setting("Confirm its unit", "depth_unit", usual)),
            chance=0.3,
        )
    units[units == ""] = usual
    for unit in sorted(set(units[~is_none])):
        rows = ~is_none & (units == unit)
        depth[rows] = read_amounts(table.take(rows), column, log, unit=unit) * METRES[unit]
    return np.where(np.isnan(depth), np.inf, depth.round(6))
