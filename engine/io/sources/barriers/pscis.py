"""British Columbia's Provincial Stream Crossing Inventory System, and bcfishpass's crossings."""

from dataclasses import replace

import numpy as np

from ....runtime.geodata import pyproj
from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import with_cells, words_in
from ...tables.points import lon_lat_of
from ..profile import column_in
from .surveys import dates_in, numbers_in, one_row_each

_ID = "streamcrossingid streamcro pscisid"
_RESULT = "currentbarrierresultcode barrierresultcode barrierresult currentba barrierre"
_WORDS = {"barrier": 0.0, "potential": 0.5}
_UNIMPORTANT = (
    f"{_RESULT} utmzone currentpscisstatus pscisstatus currentbarrierdescription "
    "barrierresultdescription ftenlifecyclestatuscode"
)


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """A crossing has a row for each time that it was assessed."""
    dates = dates_in(table, column_in(table, "assessmentdate assmtdate date"))
    rows = one_row_each(table, column_in(table, _ID), [dates], "the latest assessment", log)
    return _in_degrees(table.take(rows), log)


def _in_degrees(table: Table, log: ImportLog) -> Table:
    """A table gives each place in its own UTM zone, and the province spans five."""
    names = [column_in(table, n) for n in ("utmzone", "utmeasting easting", "utmnorthing northing")]
    is_placed = table.geometry is not None or column_in(table, "lon lng long longitude")
    if is_placed or not all(names) or table.source.crs or log.settings.crs:
        return table
    zones, *xy = (numbers_in(table, name) for name in names)
    lon_lat = np.full((len(zones), 2), np.nan)
    for zone in range(7, 12):
        rows = (zones == zone) & (np.minimum(*xy) > 0)
        if rows.any():
            lon_lat[rows] = lon_lat_of(
                np.column_stack(xy)[rows], pyproj.CRS.from_epsg(26900 + zone)
            )
    log.assume(f"The places in {table.name} are in each row's UTM zone, on NAD83.")
    return replace(table, frame=table.frame.assign(lon=lon_lat[:, 0], lat=lon_lat[:, 1]))


def modelled_as_unknown(table: Table, use: str, log: ImportLog) -> Table:
    """Where a road meets a stream on the map, and no one has looked, POTENTIAL is a guess."""
    column = column_in(table, "barrierstatus barrierst")
    sources = words_in(table, column_in(table, "crossingsource crossings"))
    is_guess = (sources == "modelled crossings") & (words_in(table, column) == "potential")
    return _in_degrees(with_cells(table, column, is_guess, "unknown") if column else table, log)
