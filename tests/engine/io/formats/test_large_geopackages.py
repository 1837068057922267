"""Arrow reads large GeoPackages of lines, and must give just what the usual way gives."""

import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from river_explorer.engine import InputError
from river_explorer.engine.io.formats import geodata
from river_explorer.engine.io.formats.opening import read_table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.study.study import Source


def shape(kind, *numbers, points):
    """As a GeoPackage stores it, in SQL."""
    wkb = struct.pack(f"<BII{len(numbers)}d", 1, kind, points, *numbers)
    return f"x'{(b'GP' + struct.pack('<BBi', 0, 1, 32618) + wkb).hex()}'"


CHANGES = {
    "as written": ("name = name", True),
    "no shape": ("geom = NULL", True),
    "heights": (f"geom = {shape(1002, 0, 0, 5, 1, 1, 4, points=2)}", True),
    "text among numbers": ("area = 'large', code = '12a'", True),
    "a long id": ("gaps = 9007199254740993", True),
    "measures": (f"geom = {shape(2002, 0, 0, 5, 1, 1, 4, points=2)}", False),
    "an arc": (f"geom = {shape(8, 0, 0, 1, 1, 2, 0, points=3)}", False),
    "one point": (f"geom = {shape(2, 0, 0, points=1)}", False),
    "broken text": ("name = CAST(x'41e9' AS TEXT)", False),
}


def reading(path):
    try:
        table = read_table(Source(path), ImportLog())
    except InputError as fault:
        return pd.DataFrame(), str(fault)
    return table.frame, (table.crs, shapely.to_wkb(table.geometry).tolist())


@pytest.mark.parametrize(("change", "suits_arrow"), CHANGES.values(), ids=CHANGES)
def test_both_ways_give_the_same_table(change, suits_arrow, tmp_path, monkeypatch):
    columns = {"name": ["Å", "", None], "code": [1, 2, 3], "area": [0.1, None, 3], "empty": None}
    columns["gaps"] = pd.array([1, 2, None], "Int64")
    lines = shapely.linestrings([[(0, y), (1, y)] for y in range(3)])
    path = tmp_path / "lines.gpkg"
    gpd.GeoDataFrame(columns, geometry=lines, crs=32618).to_file(path, SPATIAL_INDEX="NO", FID="no")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE lines SET {change} WHERE no = 2")
    expected, drawn = reading(path)
    monkeypatch.setattr(geodata, "_MANY_FEATURES", 1)
    frame, shapes = reading(path)
    pd.testing.assert_frame_equal(frame, expected)
    assert shapes == drawn
    with geodata.reading(path):
        by_arrow = geodata._by_arrow(path, "lines", pyogrio.read_info(path))
    assert (by_arrow is not None) == suits_arrow
