"""Delimited text and workbooks: finding the table in a grid of cells."""

import csv
import io
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, counted
from . import limits
from .archives import check_size
from .decoding import read_text
from .graph_tables import edge_list
from .roles import KNOWN_NAMES, plain
from .study import Source
from .table import Reading, Table

_SEPARATORS = ",;\t|"
_ROWS_SEARCHED_FOR_HEADER = 40
_Row = tuple[int, Sequence[Any]]

csv.field_size_limit(2**28)


def read_delimited(source: Source, reading: Reading) -> Table:
    text = read_text(source.path, reading)
    limits.check_features(source.name, text.count("\n") - _ROWS_SEARCHED_FOR_HEADER)
    if edges := edge_list(source, text, reading):
        return edges
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _fit(text, s))
    frame = _frame(source, _split(source, text, separator), reading)
    return Table(source, frame.astype(str), separator=separator)


def sheet_names(path: Path) -> list[str]:
    book = _open_workbook(path, formulas=False)
    try:
        return [sheet.title for sheet in book.worksheets if any(map(any, _head(sheet)))]
    finally:
        book.close()


def read_sheet(source: Source, sheet_name: str, reading: Reading) -> Table:
    book, formulas = (_open_workbook(source.path, formulas=flag) for flag in (False, True))
    try:
        rows = _cells(source, book[sheet_name], formulas[sheet_name], reading)
        return Table(source, _frame(source, rows, reading))
    finally:
        book.close()
        formulas.close()


def _open_workbook(path: Path, *, formulas: bool) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path.name, archive, limits.MOST_TEXT_BYTES)
        return openpyxl.load_workbook(
            path, read_only=True, data_only=not formulas, keep_links=False
        )
    except InputError:
        raise
    except Exception as fault:  # openpyxl lets through whatever its XML and zip readers raise.
        raise InputError(f"{path.name} is not a readable xlsx workbook: {fault}") from None


def _head(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()
    return sheet.iter_rows(max_row=_ROWS_SEARCHED_FOR_HEADER, values_only=True)


def _cells(source: Source, sheet: Any, formulas: Any, reading: Reading) -> Iterator[_Row]:
    # Some programs write a wrong size, and openpyxl would stop reading there.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    unsaved = []
    for number, (row, written) in enumerate(zip(sheet, formulas, strict=True), start=1):
        limits.check_features(source.name, number)
        unsaved += [
            raw.coordinate
            for cell, raw in zip(row, written, strict=True)
            if raw.data_type == "f" and cell.value is None and cell.data_type != "str"
        ]
        values = [_cell_value(cell) for cell in row]
        if any(value != "" for value in values):
            yield number, values
    if unsaved:
        reading.note(
            "doubt",
            f"{source.name} has {counted(len(unsaved), 'formula')} with no saved result (the first "
            f"is {unsaved[0]}), read as blank. Open it in a spreadsheet and save it again.",
        )


def _cell_value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # An id shown with leading zeros.
    if isinstance(value, str):
        return _trimmed(value)
    return "" if value is None else value


def _trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff")


def _split(source: Source, text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number, last = 1, 1
    cells: list[str] = []
    for row in reader:
        cells = [_trimmed(cell) for cell in row]
        if any(cells):
            yield number, cells
        number, last = reader.line_num + 1, number
    if text.count('"') % 2 and any("\n" in cell for cell in cells):
        raise InputError(f"{source.name}, row {last}: a quotation mark is opened and never closed.")


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many known names a separator lays bare, and into how many columns it splits most rows."""
    lines = text[:200_000].splitlines()[:_ROWS_SEARCHED_FOR_HEADER]
    rows = [row for row in csv.reader(lines, delimiter=separator) if any(row)]
    widths = sorted(map(len, rows)) or [0]
    return max(map(_known_names, rows), default=0), widths[len(widths) // 2]


def _known_names(cells: Sequence[Any]) -> int:
    return len(KNOWN_NAMES.intersection(map(plain, cells)))


def _header_position(rows: list[_Row]) -> int:
    filled = [sum(cell != "" for cell in cells) for _, cells in rows]
    wide = [at for at, count in enumerate(filled) if count > 0.5 * max(filled)]
    best = max(range(len(rows)), key=lambda at: (_known_names(rows[at][1]), at in wide, -at))
    # One familiar word may be a title, or a value in the data.
    return best if _known_names(rows[best][1]) > 1 or max(filled) == 1 else wide[0]


def _frame(source: Source, rows: Iterator[_Row], reading: Reading) -> pd.DataFrame:
    head = list(itertools.islice(rows, _ROWS_SEARCHED_FOR_HEADER))
    if not head:
        raise InputError(f"{source.name} is empty.")
    position = _header_position(head)
    header_row, header = head[position]
    if position:
        reading.note(
            "reading",
            f"{source.name}: the header is row {header_row}; the text above it was passed over.",
        )
    body = [*head[position + 1 :], *rows]
    limits.check_features(source.name, len(body))
    width = len(header)
    for number, cells in body:
        if len(cells) > width and any(cell != "" for cell in cells[width:]):
            reading.faults.add(
                source.name,
                f"row {number} has {len(cells)} cells and the header {width}. Put quotation marks "
                "around values that hold the separator, and give every column a name.",
                row=number,
            )
    reading.faults.raise_any()
    frame = pd.DataFrame(
        [cells if len(cells) == width else [*cells, *[""] * width][:width] for _, cells in body],
        index=[number for number, _ in body],
        columns=distinct_names(header),
        dtype=object,
    )
    empty = [name for name, given in zip(frame, header, strict=True) if given == ""]
    return frame.drop(columns=[name for name in empty if (frame[name] == "").all()])


def distinct_names(header: Iterable[Any]) -> list[str]:
    """A repeated name gets a number in brackets, so that it still counts as the same name."""
    names: dict[str, None] = {}
    for position, cell in enumerate(header, start=1):
        name = base = str(cell).strip() or f"column {position}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
    return list(names)
