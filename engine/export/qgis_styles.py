"""Default styles inside a GeoPackage, so that QGIS opens it in the page's colours."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from typing import NamedTuple

import pandas as pd

from ..io.project_list import PLAN_SHEET
from ..presentation.geometry import BLUES, OUT_OF_REACH, RAMP_EDGES
from .templating import render

_PROJECT, _OTHER = "#f0801a", "#8b949b"
_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME);
INSERT INTO gpkg_contents (table_name, data_type, identifier)
    VALUES ('layer_styles', 'attributes', 'layer_styles');
"""
_ROW = """
INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, useAsDefault)
SELECT '', '', table_name, column_name, 'River Explorer', ?, 1
FROM gpkg_geometry_columns WHERE table_name = ?
"""


class _Rule(NamedTuple):
    """An entry of the legend. Later ones are drawn on top."""

    label: str
    where: str
    """A QGIS expression. It names only our own columns, so no text of a user's is evaluated."""
    colour: str
    millimetres: float
    shape: str = "circle"


def with_styles(geopackage: bytes, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A GeoPackage with a style for each layer. `tables` are what was written to it, by title."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(geopackage)
        database.executescript(_TABLE)
        for title, table in tables.items():
            names = [f"nullif(\"{name}\", '')" for name in ("name", "id") if name in table]
            style = render(
                "style.qml",
                rules=_rules(title, table),
                is_line="geometry" in table,
                label=f"coalesce({', '.join(names)})" if names and title != "Stretches" else "",
                # Where there are many labels, they wait until the map is zoomed in.
                labels_from=0 if title == PLAN_SHEET else 60_000,
            )
            database.execute(_ROW, (str(style), title.lower()))
        return database.serialize()


def _rules(title: str, table: pd.DataFrame) -> list[_Rule]:
    project = _Rule("In the plan", "TRUE", _PROJECT, 1.4 if "geometry" in table else 4, "diamond")
    if title in (PLAN_SHEET, "Stretches"):
        return [project]
    if title == "Streams":
        is_resident, has_shut = "connected_after" in table, "out_of_reach" in table
        column, words = ("connected", "Connected to") if is_resident else ("reach", "Reached by")
        shut = '"out_of_reach"' + ' AND "connected_after" = 0' * is_resident
        edges = (0, *RAMP_EDGES, 1)
        return [_Rule("Out of reach, whatever is fixed", shut, OUT_OF_REACH, 0.3)] * has_shut + [
            _Rule(
                f"{words} {low:.0%} to {high:.0%}",
                _between(f"{column}_after", low, high, high == 1) + f" AND NOT ({shut})" * has_shut,
                colour,
                0.3 + 0.4 * low,
            )
            for colour, low, high in zip(BLUES, edges, edges[1:], strict=False)
        ]
    if title != "Barriers":
        return [_Rule(title, "TRUE", _OTHER, 2)]
    gains = table["gain_alone"][table["gain_alone"] > 0]
    steps = sorted({float(f"{each:.2g}") for each in gains.quantile([0.5, 0.8, 0.95]).dropna()})
    rules = [_Rule("Gains nothing alone", 'coalesce("gain_alone", 0) <= 0', _OTHER, 1.4)]
    for at, (low, high) in enumerate(zip([0, *steps], [*steps, 0], strict=True)):
        where = _between("gain_alone", low, high, not high) + ' AND "gain_alone" > 0'
        words = f"{low:,g} to {high:,g}" if high else f"{low:,g} or more"
        rules.append(_Rule(f"Gains {words} alone", where, BLUES[at + 1], 1.8 + 0.6 * at))
    return rules + [project._replace(where='"in_plan"')] * ("in_plan" in table)


def _between(column: str, low: float, high: float, is_last: bool) -> str:
    return f'"{column}" >= {low}' + f' AND "{column}" < {high}' * (not is_last)
