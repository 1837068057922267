"""Flood depths, as they come from a raster that was sampled along the roads."""

from dataclasses import replace

import numpy as np

from ....core.errors import counted
from ....core.remedies import change_setting
from ....runtime.arrays import Flags, Floats
from ...tables.numbers import read_numbers
from ...tables.values import read_amounts
from ..assembly import Sheet

NO_DATA = (9_999, 32_767, 65_535, 99_999)
"""Marks for an empty cell of a raster, besides those below 0 and the largest floats."""
_DEEPER_THAN_IS_DRIVEN = 1.0


def read_depths(sheet: Sheet) -> Floats:
    """In metres, if the column names a unit; 0 where the raster had no data, and NaN if blank."""
    if "depth" not in sheet:
        return np.full(len(sheet), np.nan)
    table, column, log = sheet.table, sheet.found["depth"], sheet.log
    written = read_numbers(table, column, log).values
    is_dry = (written < 0) | (written > 1e18) | np.isin(written, NO_DATA)
    is_dry |= np.isin(np.char.lower(sheet.texts("depth").astype(str)), ("nan", "nodata", "-inf"))
    depth = np.zeros(len(sheet))
    wet = replace(table, frame=table.frame[~is_dry], geometry=None)
    depth[~is_dry] = read_amounts(wet, column, log, unit="m")
    if is_dry.any():
        log.assume(
            f'A "{column}" that is below 0, or marks no data, is dry '
            f"({counted(is_dry.sum(), 'row')} of {table.name})."
        )
    log.assume(
        f"A road under water deeper than {log.settings.closing_depth:g} is closed, unless a bridge."
    )
    _doubt_the_limit(sheet, written, depth, ~is_dry & (written > 0))
    return depth


def _doubt_the_limit(sheet: Sheet, written: Floats, depth: Floats, is_wet: Flags) -> None:
    """A limit that nobody could drive through in metres was meant in the column's own unit."""
    limit, column = sheet.log.settings.closing_depth, sheet.found["depth"]
    metres = float(np.median(depth[is_wet] / written[is_wet])) if is_wet.any() else 1.0
    if limit >= _DEEPER_THAN_IS_DRIVEN and metres < 1:
        sheet.log.note(
            "closing_depth",
            f'"{column}" was turned into metres, so roads close only under {limit:g} m of water.',
            change_setting("Give that depth in metres", "closing_depth", f"{limit * metres:.4g}"),
        )
