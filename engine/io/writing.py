"""Tables to files, in which users' text stays text."""

import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, quoted

Sections = Mapping[str, list[tuple[str, Any]]]
"""What a file should say about itself: headings, each over (label, value) rows."""

MAP_FORMATS = (".geojson", ".gpkg")
FORMATS = (".csv", ".xlsx", *MAP_FORMATS)
_LOOKS_LIKE_FORMULA = re.compile(r"\s*[=@]|[\t\r]|\s*[+-](?!\d+\.?\d*$)")
_MOST_SHEET_ROWS = 1_048_575


def check_format(path: Path, formats: tuple[str, ...] = FORMATS) -> None:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path.name} must end in one of {quoted(formats)}.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Write to the path yielded; `path` then appears complete, or stays as it was."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            yield Path(folder) / path.name
            with (Path(folder) / path.name).open("r+b") as file:
                os.fsync(file.fileno())
            (Path(folder) / path.name).replace(path)
    except OSError as fault:
        raise InputError(f"{path} cannot be written: {fault.strerror}.") from None


def write_table(table: pd.DataFrame, path: Path, title: str, about: Sections) -> None:
    """The ending picks the format. Map formats take their points from the columns lon and lat."""
    check_format(path)
    writers = {".csv": _csv, ".xlsx": _xlsx, ".geojson": _geojson, ".gpkg": _geopackage}
    with whole_file(path) as draft:
        writers[path.suffix.lower()](table, draft, title, about)


def unguarded(text: str) -> str:
    """A cell of our own CSV, as it was before it was guarded."""
    return text[1:] if text[:1] == "'" and _LOOKS_LIKE_FORMULA.match(text[1:]) else text


def _guarded(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _LOOKS_LIKE_FORMULA.match(cell) else cell


def _csv(table: pd.DataFrame, path: Path, title: str, about: Sections) -> None:
    """CSV has no place for remarks, so the first row carries them in a last column."""
    notes = " ".join(str(value) for _, value in about.get("Assumptions", []))
    if notes and len(table):
        table = table.assign(plan_notes=[notes] + [""] * (len(table) - 1))
    safe = table.astype(object).map(_guarded).rename(columns=_guarded)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel needs a byte-order mark to read accents; other programs are happier without one.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _xlsx(table: pd.DataFrame, path: Path, title: str, about: Sections) -> None:
    import xlsxwriter

    if len(table) > _MOST_SHEET_ROWS:
        raise InputError(f"{len(table):,} rows are more than a sheet holds. Write CSV instead.")
    with xlsxwriter.Workbook(path) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True})
        for style in (bold, wrapped):
            style.set_align("top")
        sheet = book.add_worksheet(title)
        for column, (name, cells) in enumerate(table.items()):
            shown = book.add_format({"num_format": _number_format(str(name), cells)})
            longest = max(
                [len(str(name)), *(len(c) for c in cells.head(200) if isinstance(c, str))]
            )
            sheet.set_column(column, column, min(max(longest + 3, 12), 45), shown)
            _write_cell(sheet, 0, column, name, bold)
            for row, cell in enumerate(cells.tolist(), start=1):
                _write_cell(sheet, row, column, cell)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
        if not about:
            return
        sheet = book.add_worksheet("About")
        wrapped.set_align("left")
        sheet.set_column(0, 0, 26, wrapped)
        sheet.set_column(1, 1, 100, wrapped)
        row = 0
        for heading, entries in about.items():
            _write_cell(sheet, row, 0, heading, bold)
            for offset, (label, value) in enumerate(entries, start=1):
                _write_cell(sheet, row + offset, 0, label)
                _write_cell(sheet, row + offset, 1, value)
            row += len(entries) + 2


def _number_format(name: str, cells: "pd.Series[Any]") -> str:
    if name.startswith(("passability", "reach", "survival")):
        return "0.0%"
    if name in ("cost", "budget") and len(cells):
        return "#,##0" if cells.max() >= 1000 else "General"
    return "#,##0.00" if name.startswith(("habitat", "loss", "value", "bound")) else "General"


def _write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if pd.isna(cell) is True or cell == "":
        return
    # A spreadsheet keeps fifteen digits of a number.
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e15:
        sheet.write_number(row, column, cell, style)
    else:
        sheet.write_string(row, column, str(cell), style)


def _points(table: pd.DataFrame) -> Any:
    from .points import as_points

    mixed = [name for name in table if table[name].dtype == object]
    return as_points(table.astype(dict.fromkeys(mixed, str)))


def _geojson(table: pd.DataFrame, path: Path, title: str, about: Sections) -> None:
    document = _points(table).to_geo_dict(drop_id=True)
    document["about"] = {heading: dict(entries) for heading, entries in about.items()}
    path.write_text(json.dumps(document, ensure_ascii=False, default=str), encoding="utf-8")


def _geopackage(table: pd.DataFrame, path: Path, title: str, about: Sections) -> None:
    remarks = {label: str(value) for entries in about.values() for label, value in entries}
    _points(table).to_file(
        path,
        driver="GPKG",
        layer=title.lower(),
        geometry_type="Point",
        layer_metadata=remarks or None,
    )
