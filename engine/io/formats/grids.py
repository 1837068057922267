"""Delimited text, and finding the table in a grid of cells."""

import csv
import io
import itertools
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.cells.units import Header, header_of
from ...core.errors import InputError
from ..known import PATTERNS
from ..log import ImportLog
from ..study.study import Source
from ..tables.roles import KNOWN_NAMES, plain
from . import limits
from .decoding import occurrences, read_text, skimmed
from .graphs import edge_list
from .table import Table

_SEPARATORS = ",;\t|"
ROWS_SEARCHED_FOR_HEADER = 40
_CHARACTERS_SEARCHED_FOR_SEPARATOR = 200_000
_FEW_LINES = 200
"""Up to this many, Arrow takes longer to start than Python takes to finish."""
_INVISIBLE = "\u200b\ufeff"
Row = tuple[int, Sequence[Any]]

csv.field_size_limit(2**28)


def read_delimited(source: Source, log: ImportLog) -> Table:
    _check_row_count(source)
    text = read_text(source.path, log)
    if edges := edge_list(source, text, log):
        return edges
    separator, start = _separator(text)
    if (grid := _even_grid(text[start:], separator)) is None:
        frame = grid_frame(source, _split(source, text[start:], separator), log).astype(str)
    else:
        frame = _table_in(source, grid, log)
    return Table(source, frame, separator=separator)


def _separator(text: str) -> tuple[str, int]:
    """The separator, and where the text starts after any line that declares it."""
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
        return declared[1], declared.end()
    return max(_SEPARATORS, key=lambda separator: _fit(text, separator)), 0


def _check_row_count(source: Source) -> None:
    """Refuse too many rows without keeping any. Blank rows and quoted line ends do not count."""
    if occurrences(source.path, "\n", "\r") < limits.MOST_FEATURES:
        return
    with skimmed(source.path) as stream:
        separator, start = _separator(stream.read(_CHARACTERS_SEARCHED_FOR_SEPARATOR))
        stream.seek(0)
        stream.read(start)
        rows = filter(any, csv.reader(stream, delimiter=separator, skipinitialspace=True))
        head: list[Row] = list(enumerate(itertools.islice(rows, ROWS_SEARCHED_FOR_HEADER)))
        count = len(head) - header_position(head) - 1 if head else 0
        count += sum(1 for _ in itertools.islice(rows, limits.MOST_FEATURES + 1))
    limits.check_features(source.name, count)


def trimmed(cell: str) -> str:
    return cell.strip().strip(_INVISIBLE)


def _split(source: Source, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number, last = 1, 1
    cells: list[str] = []
    trim = str.strip if text.isascii() else trimmed
    for row in reader:
        cells = list(map(trim, row))
        if any(cells):
            yield number, cells
        number, last = reader.line_num + 1, number
    if text.count('"') % 2 and any("\n" in cell for cell in cells):
        raise InputError(f"{source.name}, row {last}: a quotation mark is opened and never closed.")


def _even_grid(text: str, separator: str) -> pd.DataFrame | None:
    """What `_split` gives, with any blank rows, if all rows are equally wide and plainly quoted."""
    from pyarrow import csv as arrow_csv

    lines = text.count("\n") + (not text.endswith("\n"))
    if lines <= _FEW_LINES or text.count('"') % 2 or not separator.isascii() or separator in ' "':
        return None
    width = len(next(csv.reader(text[: text.index("\n")].splitlines(), delimiter=separator), ()))
    # Arrow fills out every blank line, and takes a quotation mark after a space for text.
    is_spaced = ' "' in text and re.search(rf'[{re.escape(separator)}\r\n] +"', f"\n{text}")
    if is_spaced or not 0 < width <= min(limits.MOST_COLUMNS, 2 * len(text) / lines):
        return None
    names, data = list(map(str, range(width))), text.encode()
    block = min(len(data) + 1, 2**30)
    try:
        cells = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=block, column_names=names),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        ).columns
    except pa.ArrowInvalid:
        return None
    spans = np.ones(len(cells[0]), np.int64)
    if len(spans) != lines or ("\r" in text and text.count("\r") != text.count("\r\n")):
        spans += sum(pc.count_substring_regex(each, r"\r\n?|\n").to_numpy() for each in cells)
    for at, each in enumerate(map(pc.utf8_trim_whitespace, cells)):
        cells[at] = pd.array(each if text.isascii() else pc.utf8_trim(each, _INVISIBLE), "str")
    return pd.DataFrame(dict(enumerate(cells)), np.cumsum(spans) - spans + 1)


