"""Inventories that list a crossing once for each survey: NAACC's, and British Columbia's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.cells.spellings import MISSING_WORDS
from ....runtime.arrays import Floats, Ints
from ....runtime.geodata import pyproj
from ...formats.table import Table
from ...known import WORDS
from ...log import ImportLog
from ...river.inventory.ids import content_hash
from ...river.inventory.status import is_among, words_in
from ...tables.points import lon_lat_of


def latest_naacc_surveys(table: Table, _use: str, log: ImportLog) -> Table:
    """There is a row for each pipe of each survey. One speaks for the crossing."""
    types = words_in(table, table.called("crossingtype crosstype crossingt"))
    is_gone = is_among(types, ("no crossing", "removed crossing"))
    is_gone |= is_among(words_in(table, table.called("nocrossing nocrossin")), WORDS["yes"])
    score = _numbers(table, "aquapassscore aquaticpassabilityscore aqscore aquapass")
    screen = words_in(table, table.called("aop"))
    is_screened = is_among(screen, ("no aop", "reduced aop", "full aop"))
    worth = np.select([(score >= 0) | is_gone, is_screened | (types == "bridge adequate")], [2, 1])
    dates = _dates(table, "dateobserved dateobser obsdate")
    ranks = (score, _numbers(table, "surveyid"), dates, worth)
    rule = "the latest scored survey's best score"
    return _one_row_each(table, "crossingcode crosscode crossingc", ranks, rule, log)


def latest_pscis_assessments(table: Table, _use: str, log: ImportLog) -> Table:
    ranks, rule = [_dates(table, "assessmentdate assmtdate date")], "the latest assessment"
    table = _one_row_each(table, "streamcrossingid streamcro pscisid", ranks, rule, log)
    return _in_degrees(table, log)


def modelled_as_unknown(table: Table, _use: str, log: ImportLog) -> Table:
    """Where a road meets a stream on the map, and no one has looked, POTENTIAL is a guess."""
    if column := table.called("barrierstatus barrierst"):
        sources = words_in(table, table.called("crossingsource crossings"))
        is_guess = (sources == "modelled crossings") & (words_in(table, column) == "potential")
        cells = np.where(is_guess, "unknown", table.texts(column))
        table = replace(table, frame=table.frame.assign(**{column: cells}))
    return _in_degrees(table, log)


def _in_degrees(table: Table, log: ImportLog) -> Table:
    """A table gives each place in its own UTM zone, and British Columbia spans five."""
    names = ("utmzone", "utmeasting easting", "utmnorthing northing")
    is_placed = table.geometry is not None or table.called("lon lng long longitude")
    has_zones = all(table.called(each) for each in names)
    if is_placed or not has_zones or table.source.crs or log.settings.crs:
        return table
    zones, *xy = (_numbers(table, each) for each in names)
    lon_lat = np.full((len(zones), 2), np.nan)
    for zone in range(7, 12):
        rows = (zones == zone) & (np.minimum(*xy) > 0)
        if rows.any():
            crs = pyproj.CRS.from_epsg(26900 + zone)
            lon_lat[rows] = lon_lat_of(np.column_stack(xy)[rows], crs)
    log.assume(f"The places in {table.name} are in each row's UTM zone, on NAD83.", "profile")
    return replace(table, frame=table.frame.assign(lon=lon_lat[:, 0], lat=lon_lat[:, 1]))


def _one_row_each(
    table: Table, id_names: str, ranks: Sequence[Floats | Ints], rule: str, log: ImportLog
) -> Table:
    """For each id, the row that ranks highest. The last rank counts most."""
    ids = table.texts(table.called(id_names))
    if len(set(ids)) == len(ids):
        return table
    order = np.lexsort((content_hash(table.frame), *ranks))[::-1]
    has_id = np.array([each.casefold() not in MISSING_WORDS for each in ids[order]], bool)
    extra = pd.Series(ids[order]).duplicated().to_numpy() & has_id
    for crossing, count in sorted(pd.Series(ids[order][extra]).value_counts().items()):
        message = f"{crossing} has {count + 1} rows; {rule} is used."
        log.note_at("merged_rows", message, (None, None), str(crossing))
    return table.take(np.sort(order[~extra]))


def _numbers(table: Table, names: str) -> Floats:
    """−1 stands for none."""
    return np.nan_to_num(table.column(table.called(names), small=True).numbers, nan=-1)


def _dates(table: Table, names: str) -> Floats:
    """Numbers in the order of the dates. A spreadsheet or a map service may give numbers itself."""
    numbers, column = _numbers(table, names), table.called(names)
    texts = pd.Series(np.where(numbers < 0, table.texts(column), ""), dtype=str)
    dates = pd.to_datetime(texts, errors="coerce", format="mixed", utc=True)
    days = (dates - pd.Timestamp("1899-12-30", tz="UTC")).dt.days
    return np.where(dates.isna(), numbers, days.to_numpy(float))
