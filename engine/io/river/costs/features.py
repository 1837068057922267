"""The columns of an inventory as numbers that a cost can be regressed on."""

from typing import Any

import numpy as np
import pandas as pd

from ....core.cells.column import Column
from ....runtime.arrays import Flags, Floats

_MOST_CLASSES = 60
_CLASS_SCALE = 0.6
"""Under a penalty of 1, this pulls a class towards the mean as three more usual cases would."""
_LEAST_COVER = 0.3

Block = tuple[str, Floats]
"""A column's name, and what it becomes. Shape: (rows, numbers)."""


def blocks_of(columns: pd.DataFrame, is_known: Flags) -> list[Block]:
    """Each column as a size, as classes, or both. Only the rows of known cost set the scales."""
    blocks = []
    for name, cells in columns.items():
        texts = texts_in(cells)
        is_given = texts != ""
        # What is filled in only beside a cost, such as the year built, says nothing of the rest.
        if min(is_given[is_known].mean(), is_given[~is_known].mean()) < _LEAST_COVER:
            continue
        numbers = numbers_in(texts)
        is_numeric = np.isfinite(numbers).sum() >= 0.9 * is_given.sum()
        if is_numeric:
            blocks.append((str(name), _as_size(numbers, is_known)))
        if not is_numeric or (np.nan_to_num(numbers) % 1 == 0).all():
            blocks.append((str(name), _as_classes(texts, is_known)))
    return [(name, block) for name, block in blocks if block.shape[1]]


def texts_in(cells: "pd.Series[Any]") -> Any:
    """In lower case, with "" for every way of saying nothing. Inventories write −1 for unknown."""
    column = Column(cells)
    return np.where(column.is_missing | (column.written.values == -1), "", column.folded)


def numbers_in(texts: Any) -> Floats:
    """A cell that names a unit gives none, as the column's own unit is the one that is applied."""
    column = Column(pd.Series(texts, dtype=str))
    return np.where(column.written.suffixes == "", column.numbers, np.nan)


def _as_size(numbers: Floats, is_known: Flags) -> Floats:
    """On a log scale if it can be, and never beyond the sizes whose costs are known."""
    seen = numbers[is_known & ~np.isnan(numbers)]
    if len(np.unique(seen)) < 2:
        return np.empty((len(numbers), 0))
    numbers = np.clip(numbers, seen.min(), seen.max())
    if seen.min() >= 0:
        numbers = np.log(numbers + 0.05 * np.median(seen[seen > 0]))
    middle, spread = np.nanmean(numbers[is_known]), np.nanstd(numbers[is_known])
    scaled = np.nan_to_num((numbers - middle) / (spread or 1))
    return np.c_[scaled, _CLASS_SCALE * np.isnan(numbers)]


def _as_classes(texts: Any, is_known: Flags) -> Floats:
    codes = pd.factorize(texts, sort=True)[0]
    counts = np.bincount(codes[is_known])
    classes = np.flatnonzero(counts >= 2)
    if len(classes) > _MOST_CLASSES or counts.max() == is_known.sum():
        return np.empty((len(texts), 0))
    return _CLASS_SCALE * (codes[:, None] == classes)