def _table_in(source: Source, grid: pd.DataFrame, log: ImportLog) -> pd.DataFrame:
    """As `grid_frame`, which is shown only the rows that can decide where the table lies."""
    is_filled = np.column_stack([cells != "" for _, cells in grid.items()])
    rows, top = np.flatnonzero(is_filled.any(axis=1)), ROWS_SEARCHED_FOR_HEADER + 2
    first_filled = rows[top:][is_filled[rows[top:]].argmax(axis=0)] if len(rows) > top else rows
    last_wide = np.flatnonzero(is_filled[:, 1:].any(axis=1)).max(initial=0)
    shown = grid.iloc[np.unique(np.r_[rows[:top], first_filled, rows[rows >= last_wide]])]
    numbered = zip(shown.index.tolist(), shown.to_numpy().tolist(), strict=True)
    body, names = _laid_out(source, numbered, log)
    first, last = (body[0][0], body[-1][0]) if body else (0, 0)
    rows = rows[(grid.index[rows] >= first) & (grid.index[rows] <= last)]
    limits.check_features(source.name, len(rows))
    is_run = len(rows) and rows[-1] - rows[0] < len(rows)
    table = grid[list(names)].iloc[slice(rows[0], rows[-1] + 1) if is_run else rows]
    return table.rename(columns=names)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many known names a separator lays bare, and into how many columns it splits most rows."""
    lines = text[:_CHARACTERS_SEARCHED_FOR_SEPARATOR].splitlines()[:ROWS_SEARCHED_FOR_HEADER]
    rows = [row for row in csv.reader(lines, delimiter=separator) if any(row)]
    widths = sorted(map(len, rows)) or [0]
    return max(map(known_names, rows), default=0), widths[len(widths) // 2]


def known_names(cells: Sequence[Any]) -> int:
    return len(KNOWN_NAMES.intersection(map(plain, set(map(str, cells)))))


def header_position(rows: list[Row]) -> int:
    filled = [sum(cell != "" for cell in cells) for _, cells in rows]
    wide = [at for at, count in enumerate(filled) if count > 0.5 * max(filled)]
    best = max(range(len(rows)), key=lambda at: (known_names(rows[at][1]), at in wide, -at))
    # One familiar word may be a title, or a value in the data.
    return best if known_names(rows[best][1]) > 1 or max(filled) == 1 else wide[0]


def grid_frame(source: Source, rows: Iterator[Row], log: ImportLog) -> pd.DataFrame:
    body, names = _laid_out(source, rows, log)
    width = max(names) + 1
    return pd.DataFrame(
        [
            row
            if len(row) == len(names) == width
            else [row[at] if at < len(row) else "" for at in names]
            for _, row in body
        ],
        index=[number for number, _ in body],
        columns=list(names.values()),
        dtype=object,
    )


def _laid_out(
    source: Source, rows: Iterator[Row], log: ImportLog
) -> tuple[list[Row], dict[int, str]]:
    """The rows that hold data, and by position the names of the columns that do."""
    head = list(itertools.islice(rows, ROWS_SEARCHED_FOR_HEADER))
    if not head:
        raise InputError(f"{source.name} is empty.")
    limits.check_columns(source.name, max(sum(cell != "" for cell in row) for _, row in head))
    position = header_position(head)
    header_row, header = head[position]
    if position:
        log.note(
            "reading",
            f"{source.name}: the header is row {header_row}; the text above it was passed over.",
        )
    body = [*head[position + 1 :], *rows]
    if len(body) > 1 and _holds_units(body[0][1]):
        number, units = body.pop(0)
        header = [_with_unit(*pair) for pair in itertools.zip_longest(header, units, fillvalue="")]
        log.note("reading", f"{source.name}: row {number} gives the columns' units.")
    while len(body) > 1 and len(header) > 2 and _is_footnote(body[-1][1]):
        log.note("reading", f"{source.name}: row {body.pop()[0]} is a note, and was passed over.")
    limits.check_features(source.name, len(body))
    width = len(header)
    for number, cells in body:
        if len(cells) > width and any(cell != "" for cell in cells[width:]):
            log.faults.add(
                source.name,
                f"row {number} has {len(cells)} cells and the header {width}. Put quotation marks "
                "around values that hold the separator, and give every column a name.",
                row=number,
            )
    log.faults.raise_any()
    # Spreadsheets can write thousands of columns that have neither a name nor a value.
    unnamed = [at for at, name in enumerate(header) if name == ""]
    rest = (row for _, row in body if unnamed)
    used = {at for row in rest for at in unnamed[: bisect_left(unnamed, len(row))] if row[at] != ""}
    kept = [at for at, name in enumerate(header) if name != "" or at in used]
    limits.check_columns(source.name, len(kept))
    limits.check_cells(source.path, len(kept) * len(body))
    names = distinct_names(header[: kept[-1] + 1])
    return body, {at: names[at] for at in kept}


def _unit_in(cell: Any) -> str:
    return str(cell).strip("()[] ")


def _holds_units(cells: Sequence[Any]) -> bool:
    """Whether a row has nothing but units. One bare letter is more likely to be an id."""
    texts = [str(cell) for cell in cells if not PATTERNS["no_unit"].fullmatch(_unit_in(cell))]
    are_units = all(
        _unit_in(text) in ("%", "‰") or (not header_of(text).stem and header_of(text) != Header())
        for text in texts
    )
    has_numbers = any(re.fullmatch(r"[-+\d.,]+", text) for text in texts)
    is_plain = all(len(text) == 1 and text.isalpha() for text in texts)
    return are_units and not has_numbers and not is_plain


def _with_unit(name: Any, cell: Any) -> Any:
    unit = _unit_in(cell)
    return name if PATTERNS["no_unit"].fullmatch(unit) or name == "" else f"{name} ({unit})"


def _is_footnote(cells: Sequence[Any]) -> bool:
    return bool(PATTERNS["footnote"].match(str(cells[0]))) and all(cell == "" for cell in cells[1:])


def distinct_names(header: Iterable[Any]) -> list[str]:
    """A repeated name gets a number in brackets, so that it still counts as the same name."""
    copies: dict[str, int] = {}
    for position, cell in enumerate(header, start=1):
        name = base = str(cell).strip() or f"column {position}"
        while name in copies:
            copies[base] += 1
            name = f"{base} ({copies[base]})"
        copies[name] = 1
    return list(copies)
