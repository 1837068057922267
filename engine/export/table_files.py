"""Tables to files, in which users' text stays text."""

import io
import json
import os
import re
import secrets
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, quoted
from ..core.problem import Problem
from ..core.project_table import wrapped
from ..io.formats.formula_guard import guarded
from ..io.tables.crs import LON_LAT
from ..runtime.geodata import shapely
from .qgis_styles import with_styles

if TYPE_CHECKING:
    import geopandas as gpd

Sections = Mapping[str, list[tuple[str, Any]]]
"""What a file should say about itself: headings, each over (label, value) rows."""

MAP_FORMATS = (".geojson", ".gpkg")
FORMATS = (".csv", ".xlsx", *MAP_FORMATS)
_MOST_SHEET_ROWS = 1_048_575


def check_format(path: Path, formats: tuple[str, ...] = FORMATS) -> None:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path.name} must end in one of {quoted(formats)}.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")


def check_located(problem: Problem) -> None:
    if problem.sites["lon"].isna().all():
        raise InputError("This study has no coordinates to put on a map. Export CSV or xlsx.")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Write to the path yielded; `path` then appears complete, or stays as it was."""
    # Not in a temporary folder: on Windows a file keeps that folder's owner-only permissions.
    draft = path.parent / f".writing-{secrets.token_hex(6)}"
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as fault:
        is_held = isinstance(fault, PermissionError) and fault.filename2  # Of the renaming.
        remedy = " If it is open in Excel or another program, close it." if is_held else ""
        raise InputError(f"{path} cannot be written: {fault.strerror}.{remedy}") from fault
    finally:
        with suppress(OSError):
            draft.unlink()


def write_table(
    table: pd.DataFrame,
    path: Path,
    title: str,
    about: Sections,
    theirs: Collection[str] = (),
    more: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """The ending picks the format. Map formats take a column geometry, or else lon and lat.

    `theirs` names the user's own columns, which get none of our number formats. `more` holds
    a workbook's further sheets, or a GeoPackage's further layers, by title.
    """
    check_format(path)
    if "lon" in table:
        table = table.assign(lon=wrapped(table["lon"].to_numpy(float)))
    # Made in memory, because xlsxwriter and GDAL each report a full disk in their own way.
    content = {
        ".csv": lambda: _csv(table, about),
        ".xlsx": lambda: _xlsx({title: table, **(more or {})}, about, theirs),
        ".geojson": lambda: _geojson(table, about),
        ".gpkg": lambda: _geopackage({title: table, **(more or {})}, about),
    }[path.suffix.lower()]()
    with whole_file(path) as draft:
        draft.write_bytes(content)


def _csv(table: pd.DataFrame, about: Sections) -> bytes:
    """CSV has no place for remarks, so the first row carries them in a last column."""
    notes = " ".join(str(value) for _, value in about.get("Assumptions", []))
    if notes and len(table):
        table = table.assign(plan_notes=[notes] + [""] * (len(table) - 1))
    safe = table.astype(object).map(guarded).rename(columns=guarded)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel needs a byte-order mark to read accents; other programs are happier without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _xlsx(tables: Mapping[str, pd.DataFrame], about: Sections, theirs: Collection[str]) -> bytes:
    import xlsxwriter

    if (rows := max(map(len, tables.values()))) > _MOST_SHEET_ROWS:
        raise InputError(f"{rows:,} rows are more than a sheet holds. Write CSV instead.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "valign": "top"})
        for title, table in tables.items():
            sheet = book.add_worksheet(title)
            for column, (name, cells) in enumerate(table.items()):
                code = "General" if name in theirs else _number_format(str(name), cells)
                shown = book.add_format({"num_format": code})
                longest = max(
                    [len(str(name)), *(len(c) for c in cells.head(200) if isinstance(c, str))]
                )
                sheet.set_column(column, column, min(max(longest + 3, 12), 45), shown)
                _write_cell(sheet, 0, column, name, bold)
                for row, cell in enumerate(cells.tolist(), start=1):
                    _write_cell(sheet, row, column, cell)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
        if about:
            sheet, row = book.add_worksheet("About"), 0
            prose = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
            sheet.set_column(0, 0, 26, prose)
            sheet.set_column(1, 1, 100, prose)
            for heading, entries in about.items():
                _write_cell(sheet, row, 0, heading, bold)
                for offset, (label, value) in enumerate(entries, start=1):
                    _write_cell(sheet, row + offset, 0, label)
                    _write_cell(sheet, row + offset, 1, value)
                row += len(entries) + 2
    return content.getvalue()


def _number_format(name: str, cells: "pd.Series[Any]") -> str:
    if name.startswith(("passability", "reach", "survival", "share_of")):
        return "0.0%"
    if name.endswith(("_km", "_miles", "_habitat")) or name in ("gain_alone", "adds_to_plan"):
        return "#,##0.00"
    if name in ("cost", "budget", "least_budget") and len(cells):
        return "#,##0" if cells.max() >= 1000 else "General"
    return (
        "#,##0.00" if name.startswith(("habitat", "loss", "value", "bound", "gain")) else "General"
    )


def _write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if pd.isna(cell) is True or cell == "":
        return
    # A spreadsheet keeps fifteen digits of a number.
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e15:
        sheet.write_number(row, column, cell, style)
    elif str(cell).startswith("<r>"):  # xlsxwriter would take it for its own markup.
        sheet.write_rich_string(row, column, "<", "r", cell[2:])
    else:
        sheet.write_string(row, column, str(cell), style)


def _features(table: pd.DataFrame) -> Any:
    table = table.astype({name: str for name in table if table[name].dtype == object})
    return table if "geometry" in table else as_points(table)


def _geojson(table: pd.DataFrame, about: Sections) -> bytes:
    document = _features(table).to_geo_dict(drop_id=True)
    document["about"] = {heading: _by_label(entries) for heading, entries in about.items()}
    return json.dumps(document, ensure_ascii=False, default=str).encode()


def _geopackage(tables: Mapping[str, pd.DataFrame], about: Sections) -> bytes:
    """Metadata has no sections, so a label that several of them use gets its heading too."""
    rows = [(heading, *entry) for heading, entries in about.items() for entry in entries]
    uses = Counter(label for _, label, _ in rows)
    # GDAL ends a label at "=" or ":".
    remarks = [
        (re.sub("[=:]", " ", f"{heading}, {label}" if uses[label] > 1 else label), str(value))
        for heading, label, value in rows
    ]
    # GDAL adds no layer to a file in memory, so only a single one is made there.
    with tempfile.TemporaryDirectory() if len(tables) > 1 else nullcontext() as folder:
        content = Path(folder, "layers.gpkg") if folder else io.BytesIO()
        for title, table in tables.items():
            features = _features(table)
            is_multi = (features.geom_type == "MultiLineString").any()
            lines = "MultiLineString" if is_multi else "LineString"
            features.to_file(
                content,
                driver="GPKG",
                layer=title.lower(),
                geometry_type=lines if "geometry" in table else "Point",
                promote_to_multi=bool(is_multi),
                dataset_options={"VERSION": "1.2"},  # QGIS with an older GDAL warns of newer ones.
                layer_metadata=_by_label(remarks) or None,
            )
        plain = content.read_bytes() if isinstance(content, Path) else content.getvalue()
    return with_styles(plain, tables)


def _by_label(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    """A repeated label gets a number. As in GDAL, letter case does not tell labels apart."""
    labelled, uses = {}, Counter[str]()
    for label, value in entries:
        uses[label.lower()] += 1
        labelled[f"{label} ({uses[label.lower()]})" if uses[label.lower()] > 1 else label] = value
    return labelled


def as_points(table: pd.DataFrame) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    lon_lat = table[["lon", "lat"]].to_numpy(float)
    points = np.where(np.isnan(lon_lat[:, 0]), None, shapely.points(lon_lat))
    return gpd.GeoDataFrame(table, geometry=points, crs=LON_LAT)
