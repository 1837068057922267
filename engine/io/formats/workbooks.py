"""Finding the table in a workbook: which sheet holds it, and what its merged cells mean."""

import re
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import Any

from ...core.errors import counted
from ..known import PATTERNS
from ..log import ImportLog
from ..study.study import Source
from ..tables.roles import plain
from . import limits
from .grids import ROWS_SEARCHED_FOR_HEADER, Row, grid_frame, header_position, known_names
from .sheets import Merge, Sheet, read_sheets
from .table import Table

NOTES = "notes"
"""The kind of a sheet that holds no table of data."""
_AMOUNT = re.compile(r"\W*(?:[A-Z]{1,3}\W*)?\d[\d\s.,']*\w{0,8}\W*")
_IS_SUMMED = re.compile("cost|hab|price|length")


def sheet_kinds(path: Path) -> dict[str, str]:
    """The sheets that hold anything, each with NOTES or ""."""
    sheets = read_sheets(path, ImportLog())
    return {
        name: NOTES if _is_notes(name, sheet.rows[:ROWS_SEARCHED_FOR_HEADER]) else ""
        for name, sheet in sheets.items()
        if sheet.rows
    }


def _is_notes(name: str, head: list[Row]) -> bool:
    known = max(known_names(cells) for _, cells in head)
    if PATTERNS["notes"].fullmatch(plain(name)):
        return known < 4
    header = head[header_position(head)][1]
    is_narrow = all(sum(cell != "" for cell in cells) <= 2 for _, cells in head)
    is_list = "id" in map(plain, header) and len(head) > 1
    return is_narrow and known < 2 and not is_list


def read_sheet(source: Source, name: str, log: ImportLog) -> Table:
    sheet = read_sheets(source.path, log, name)[name]
    # Rows end at their last value, and the header, which is among the first, must span them all.
    width = max((len(cells) for _, cells in sheet.rows), default=0)
    for at, (number, cells) in enumerate(sheet.rows[:ROWS_SEARCHED_FOR_HEADER]):
        sheet.rows[at] = number, [*cells, *[""] * (width - len(cells))]
    rows = _unmerged(source, sheet, log) if sheet.merges and sheet.rows else sheet.rows
    return Table(source, grid_frame(source, iter(rows), log))


def _unmerged(source: Source, sheet: Sheet, log: ImportLog) -> list[Row]:
    """The rows, with each merged cell under the header copied down its range."""
    cells = {number: list(row) for number, row in sheet.rows}
    merges = [each for each in sheet.merges if _at(cells, each.top, each.left) != ""]
    header_row = sheet.rows[header_position(sheet.rows[:ROWS_SEARCHED_FOR_HEADER])][0]
    header_row = _join_header(cells, merges, header_row)
    header, numbers = cells[header_row], sorted(cells)
    copied: dict[int, list[Merge]] = {}
    spread = 0
    for merge in merges:
        if merge.top <= header_row or merge.left >= len(header) or merge.top not in cells:
            continue
        rows = numbers[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]
        limits.check_cells(source.path, spread := spread + len(rows) * (merge.left + 1))
        value = cells[merge.top][merge.left]
        spanned = [name for name in header[merge.left : merge.right + 1] if name != ""]
        is_alone = sum(cell != "" for cell in cells[merge.top]) == 1
        if len(spanned) > 2 and is_alone and isinstance(value, str):
            del cells[merge.top]
            log.note("reading", f'{source.name}: row {merge.top}, "{value}", is a heading.')
            continue
        if len(spanned) > 1:
            log.note(
                "merged_cells" if _AMOUNT.fullmatch(str(value)) else "reading",
                f"{source.name}, row {merge.top}: a cell merged across {len(spanned)} columns was "
                f'read as "{spanned[0]}" alone.',
            )
        for row in filter(None, map(cells.get, rows[1:])):
            row += [""] * (merge.left + 1 - len(row))
            row[merge.left] = value
        if len(rows) > 1:
            copied.setdefault(merge.left, []).append(merge)
    for column, ranges in copied.items():
        values = [_at(cells, each.top, column) for each in ranges]
        _report(source, str(header[column]), ranges, values, log)
    return sorted(cells.items())


def _at(cells: dict[int, list[Any]], row: int, column: int) -> Any:
    return cells[row][column] if column < len(cells.get(row, ())) else ""


def _join_header(cells: dict[int, list[Any]], merges: list[Merge], row: int) -> int:
    """Make one row of a header that merged cells stretch over several, and return its number."""
    tall = [each for each in merges if each.top <= row <= each.bottom and each.top < each.bottom]
    if not tall:
        return row
    top, bottom = min(each.top for each in tall), max(each.bottom for each in tall)
    tiers = [number for number in sorted(cells) if top <= number <= bottom]
    width = max(len(cells[number]) for number in tiers)
    names, merges = [], [each for each in merges if top <= each.top < bottom]
    for column in range(width):
        words = [str(_at(cells, number, column)) for number in tiers]
        words = [word for word in words if word]
        groups = [
            str(_at(cells, each.top, each.left))
            for each in merges
            if words and each.left < column <= each.right
        ]
        words = groups + words
        # "Location" over "lat" is "lat", but "Passability" over "after" needs both words.
        is_enough = known_names(words[-1:]) and not known_names(words[:-1])
        names.append(words[-1] if is_enough else " ".join(words))
    for number in tiers:
        del cells[number]
    cells[tiers[-1]] = names
    return tiers[-1]


def _report(
    source: Source, column: str, ranges: list[Merge], values: list[Any], log: ImportLog
) -> None:
    name = plain(column)
    is_amount = any(_AMOUNT.fullmatch(str(value)) for value in values) and (
        _IS_SUMMED.search(name) or not PATTERNS["not_summed"].search(name)
    )
    message = (
        f'{source.name}: "{column}" has {counted(len(ranges), "merged cell")} (the first is rows '
        f"{ranges[0].top} to {ranges[0].bottom}). Each row was given the whole value."
    )
    if is_amount:
        message += " If it is a total, it now counts once for every row: divide it among them."
    log.note("merged_cells" if is_amount else "reading", message)
