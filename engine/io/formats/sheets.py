"""The cells of a workbook's sheets: xlsx, ods and xls. Links to other files are not followed."""

import json
import re
import subprocess
import sys
import zipfile
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element

from ...core.errors import counted
from ..log import ImportLog
from . import limits
from .archives import check_size, packed_xml
from .decoding import parse_xml
from .geodata import reading
from .grids import ROWS_SEARCHED_FOR_HEADER, Row, trimmed

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_LAST_COLUMN = 2**14
_LETTERS_PER_CELL = 32
# A damaged file can make calamine abort its process, and a far-away cell makes it fill all the
# space up to there, so it is given a process of its own with only so much memory.
_READ_XLS = """
import contextlib, json, sys
from python_calamine import CalamineWorkbook
with contextlib.suppress(ImportError, ValueError):
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
def filled(sheet):
    for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if row.count("") < len(row):
            yield number, [(at, cell) for at, cell in enumerate(row) if cell != ""]
sheets = map(book.get_sheet_by_name, book.sheet_names)
cells = [(s.name, list(filled(s)), s.merged_cell_ranges) for s in sheets]
json.dump(cells, sys.stdout, default=str)
"""


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1 and columns from 0, and the ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    rows: list[Row]
    """Those that hold anything."""
    merges: list[Merge]


@dataclass
class _Grid:
    """Lays out the rows of one workbook, all of whose sheets share the limit on cells."""

    path: Path
    size: int = 0

    def rows(self, number: int, cells: dict[int, Any], copies: int = 1) -> list[Row]:
        """`cells` are by column. A row ends at its last value, and a blank one is left out."""
        width = max((at + 1 for at, cell in cells.items() if cell != ""), default=0)
        if not width:
            return []
        letters = sum(len(cell) for cell in cells.values() if isinstance(cell, str))
        self.size += copies * (width + letters // _LETTERS_PER_CELL)
        limits.check_cells(self.path, self.size)
        values = [cells.get(at, "") for at in range(width)]
        return [(number + copy, values) for copy in range(copies)]


def read_sheets(path: Path, log: ImportLog, name: str | None = None) -> dict[str, Sheet]:
    """The named sheet whole, or else at least the first rows of each.

    The content decides the format, since workbooks are often saved under another's ending.
    """
    with reading(path, f"is not a readable {path.suffix.lower()[1:]} workbook"):
        with path.open("rb") as file:
            if file.read(4) == _XLS_SIGNATURE:
                return _xls(path)
        with zipfile.ZipFile(path) as archive:
            if "content.xml" in archive.namelist():
                return _ods(path, log)
            _check_xlsx(path, archive)
        return _xlsx(path, log, name)


def _xls(path: Path) -> dict[str, Sheet]:
    grid, size = _Grid(path), path.stat().st_size
    limits.check_bytes(path.name, size, limits.MOST_TEXT_BYTES)
    command = [sys.executable, "-P", "-c", _READ_XLS, str(2**30 + 200 * size)]
    done = subprocess.run(command, input=path.read_bytes(), capture_output=True, check=False)
    if done.returncode:
        raise ValueError("it is damaged, locked with a password, or has cells far from its table.")
    return {
        name: Sheet(
            [
                row
                for number, cells in rows
                for row in grid.rows(number, {at: _plain_value(cell) for at, cell in cells})
            ],
            [Merge(top + 1, left, low + 1, right) for (top, left), (low, right) in merges or ()],
        )
        for name, rows, merges in json.loads(done.stdout)
    }


def _plain_value(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return trimmed(cell) if isinstance(cell, str) else cell


def _ods(path: Path, log: ImportLog) -> dict[str, Sheet]:
    root = parse_xml(path.name, packed_xml(path, r"content\.xml")["content.xml"], log)
    tables, grid = root.findall("body/spreadsheet/table"), _Grid(path)
    return {table.get("name", ""): _ods_sheet(grid, table) for table in tables}


def _ods_sheet(grid: _Grid, table: Element) -> Sheet:
    sheet, number = Sheet([], []), 1
    for row in table.iter("table-row"):
        values: dict[int, Any] = {}
        column = 0
        for cell in row:
            repeats = _count(cell, "columns-repeated")
            rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if rows * columns > 1:
                sheet.merges.append(Merge(number, column, number + rows - 1, column + columns - 1))
            if cell.tag == "table-cell" and (value := _ods_value(cell)) != "":
                if column + repeats > _LAST_COLUMN:
                    limits.check_columns(grid.path.name, column + repeats)
                values |= dict.fromkeys(range(column, column + repeats), value)
            column += repeats
        repeats = _count(row, "rows-repeated")
        if values:
            count = len(sheet.rows) + repeats - ROWS_SEARCHED_FOR_HEADER
            limits.check_features(grid.path.name, count)
            sheet.rows.extend(grid.rows(number, values, repeats))
        number += repeats
    return sheet


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"number-{what}", 1)))


