"""Rows that add up other rows, found by their sums as well as by their labels."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.cells.column import Column
from ...runtime.arrays import Flags, Floats
from ...runtime.geodata import shapely
from ..formats.table import Table
from ..known import NAMES
from ..log import ImportLog
from .columns import candidates

TOTAL = rf"(?:(?:grand|sub|sous)[ -]?)?(?:{'|'.join(NAMES['labels']['total'])})"
"""A pattern for the usual labels. A sum under any other is found by its amounts."""
_MEAN = rf"^(?:{'|'.join(NAMES['labels']['mean'])})\W*$"
_LABELLED = rf"(?:^|[\s(]){TOTAL}(?:$|[\s:).])|{_MEAN}"
_ANY_LABEL = "|".join(NAMES["labels"]["total"] + NAMES["labels"]["mean"])
_ONLY_A_LABEL = re.compile(rf"{TOTAL}\W*")
_NO_LABELS_IN = re.compile("pass|block|status|sever|extent|degree", re.IGNORECASE)
_USES = ("barriers", "actions", "trips", "calls", "crossings", "parcels", "patches", "rewards")
_SPACE = pa.scalar(" ", pa.large_string())
_LABEL_COLUMNS = 3
_COLUMNS_JUDGED = 60
_MOST_CANDIDATES = 5_000


def without_totals(table: Table, use: str, log: ImportLog) -> Table:
    """A row that has a place on the map, or that another row refers to, is never a total."""
    if use not in _USES or len(table.frame) < 2 or table.frame.empty:
        return table
    is_placed = table.geometry is not None and shapely.get_num_coordinates(table.geometry) > 0
    if np.all(is_placed):
        return table
    frame = table.frame.iloc[:, :_COLUMNS_JUDGED]
    is_blank = np.column_stack([_blank(cells) for _, cells in frame.items()])
    labels, is_labelled = _labels(frame)
    is_usual = (~is_blank[~is_labelled]).sum(axis=0) > (~is_labelled).sum() / 2
    is_usual &= ~frame.columns.isin(candidates(frame.columns, "downstream_id"))
    is_sparse = is_blank[:, is_usual].sum(axis=1) > 0
    could_be = is_labelled | (is_sparse | _is_last(len(frame))) & ~_like_ids(frame.iloc[:, 0])
    rows = np.flatnonzero(could_be & ~np.asarray(is_placed))[-_MOST_CANDIDATES:]
    if not len(rows):
        return table
    numbers = _numbers(frame.loc[:, ~is_blank[rows].all(axis=0)], table.mark or "")
    sums, is_total = _Sums(numbers, is_labelled), np.zeros(len(frame), bool)
    for at in rows.tolist():
        matched, terms = sums.matches(at, 5e-3 if is_labelled[at] else 1e-6)
        if re.search(_MEAN, labels.iloc[at].casefold()):
            matched, terms = _mean_matches(numbers[at], numbers[~is_labelled & ~is_total])
        is_all_sums = matched == np.isfinite(numbers[at]).sum()
        if is_labelled[at]:
            is_sure = matched > 0 and (is_sparse[at] or is_all_sums or terms > 2)
            is_likely = is_sparse[at] and _ONLY_A_LABEL.fullmatch(labels.iloc[at].casefold())
        else:
            is_likely = is_sparse[at] and is_all_sums and terms > 1
            is_sure = is_likely and matched > 1 and terms > 2
        is_suspect = at == len(frame) - 1 and terms > 2 and (is_all_sums or matched > 1)
        if not (is_sure or is_likely or is_suspect) or _is_referred_to(frame, labels.iloc[at]):
            continue
        is_total[at] = is_sure or bool(is_likely)
        if is_total[at]:
            sums.end_block(at)
        _report(table, at, labels.iloc[at], log, is_dropped=is_total[at], is_sure=bool(is_sure))
    return table.take(~is_total) if is_total.any() else table


class _Sums:
    """Running sums of each column, over the rows that are not totals."""

    def __init__(self, numbers: Floats, is_labelled: Flags) -> None:
        self._numbers, self._labelled = numbers, np.flatnonzero(is_labelled)
        self._terms = np.where(is_labelled[:, None], 0, np.nan_to_num(numbers))
        self._starts = [0]
        self._add_up()

    def matches(self, at: int, tolerance: float) -> tuple[int, int]:
        """In how many columns a row is the sum of some run of rows, and the most terms in one.

        The runs are all other rows, those since an earlier total, and those up to the next.
        """
        end = len(self._terms)
        following = int(next(iter(self._labelled[self._labelled > at]), end))
        runs = [(0, end), (at, following), *((start, at) for start in self._starts[-20:])]
        best, own = (0, 0), self._terms[at]
        for start, stop in runs:
            is_inside = start <= at < stop
            total = self._sum[stop] - self._sum[start] - own * is_inside
            terms = self._count[stop] - self._count[start] - (own != 0) * is_inside
            is_equal = (total > 0) & (np.abs(self._numbers[at] - total) <= tolerance * total)
            best = max(best, (int(is_equal.sum()), int(terms[is_equal].max(initial=0))))
        return best

    def end_block(self, at: int) -> None:
        self._starts.append(at + 1)
        if self._terms[at].any():
            self._terms[at] = 0
            self._add_up()

    def _add_up(self) -> None:
        terms = np.vstack([np.zeros(self._terms.shape[1]), self._terms])
        self._sum, self._count = terms.cumsum(axis=0), (terms != 0).cumsum(axis=0)


def _mean_matches(row: Floats, others: Floats) -> tuple[int, int]:
    """In how many columns a row is the mean of the others, and the most terms in one."""
    terms = np.isfinite(others).sum(axis=0)
    means = np.nansum(others, axis=0) / np.maximum(terms, 1)
    is_equal = (means > 0) & (np.abs(row - means) <= 0.01 * means)
    return int(is_equal.sum()), int(terms[is_equal].max(initial=0))


def _texts(cells: "pd.Series[Any]") -> "pd.Series[str]":
    return cells.astype(str).fillna("").str.strip()


def _blank(cells: "pd.Series[Any]") -> Flags:
    return (cells.isna() if cells.dtype.kind in "iufb" else _texts(cells) == "").to_numpy(bool)


def _is_last(count: int) -> Flags:
    return np.arange(count) == count - 1


def _labels(frame: pd.DataFrame) -> tuple["pd.Series[str]", Flags]:
    """What each row is called, and whether that is a word for a total."""
    labels = _texts(frame.iloc[:, 0])
    is_labelled = np.zeros(len(frame), bool)
    for name, cells in frame.iloc[:, :_LABEL_COLUMNS].items():
        # "Total" is also a word for a barrier that nothing passes.
        if cells.dtype.kind not in "iufb" and not _NO_LABELS_IN.search(str(name)):
            texts = _texts(cells)
            each = pa.chunked_array(pa.array(texts.array)).combine_chunks()
            whole = pc.binary_join(pa.ListArray.from_arrays([0, len(each)], each), _SPACE)
            if not pc.match_substring_regex(pc.utf8_lower(whole), _ANY_LABEL)[0].as_py():
                continue  # One search of the whole column is far quicker than one for each cell.
            rows, distinct = pd.factorize(texts)
            # Through pandas, the pattern would be parsed again for every column.
            found = pc.match_substring_regex(pc.utf8_lower(pa.array(distinct.array)), _LABELLED)
            says_so = np.asarray(found, bool)[rows]
            labels = labels.mask(says_so & (labels == ""), texts)
            is_labelled |= says_so
    return labels, is_labelled


def _like_ids(cells: "pd.Series[Any]") -> Flags:
    """Codes such as C-17 and B name things; a total has a word or nothing."""
    texts = _texts(cells)
    is_code = texts.str.contains(r"\d|^[A-Za-z]{1,2}$").to_numpy(bool)
    return is_code & (is_code.mean() > 0.5)


def _numbers(frame: pd.DataFrame, mark: str) -> Floats:
    """The columns that hold numbers, as their first cells show."""
    columns = [np.full(len(frame), np.nan)]
    for _, cells in frame.items():
        if np.isfinite(Column(cells[~_blank(cells)].head(20)).written.values).any():
            columns.append(Column(cells, table_mark=mark).written.values)
    numbers = np.column_stack(columns)
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)


def _is_referred_to(frame: pd.DataFrame, label: str) -> bool:
    """Whether a column of links holds the label: one that shares other values with the first."""
    ids = _texts(frame.iloc[:, 0])
    for _, cells in frame.iloc[:, 1:].items():
        texts = _texts(cells)
        if label and ((texts == label) & (ids != label)).any():
            given = texts[texts != ""]
            if given.isin(ids).mean() > 0.5:
                return True
    return False


def _report(
    table: Table, at: int, label: str, log: ImportLog, *, is_dropped: bool, is_sure: bool
) -> None:
    row = f"{table.name}, {table.place(table.frame.index[at])}" + f' ("{label}")' * bool(label)
    if is_sure:
        log.note("skipped", f"{row} adds up other rows, and is not counted.")
        log.assume(f"Rows of {table.name} that add up other rows are not counted.")
    elif is_dropped:
        message = "looks like a sum, and is not counted. If it is real, fill in its empty cells."
        log.note("total_left_out", f"{row} {message}")
    else:
        log.note(
            "total_counted",
            f"{row} is counted, but equals the sum of other rows. Delete any total.",
        )
