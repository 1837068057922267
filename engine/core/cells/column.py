"""A column of users' cells, as text, as numbers and as groups."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...runtime.arrays import Flags, Floats, Ints, Texts
from ...runtime.memo import cached_property
from ..text import as_text
from .numerals import EITHER_WAY, PLAIN, bare, marks_shown, split, value_of
from .spellings import BLANK_WORDS, MISSING_WORDS, NO_DATA, TRUTHS, UNKNOWN_WORDS
from .units import CURRENCY, header_of, one_sign, scaled

UNSETTLED = "?"
"""In place of a decimal mark: there is reason to think that it could be either."""
WHOLE = re.compile(r"(-?\d+)(?:[.,]0+)?")
_CODE = re.compile(r"0\d+|\d{16,}")
_NINES = 10.0 ** np.arange(4, 16) - 1
_LEAST_REAL = -1e30
_ROWS_SEARCHED_FOR_SIGNS = 2_000
_FEW_CELLS = 500
_Found = TypeVar("_Found")


class Written(NamedTuple):
    """By row, the number in each cell, before any scale, percent sign or code is heeded."""

    values: Floats
    """NaN where there is none."""
    is_percent: Flags
    suffixes: Texts
    """The words that follow numbers, as in "1.2M" and "3 km"."""
    is_doubtful: Flags
    """Where the value depends on a decimal mark that nothing settles."""


def _shared(work: Callable[["Column"], _Found]) -> "cached_property[_Found]":
    """A property that rests on the cells alone, and so serves every reading of them."""

    @wraps(work)
    def recalled(column: "Column") -> _Found:
        if work.__name__ not in column.known:
            column.known[work.__name__] = work(column)
        return cast(_Found, column.known[work.__name__])

    return cached_property(recalled)


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell is read once, when it is first asked for. Results must not be changed."""

    cells: "pd.Series[Any]"
    given_mark: str = ""
    """The decimal mark, if the user or the import has settled it."""
    table_mark: str = ""
    """The decimal mark of its table, which holds unless the column proves another."""
    small: bool = False
    """Whether its values stay below 1,000, so that no mark can be grouping thousands."""
    known: dict[str, Any] = field(default_factory=dict, repr=False)
    """What has been worked out for these very cells, by any column that holds them."""

    @property
    def name(self) -> str:
        return "" if self.cells.name is None else str(self.cells.name)

    @cached_property
    def texts(self) -> Texts:
        """As written, without the space around them."""
        rows, distinct = self.distinct
        return distinct[rows]

    @cached_property
    def folded(self) -> Texts:
        """The texts in lower case."""
        return self._folded[self.distinct[0]]

    @cached_property
    def labels(self) -> Texts:
        """The texts with blanks empty, and with any leading 0 that a HUC has lost."""
        rows, texts = self.distinct
        if "huc" in self.name.casefold():  # These have an even number of digits.
            texts = np.array([t.zfill(len(t) + len(t) % 2 * t.isdecimal()) for t in texts], object)
        return np.where(self.is_blank | self.is_no_data, "", texts[rows])

    @cached_property
    def keys(self) -> Texts:
        """What ids are matched by: 17.0 is 17, but 017 is not."""
        if self.cells.dtype.kind in "iu" and not self.cells.hasnans:
            return np.array(list(map(str, self.cells.tolist())), object)
        rows, distinct = self.distinct
        return id_keys(distinct)[rows]

    def is_among(self, words: Collection[str]) -> Flags:
        """By row: whether the cell is one of these, which are in lower case."""
        return np.array([text in words for text in self._folded], bool)[self.distinct[0]]

    def is_written(self, text: str) -> Flags:
        """By row: whether the cell is this text in any case, or among numbers has its value."""
        if not text:
            return self.is_blank
        same = self.is_among({text.casefold()})
        if not PLAIN.fullmatch(text):
            return same
        has_value = np.where(self.is_no_data, self.written.values, self.numbers) == float(text)
        if self.cells.dtype.kind not in "iuf":  # Among texts, 007 and 7 may be two sites' ids.
            has_value &= ~self.is_identifier & (self.is_numeric and not _CODE.fullmatch(text))
        return np.asarray(same | has_value | (self.labels == text))

    @property
    def is_blank(self) -> Flags:
        """Empty, or a mark for that such as "NA" or a dash."""
        return self.is_among(BLANK_WORDS)

    @property
    def is_unknown(self) -> Flags:
        """Said in so many words, such as "Unknown" or "TBD"."""
        if self._plain is not None:
            return np.zeros(len(self.cells), bool)
        return self.is_among(UNKNOWN_WORDS)

    @cached_property
    def is_no_data(self) -> Flags:
        """A code such as −9999, unless real values in the column come near it."""
        values = self.written.values
        is_code = np.isin(values, NO_DATA) | (values < _LEAST_REAL)
        is_code &= (self.written.suffixes == "") & ~self.written.is_percent
        return np.asarray(is_code & (values < 10 * np.nanmin(values[~is_code], initial=0)))

    @cached_property
    def is_missing(self) -> Flags:
        """Blank, unknown, "none" or no data: the cell gives no number and no group."""
        if self._plain is not None:
            return np.isnan(self._plain) | self.is_no_data
        return self.is_among(MISSING_WORDS) | self.is_no_data

    @cached_property
    def may_be_code(self) -> Flags:
        """Taken as numbers, but suspect: a lone −1 or −9, or nines far above all the rest."""
        values = np.where(self.is_no_data, np.nan, self.written.values)
        is_nines = np.isin(np.floor(values), _NINES)
        is_nines &= (values > 5 * np.nanmax(values[~is_nines], initial=0)) & ~is_nines.all()
        below = np.unique(values[values < 0]).tolist()
        return np.asarray(is_nines | ((values < 0) & (below in ([-1], [-9]))))

    @cached_property
    def groups(self) -> tuple[Ints, list[str]]:
        """Each row's group, or −1 if it is missing, and their names. Case does not matter."""
        group = pd.factorize(np.where(self.is_missing, None, self.folded))[0]  # type: ignore[call-overload]
        numbers, first = np.unique(group, return_index=True)
        return group, self.texts[first[numbers >= 0]].tolist()

    @property
    def is_identifier(self) -> Flags:
        """Digits that no number would keep, as in 007."""
        rows, distinct = self.distinct
        return np.array([bool(_CODE.fullmatch(text)) for text in distinct], bool)[rows]

    @cached_property
    def currency(self) -> str:
        """The currency sign that its cells or its name carry, if they agree on one."""
        cells = [self.name, *self.cells.head(_ROWS_SEARCHED_FOR_SIGNS)]
        return one_sign({sign for cell in cells for sign in re.findall(CURRENCY, str(cell))})

    @cached_property
    def currency_signs(self) -> dict[str, int]:
        """Every sign or code, with the position of its first cell, or −1 if it is in the name."""
        named = re.findall(CURRENCY, self.name) or [header_of(self.name).currency]
        signs = {sign: -1 for sign in named if sign}
        if self._plain is None:
            rows, distinct = self.distinct
            for first, text in zip(np.unique(rows, return_index=True)[1], distinct, strict=True):
                for sign in re.findall(CURRENCY, text):
                    signs.setdefault(sign, int(first))
        return signs

    @cached_property
    def mark(self) -> str:
        """How 1,250 and 1.250 are read: ".", "," or UNSETTLED; "" if no cell is like them."""
        if self.small or self._plain is not None:
            return ""
        texts = [text for text, _ in self._parts]
        either_way = [text for text in texts if EITHER_WAY.fullmatch(text)]
        if self.given_mark or not either_way:
            return self.given_mark * bool(either_way)
        shown = marks_shown(texts) or {self.table_mark} - {"", UNSETTLED}
        if len(shown) == 1:
            return shown.pop()
        is_usual = self.table_mark != UNSETTLED and all("." in text for text in either_way)
        return "." if is_usual or self.currency.endswith(("$", "£")) else UNSETTLED

    @cached_property
    def written(self) -> Written:
        if (values := self._plain) is not None:
            nowhere = np.zeros(len(values), bool)
            return Written(values, nowhere, np.array([""], object).repeat(len(values)), nowhere)
        (rows, distinct), is_unsettled = self.distinct, self.mark == UNSETTLED
        mark = "," if self.mark == "," else "."
        values = np.array([value_of(text, mark, self.small) for text, _ in self._parts], float)
        values[np.isinf(values)] = np.nan
        suffixes = np.array([suffix for _, suffix in self._parts], object)
        suffixes[np.isnan(values)] = ""
        is_percent = np.array(["%" in text or "\uff05" in text for text in distinct], bool)
        doubts = [is_unsettled and bool(EITHER_WAY.fullmatch(text)) for text, _ in self._parts]
        read = Written(values[rows], is_percent[rows], suffixes[rows], np.array(doubts, bool)[rows])
        if self.cells.dtype != "str":  # A workbook's true numbers have no mark to settle.
            is_true = np.array([isinstance(c, float | np.floating) for c in self.cells], bool)
            is_true &= ~np.isnan(read.values)
            read.values[is_true] = self.texts[is_true].astype(float)
            read.is_doubtful[is_true] = False
        return read

    @cached_property
    def numbers(self) -> Floats:
        """With scales and percentages worked out, and NaN for every cell that gives no number.

        No unit is converted, so cells with units count only if all have the same.
        """
        values, is_percent, suffixes, is_doubtful = self.written
        factors = np.where(is_doubtful | self.is_no_data, np.nan, 1.0)
        if found := set(suffixes) - {""}:
            is_money = "cost" in self.name.casefold() or bool(self.currency)
            meanings = {suffix: header_of(suffix, "money" * is_money) for suffix in found}
            units = {header_of(self.name).unit, *(each.unit for each in meanings.values())} - {None}
            for suffix, each in meanings.items():
                # Outside money, M may be millions or metres.
                is_unclear = (each.unit and len(units) > 1) or (suffix == "M" and not is_money)
                factors[suffixes == suffix] *= np.nan if each.stem or is_unclear else each.scale
        return scaled(values, factors) / np.where(is_percent, 100, 1)

    @cached_property
    def amounts(self) -> Floats:
        """The numbers, with yes and no as 1 and 0: what is added up, compared and worked with."""
        if self._plain is not None:
            return self.numbers
        truths = np.array([TRUTHS.get(text, np.nan) for text in self._folded], float)
        return np.where(np.isnan(self.numbers), truths[self.distinct[0]], self.numbers)

    @property
    def amounts_and_codes(self) -> Floats:
        """For a test that looks for the no-data codes themselves, as "below 0" does."""
        return np.where(self.is_no_data, self.written.values, self.amounts)

    @cached_property
    def is_word(self) -> Flags:
        """The cells that are neither an amount nor missing."""
        return np.isnan(self.amounts) & ~self.is_missing & ~self.written.is_doubtful

    @property
    def is_numeric(self) -> bool:
        """Whether it has no more words than amounts."""
        return bool(self.is_word.sum() <= (~self.is_word & ~self.is_missing).sum())

    @_shared
    def distinct(self) -> tuple[Ints, Texts]:
        """Each row's place among the distinct cells, and their texts in order of appearance."""
        # Cells of mixed types may be lists, which cannot be told apart by hashing.
        cells = self.cells.map(as_text) if self.cells.dtype == object else self.cells
        rows, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = distinct.tolist()
        is_text = cells.dtype == "str" and not distinct.hasnans
        # Plain ASCII has nothing to clean but the space around it.
        is_plain = is_text and (whole := "".join(texts)).isascii() and "_x00" not in whole
        return rows, np.array(list(map(str.strip if is_plain else as_text, texts)), object)

    @_shared
    def _folded(self) -> Texts:
        return np.array([text.casefold() for text in self.distinct[1]], object)

    @_shared
    def _parts(self) -> list[tuple[str, str]]:
        """Each distinct cell as a bare number, and any word after it."""
        return [split(bare(text)) for text in self.distinct[1]]

    @cached_property
    def _plain(self) -> Floats | None:
        """The usual column of bare numbers and gaps, read at once; None if it needs thought."""
        if self._bare is None:
            return None
        is_sure = self.small or (self.given_mark or self.table_mark) in ("", ".")
        is_sure = is_sure or self.cells.dtype != "str"
        if is_sure or not self.cells.str.fullmatch(EITHER_WAY.pattern).any():
            return self._bare.copy()
        return None

    @_shared
    def _bare(self) -> Floats | None:
        cells = self.cells
        if cells.dtype.kind in "iuf":
            # Widening would turn 0.1 into 0.10000000149.
            exact = cells.astype(str) if cells.dtype == np.float32 else cells
            values = exact.astype(float).to_numpy()
        elif cells.dtype == "str":
            values, texts = np.full(len(cells), np.nan), pa.array(cells.array)
            is_given = pc.not_equal(texts, "").fill_null(False)
            texts = texts.filter(is_given)
            # Arrow is quicker for each cell, but slow to start, and does not stop at a word.
            if not all(map(PLAIN.fullmatch, texts[:_FEW_CELLS].to_pylist())):
                return None
            rest, whole = texts[_FEW_CELLS:], f"^(?:{PLAIN.pattern})$"
            if len(rest) and not pc.all(pc.match_substring_regex(rest, whole)).as_py():
                return None
            values[np.asarray(is_given)] = pc.ascii_ltrim(texts, "+").cast(pa.float64())
        else:
            return None
        return None if np.isinf(values).any() else values


def id_keys(ids: Texts) -> Texts:
    """What ids are matched by: 17.0 is 17, but 017 is not."""
    if ".0" not in "".join(ids.tolist()).replace(",", "."):
        return np.array(ids, object)
    matches = map(WHOLE.fullmatch, ids)
    return np.array([m[1] if m else text for m, text in zip(matches, ids, strict=True)], object)