def _ods_value(cell: Element) -> Any:
    for gap in (*cell.iter("s"), *cell.iter("tab"), *cell.iter("line-break")):
        gap.text = " "
    shown = trimmed("\n".join("".join(line.itertext()) for line in cell.findall("p")))
    kind = cell.get("value-type")
    if kind in ("float", "percentage", "currency") and not re.fullmatch(r"0\d+", shown):
        return _plain_value(float(cell.attrib["value"]))
    if kind == "boolean":
        return cell.get("boolean-value") == "true"
    return cell.get("date-value") or shown or cell.get("string-value", "")


def _check_xlsx(path: Path, archive: zipfile.ZipFile) -> None:
    check_size(path.name, archive, limits.MOST_TEXT_BYTES)
    limits.check_tags(path.name, map(archive.open, archive.infolist()))
    for member in archive.infolist():
        with archive.open(member) as part:
            is_xml = member.filename.endswith((".xml", ".rels"))
            if is_xml and b"<!DOCTYPE" in part.read(2**16).replace(b"\0", b""):
                raise ValueError("it declares a document type, which could name other files.")
        could_be_long = member.file_size > len("<row><c/></row>") * limits.MOST_FEATURES
        if could_be_long and "worksheets/" in member.filename:
            with archive.open(member) as sheet:
                limits.check_features(path.name, _filled_rows(sheet) - 1)


def _filled_rows(sheet: IO[bytes]) -> int:
    """Count the rows that hold a value in a sheet's XML, until there are too many."""
    count, rest = 0, b""
    while count <= limits.MOST_FEATURES + 1 and (chunk := sheet.read(2**20)):
        *rows, rest = (rest[-(2**20) :] + chunk).split(b"row>")
        count += sum(b"v>" in row or b"is>" in row for row in rows)
    return count


def _xlsx(path: Path, log: ImportLog, name: str | None) -> dict[str, Sheet]:
    import openpyxl
    from openpyxl.cell.read_only import ReadOnlyCell

    def opened(file: IO[bytes], *, results: bool) -> Any:
        book = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs write a wrong size, where reading would stop.
            # openpyxl would pad a row out to its last cell, even one that is only styled.
            sheet._get_row = lambda row, *_, of=sheet: [ReadOnlyCell(of, **cell) for cell in row]  # noqa: SLF001
        return closing(book)

    grid = _Grid(path)
    with path.open("rb") as file, opened(file, results=True) as book:
        if name is None:
            return {sheet.title: Sheet(_head(grid, sheet), []) for sheet in book.worksheets}
        with path.open("rb") as again, opened(again, results=False) as formulas:
            rows = _cells(grid, book[name], formulas[name], log)
        return {name: Sheet(rows, _xlsx_merges(book[name]))}


def _head(grid: _Grid, sheet: Any) -> list[Row]:
    rows = enumerate(sheet.iter_rows(max_row=ROWS_SEARCHED_FOR_HEADER), start=1)
    return [row for number, cells in rows for row in grid.rows(number, _by_column(cells))]


def _by_column(cells: Any) -> dict[int, Any]:
    return {cell.column - 1: _cell_value(cell) for cell in cells}


def _xlsx_merges(sheet: Any) -> list[Merge]:
    from openpyxl.utils import range_boundaries

    ranges: set[bytes] = set()
    # openpyxl tells of merged cells only if it holds the whole workbook in memory.
    with sheet._get_source() as xml:  # noqa: SLF001
        text = b""
        while chunk := xml.read(2**20):
            text = text[-100:] + chunk
            ranges.update(_MERGE.findall(text))
    corners = (range_boundaries(each.decode()) for each in ranges)
    return sorted(Merge(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners)


def _cells(grid: _Grid, sheet: Any, formulas: Any, log: ImportLog) -> list[Row]:
    path, rows, unsaved = grid.path, [], []
    for number, (row, written) in enumerate(zip(sheet, formulas, strict=True), start=1):
        limits.check_features(path.name, number - ROWS_SEARCHED_FOR_HEADER)
        if not row:
            continue
        unsaved += [
            raw.coordinate
            for cell, raw in zip(row, written, strict=True)
            if raw.data_type == "f" and cell.value is None and cell.data_type != "str"
        ]
        rows += grid.rows(number, _by_column(row))
    if unsaved:
        log.note(
            "unsaved_formulas",
            f"{path.name} has {counted(len(unsaved), 'formula')} with no saved result (the first "
            f"is {unsaved[0]}), read as blank. Open it in a spreadsheet and save it again.",
        )
    return rows


def _cell_value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # An id shown with leading zeros.
    if isinstance(value, str):
        return trimmed(value)
    return "" if value is None else value
