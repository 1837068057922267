"""Matching the rows of two tables by a key, and finding that key from their values."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.cells.spellings import MISSING_WORDS
from ...core.cells.texts import texts_of
from ...runtime.arrays import Flags, Ints, Texts
from ...runtime.memo import cached_property
from ..tables.columns import candidates
from ..tables.roles import plain

_PADDING = re.compile(r"^0+(?=\d+$)")
_FRACTION = re.compile(r"-?\d*[.,]\d+")
_FLAGS = {"yes", "no", "y", "n", "true", "false"}
_ROW_NUMBER = re.compile(r"(?:objectid|oid|ogcfid|fid|index|row|rowid|unnamed|field|column|)\d*")
"""Two tables may both have such a column, and still be in different orders."""
_MOSTLY = 0.5
_NEARLY_ALL = 0.9
_SPARSE = 20
_ROWS_GLANCED_AT = 200


@dataclass(frozen=True, eq=False)
class Key:
    """A column as a key: 17.0 is 17."""

    name: str
    given_name: str
    """Its name in its own file, which a join may have changed."""
    cells: "pd.Series[Any]"

    @cached_property
    def coded(self) -> tuple[Ints, Texts]:
        """Each row's place among the distinct keys, or -1 if it has none; and those keys."""
        rows, written = pd.factorize(texts_of(self.cells))
        keys = id_keys(np.asarray(written, object))
        keys[np.array([key.casefold() in MISSING_WORDS for key in keys], bool)] = None
        places, distinct = pd.factorize(keys)
        return places[rows], np.asarray(distinct, object)

    @cached_property
    def loose(self) -> Texts:
        """The distinct keys without letter case or leading zeros, which spreadsheets lose."""
        return np.array([_PADDING.sub("", key.casefold()) for key in self.coded[1]], object)

    @cached_property
    def values(self) -> frozenset[str]:
        return frozenset(self.loose)

    @property
    def uniqueness(self) -> float:
        rows, distinct = self.coded
        return len(distinct) / max(int((rows >= 0).sum()), 1)

    @property
    def is_measure(self) -> bool:
        """Whether it holds fractions, which no key does."""
        first = id_keys(texts_of(self.cells.dropna().head(_ROWS_GLANCED_AT)))
        first = first[first != ""]
        return sum(bool(_FRACTION.fullmatch(text)) for text in first) > len(first) * _MOSTLY


def matched_keys(own: Key, other: Key) -> tuple[Ints, Flags]:
    """For each row of `other`, its key's place in `own` or -1, and whether it fits only loosely.

    017 is 17 only where neither table has both, so that it can mean nothing else.
    """
    rows, wanted = other.coded
    exact = pd.Index(own.coded[1], dtype=object).get_indexer(pd.Index(wanted, dtype=object))
    ours, theirs = pd.Index(own.loose, dtype=object), pd.Index(other.loose, dtype=object)
    alone = np.flatnonzero(~ours.duplicated(keep=False))
    loose = np.r_[alone, -1][ours[alone].get_indexer(theirs)]
    places = np.where((exact >= 0) | theirs.duplicated(keep=False), exact, loose)
    return np.r_[places, -1][rows], np.r_[places != exact, False][rows]


@dataclass(frozen=True, eq=False)
class Pairing:
    """A column of the joined file, and one of another table, that have values in common."""

    own: Key
    other: Key

    @cached_property
    def shared(self) -> frozenset[str]:
        return self.own.values & self.other.values

    @cached_property
    def rows(self) -> Ints:
        """For each row of the other table, the first with its key in the joined file, or -1."""
        places, first = np.unique(self.own.coded[0], return_index=True)
        return np.r_[first[places >= 0], -1][matched_keys(self.own, self.other)[0]]

    @property
    def matches(self) -> int:
        return int((self.rows >= 0).sum())

    @property
    def coverage(self) -> float:
        return len(self.shared) / max(min(len(self.own.values), len(self.other.values)), 1)

    @property
    def names_agree(self) -> bool:
        names = (self.own.given_name, self.other.given_name)
        if _ROW_NUMBER.fullmatch(plain(names[0])):
            return False
        return plain(names[0]) == plain(names[1]) or all(candidates([n], "id") for n in names)

    @cached_property
    def is_telling(self) -> bool:
        """Whether the values could hardly agree by chance, as two counts from 1 would."""
        if not all(key.isdecimal() and len(key) < 19 for key in self.shared):
            return len(self.shared) > 2 or not self.shared <= _FLAGS
        numbers = sorted(map(int, self.shared))
        is_sparse = numbers[-1] - numbers[0] > _SPARSE * len(numbers)
        has_gaps = numbers[-1] - numbers[0] > len(numbers) + _SPARSE
        is_round = all(key.endswith("0") for key in self.shared)
        if is_round or len(numbers) < 3:
            return False
        return numbers[0] > 10_000 or is_sparse or (has_gaps and self._is_whole)

    @property
    def _is_whole(self) -> bool:
        return len(self.shared) >= _NEARLY_ALL * max(len(self.own.values), len(self.other.values))

    @cached_property
    def rank(self) -> int:
        """0 if it is no more than possible. Of two, the higher is clearly the key."""
        is_id = self.names_agree and bool(candidates([self.own.given_name], "id"))
        is_supported = (self.names_agree or self.is_telling) and self.coverage >= _MOSTLY
        if not (is_supported or (is_id and self.is_telling)) or self.own.uniqueness < _MOSTLY:
            return 0
        # A key that tells rows apart in both tables beats one that only sorts them into classes.
        is_unique = [key.uniqueness >= _NEARLY_ALL for key in (self.own, self.other)]
        return 1 + 6 * is_unique[0] + 3 * is_unique[1] + self.is_telling + self._is_whole

    def agrees_with(self, other: "Pairing") -> bool:
        """Whether every row that the other matches is matched alike by this."""
        return bool(((other.rows < 0) | (other.rows == self.rows)).all())


def pairings(own: list[Key], others: list[Key]) -> list[Pairing]:
    """Those with any value in common, the likeliest first."""
    found = [Pairing(key, other) for key in own for other in others]
    return sorted(
        (pairing for pairing in found if pairing.shared),
        key=lambda each: (-each.rank, -len(each.shared), not each.names_agree),
    )


def clear_choice(found: list[Pairing]) -> Pairing | None:
    """The likeliest, unless one that is as likely would match the rows otherwise."""
    if not found or not found[0].rank:
        return None
    best = found[0]
    rivals = [each for each in found[1:] if each.rank == best.rank and not best.agrees_with(each)]
    # A barrier's id fits the column of ids below it too, and a name fits less well than an id.
    is_beaten = (
        (best.names_agree and not each.names_agree) or len(each.shared) < _MOSTLY * len(best.shared)
        for each in rivals
    )
    return best if all(is_beaten) else None
