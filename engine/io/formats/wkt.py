"""Geometry that a table holds in a column, as WKT, EWKT or WKB."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.spellings import MISSING_WORDS
from ...core.errors import InputError, quoted
from ...runtime.geodata import shapely
from ..known import LISTS
from ..log import ImportLog
from ..tables.roles import ALIASES, plain
from . import limits
from .geodata import flat_but_for_lines
from .table import Table

_TEXT = re.compile(
    r"(?i)\s*(?:SRID=(\d+);\s*)?(?=(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM?|M)?\s*(?:\(\s*[-+.\d(PLM]|EMPTY))"
)
_HEX = re.compile(r"(?i)(?:\\x|0x)?((?:01[0-9a-f]{4}00[02468ace]0|00[02468ace]000)[0-9a-f]{32,})")
# The header of a collection in WKB, in either byte order. GEOS may recurse into these unchecked.
_NESTED = re.compile(
    rb"(?s)\x01(?:[\x04-\x0c]\0|[\xec-\xf4]\x03|[\xd4-\xdc]\x07|[\xbc-\xc4]\x0b)\0...\0\0"
    rb"|\0.\0\0[\x04-\x0c]\0\0..\0.\0\0[\x04-\x0c]"
)
_ROWS_SAMPLED = 200


def with_geometry(table: Table, log: ImportLog, wanted: str) -> Table:
    """The table with its column of shapes, if it has one, as its geometry."""
    names = [name for name in table.frame if _holds_shapes(table.frame[name])]
    if not names:
        return table
    usual = [name for name in names if plain(name) in LISTS["shapes"]]
    name = (usual or names)[0]
    cells = table.frame[name]
    shapes = np.array([_shape(cell) for cell in cells], dtype=object)
    are_lines_needed = wanted == "Line" and (shapely.get_dimensions(shapes) == 1).any()
    if _has(table, "lon") and _has(table, "lat") and not are_lines_needed:
        return table
    crs = _crs(table, shapes)
    is_linked = _has(table, "downstream_id") or (_has(table, "from") and _has(table, "to"))
    if is_linked and not (crs or table.source.crs):
        log.note("reading", f'{table.name}: the shapes in "{name}" have no CRS and were not used.')
        return table
    for row, cell in cells[shapely.is_missing(shapes)].dropna().items():
        if str(cell).casefold() not in MISSING_WORDS:
            cut = " A spreadsheet cuts cells at 32,767 characters." * (len(str(cell)) > 32_000)
            log.fault(table, row, name, f'"{str(cell)[:40]}" is not a whole WKT or WKB shape.{cut}')
    log.faults.raise_any()
    others = f", not from {quoted([each for each in names if each != name])}" * (len(names) > 1)
    system = f", as {crs}" if crs and not table.source.crs else ""
    log.note(
        "shapes_column" if others and len(usual) != 1 else "reading",
        f'{table.name}: shapes were read from the column "{name}"{system}{others}.',
    )
    shapes[shapely.is_empty(shapes)] = None
    frame, shapes = table.frame.drop(columns=name), flat_but_for_lines(shapes)
    return replace(table, frame=frame, geometry=shapes, crs=crs, shapes_from=name)


def _has(table: Table, role: str) -> bool:
    return not {plain(role), *ALIASES[role].split()}.isdisjoint(map(plain, table.frame))


def _holds_shapes(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return False
    is_usual = plain(column.name) in LISTS["shapes"]
    cells = (column if is_usual else column.iloc[:_ROWS_SAMPLED]).dropna()
    sample = [cell for cell in cells.tolist() if isinstance(cell, str | bytes) and cell]
    if is_usual:
        return any(_shape(cell) is not None for cell in sample[:_ROWS_SAMPLED])
    sample = sample[:9]
    return 2 * sum(_shape(cell) is not None for cell in sample) > len(sample)


def _shape(cell: Any) -> Any:
    if isinstance(cell, str) and (digits := _HEX.fullmatch(cell)) and len(cell) % 2 == 0:
        cell = bytes.fromhex(digits[1])
    try:
        if isinstance(cell, bytes):
            is_deep = len(_NESTED.findall(cell)) > limits.MOST_NESTING
            return None if is_deep else shapely.from_wkb(cell, on_invalid="ignore")
        if isinstance(cell, str) and (start := _TEXT.match(cell)):
            if cell.upper().count("COLLECTION") > limits.MOST_NESTING:
                return None
            shape = shapely.from_wkt(cell[start.end() :], on_invalid="ignore")
            return shapely.set_srid(shape, int(start[1][:9])) if start[1] else shape
    except NotImplementedError:  # Shapely has no curves.
        pass
    return None


def _crs(table: Table, shapes: Any) -> str | None:
    codes = {int(code) for code in np.unique(shapely.get_srid(shapes)) if code > 0}
    if len(codes) > 1:
        raise InputError(f"{table.name} mixes coordinate systems. Export it in one.")
    if codes:
        return f"EPSG:{codes.pop()}"
    # Either order is let through, so that swapped axes get their own message.
    sizes = np.abs(shapely.get_coordinates(shapes))
    return "EPSG:4326" if len(sizes) and np.median(sizes.max(axis=1)) <= 180 else None
