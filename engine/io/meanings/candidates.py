"""Which columns could play a role, judged by the shape of their values, in any language."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.units import header_of, words_of
from ...core.remedies import Remedy, name_column
from ...runtime.memo import cached_property
from ..formats.table import Table
from ..known import LISTS, NAMES
from ..log import ImportLog
from ..study.settings import PASSABILITY_WORDS
from ..tables.numbers import degrees_in
from ..tables.roles import ALIASES, ALL_ROLES, plain
from .facets import distinct_values, is_blank

_ROWS_JUDGED, _ID_COLUMNS_TRIED, _MOST_SUGGESTED = 400, 12, 6
_MOST_WORDS, _MOST_CODES, _VALUES_NAMED = 24, 9, 3
_DESCRIBES = re.compile(rf"(?:{'|'.join(LISTS['describing'])}|\w*id)s?")
"""A name's last word, where it says that the column is about something that decides nothing."""
_SIZES = re.compile(r"length|leng|len|area")
_TYPE_WORDS = r"\b(?:dam|weir|culvert|crossing|bridge|ford|waterfall|sluice|tide ?gate)s?\b"
_SHARES = ("impassability", "passability_down", "passability_after", "survival", "probability")
_LIKE = dict.fromkeys(_SHARES, "passability") | {"stream_name": "name"}
_MAY_DESCRIBE = ("id", "downstream_id", "name", "lon", "lat")


class _Cells:
    """A column, with a sample that is spread over its rows."""

    def __init__(self, column: Column) -> None:
        self.column, cells, mark = column, column.cells, column.table_mark
        self.all = cells
        self._sample = Column(cells.iloc[:: len(cells) // _ROWS_JUDGED + 1], table_mark=mark)
        self.rows = len(self._sample.cells)

    @cached_property
    def texts(self) -> "pd.Series[str]":
        return pd.Series(self._sample.folded, dtype=str)[~self._sample.is_missing]

    @property
    def given(self) -> int:
        return int((~self._sample.is_missing).sum())

    @cached_property
    def ids(self) -> set[str]:
        """All its values, if they are distinct."""
        return set(self.column.folded) if self.texts.nunique() == self.rows else set()

    @cached_property
    def numbers(self) -> "pd.Series[float]":
        """Empty unless nearly all that is given is a number. −1 is unknown."""
        values = self._sample.written.values
        rows = np.flatnonzero(~self._sample.is_missing & ~np.isnan(values))
        rows = rows[(values[rows] != -1) & (len(rows) >= 0.9 * self.given)]
        return pd.Series(values[rows], rows)

    @cached_property
    def categories(self) -> list[str]:
        """Its few words or small codes, with "" for any blank; empty if it holds anything else."""
        numbers = self.numbers
        most = _MOST_CODES if len(numbers) else _MOST_WORDS
        if (numbers % 1 != 0).any() or (numbers > 999).any() or self.texts.nunique() > most:
            return []
        if numbers.is_unique and (numbers > 99).any():  # Amounts, since no code comes twice.
            return []
        values = distinct_values(self.column)[0]  # A sample may miss the one row that differs.
        values = list(dict.fromkeys("" if is_blank(value) else value for value in values))
        is_few = len(values) <= min(most, max(_MOST_CODES, len(self.all) // 2))
        are_ids = len(values) == len(self.all) and all(re.search(r"\D.*\d{3}", v) for v in values)
        return values if is_few and any(values) and not are_ids else []


def _cells_of(table: Table) -> dict[str, _Cells]:
    """They are kept, since every role is judged in turn."""
    if (key := ("samples", table.mark)) not in table.known:
        table.known[key] = {name: _Cells(table.column(name)) for name in table.frame}
    return dict(table.known[key])


def suggested_columns(table: Table, role: str) -> list[str]:
    """The few columns that could well play a role, best first; none if nothing speaks for any."""
    return candidate_columns(table, role, table.frame.columns, least=0.5)


def candidate_columns(
    table: Table, role: str, among: Collection[str], least: float = 0.01
) -> list[str]:
    """The columns whose values allow a role, best first. An id or a depth is never an amount."""
    base = role.partition(":")[0]
    kind = _LIKE.get(base, base)
    own = {plain(base), *ALIASES.get(base, "").split()}
    others = {name for r in ALL_ROLES for name in (plain(r), *ALIASES.get(r, "").split())} - own
    scores, columns = {}, _cells_of(table)
    for name in among:
        cells, is_named = columns[name], plain(name) in own or header_of(name).stem in own
        hints = _hints_in(
            name, NAMES["hints"].get(kind, "") if kind == base else base.replace("_", " ")
        )
        is_other = plain(name) in others and kind != "downstream_id"
        if is_other or (kind not in _MAY_DESCRIBE and not is_named and _describes(name, kind)):
            continue
        if kind == "downstream_id":
            fit = _as_links(cells, list(columns.values()))
        else:
            fit = _FITS.get(kind, _as_categories)(cells)
        filled = (1 + cells.given / max(cells.rows, 1)) / 2
        if (score := 4 * is_named + (fit + min(hints, 2)) * (fit > 0) * filled) >= least:
            scores[name] = score
    return sorted(scores, key=lambda name: -scores[name])[:_MOST_SUGGESTED]


def unused_columns(table: Table, log: ImportLog) -> list[str]:
    """Those that nothing has read. A profile accounts for its source's, but not for joined ones."""
    profile = table.profile
    return [
        name
        for name in table.frame
        if not (log.role_of(table, name) or name.startswith("_"))
        and ((table.name, name) in log.joined or not (profile and profile.is_complete))
    ]


def with_values(table: Table, names: Collection[str]) -> str:
    """'"Kind" (weir, lock), "Euros" (1200, 800, …)', for a question that offers these columns."""
    parts = []
    for name in names:
        cells = _cells_of(table)[name]
        values = [v[:30] for v in cells.categories or dict.fromkeys(cells.texts.tolist()) if v]
        parts.append(
            f'"{name}" ({", ".join(values[:_VALUES_NAMED])}{", …" * (len(values) > _VALUES_NAMED)})'
        )
    return ", ".join(parts)


def choices_of(table: Table, role: str, names: Collection[str]) -> list[Remedy]:
    return [name_column(f'It is "{name}"', role, column=name, file=table.name) for name in names]


def offer_columns(
    table: Table, role: str, names: list[str], what: str, now: str, log: ImportLog, **about: Any
) -> None:
    """Asks whether one of these columns, if there are any, does `what`. `now` holds meanwhile."""
    if names:
        text = f"Does a column of {table.name} {what}: {with_values(table, names)}? For now, {now}."
        choices = choices_of(table, role, names)
        log.note(about.pop("topic", role), text, *choices, file=table.name, **about)


def looks_like_money(table: Table, name: str) -> bool:
    """Whether its amounts are round or large, as a measurement's seldom are."""
    numbers = _cells_of(table)[name].numbers
    return bool(numbers.median() >= (10_000 if (numbers % 1).any() else 10))


def categories_of(table: Table, name: str) -> list[str]:
    """A column's few distinct values; none if it has many."""
    return _cells_of(table)[name].categories


def _describes(name: str, kind: str) -> bool:
    words = [w for w in (re.sub(r"\d+$", "", word) for word in words_of(name)) if w]
    while len(words) > 1 and not header_of(words[-1]).stem:  # A unit.
        words.pop()
    last = words[-1] if words else ""
    is_amount = _FITS.get(kind) in (_as_amounts, _as_costs)
    if set(words) & set(LISTS["always_describing"]) - ({"count"} if kind == "weight" else set()):
        return True
    if is_amount and last == "code":
        return True
    return bool(_DESCRIBES.fullmatch(last) or (kind != "habitat" and _SIZES.fullmatch(last)))


def _hints_in(name: str, hints: str) -> int:
    words = words_of(name)
    return sum(hint in words or (len(hint) > 2 and hint in plain(name)) for hint in hints.split())


# Each gives 0 if the values rule the role out, under 0.5 if they merely allow it, and more if
# they speak for it whatever the name.


def _as_categories(cells: _Cells) -> float:
    is_told_apart = len(cells.categories) > 1 or (len(cells.all) == 1 and not len(cells.numbers))
    return (0.1 if len(cells.numbers) else 0.2) * (is_told_apart and bool(cells.categories))


def _as_shares(cells: _Cells) -> float:
    numbers = cells.numbers
    if not len(numbers):
        worded = cells.texts.isin(list(PASSABILITY_WORDS)) | cells.texts.str.endswith("%")
        return 1.5 if worded.sum() > len(worded) / 2 else 0.2 * bool(cells.categories)
    if numbers.between(0, 1).all():
        return (0.1, 0.3, 0.9)[min(numbers.nunique(), 3) - 1]
    return 0.1 * bool(numbers.between(0, 100).all() and not (numbers % 1).any())


def _as_ids(cells: _Cells) -> float:
    if cells.texts.nunique() < max(0.95 * cells.rows, 1) or (cells.numbers % 1 != 0).any():
        return 0
    return 0.4 if cells.texts.str.contains(" ").mean() > 0.3 else 0.9


def _as_links(cells: _Cells, columns: list[_Cells]) -> float:
    """Links are mostly found among another column's distinct values, and not in their own row."""
    links = cells.texts
    if not len(links) or links.nunique() < min(cells.rows // 20, 10):
        return 0
    for other in columns[:_ID_COLUMNS_TRIED]:
        is_among = np.mean([link in other.ids for link in links.tolist()]) > 0.7
        if is_among and (links == other.texts.reindex(links.index)).mean() < 0.1:
            return 1.5 if len(links) < cells.rows else 0.4
    return 0


def _as_amounts(cells: _Cells) -> float:
    numbers = cells.numbers.to_numpy()
    steps = np.unique(np.diff(numbers))
    is_serial = len(cells.all) > _MOST_CODES and len(steps) == 1 and steps[0] != 0
    return 0.4 * bool(len(numbers) and (numbers > -1e-6).all() and numbers.any() and not is_serial)


def _as_costs(cells: _Cells) -> float:
    if not (fit := _as_amounts(cells)):
        return fit
    is_money = (
        cells.all.dtype.kind not in "iuf" and cells.texts.head(50).str.contains("[$€£¥]").any()
    )
    return fit * (4 if is_money else bool(cells.numbers.max() > _MOST_CODES))


def _as_types(cells: _Cells) -> float:
    if len(cells.numbers) or not cells.categories:
        return _as_categories(cells)
    return 1.5 if cells.texts.str.contains(_TYPE_WORDS).mean() > 0.5 else 0.2


def _as_degrees(limit: float) -> Callable[[_Cells], float]:
    def fit(cells: _Cells) -> float:
        numbers = cells.numbers
        if not len(numbers):
            return 0.4 * any(degrees_in(text) for text in cells.texts.head(5))
        is_tight = numbers.abs().between(1, limit).all() and numbers.max() - numbers.min() < 5
        return 0.4 if is_tight else 0.1

    return fit


_FITS: dict[str, Callable[[_Cells], float]] = {
    **dict.fromkeys(("habitat", "weight", "speed", "time", "length"), _as_amounts),
    "passability": _as_shares,
    "id": _as_ids,
    "cost": _as_costs,
    "type": _as_types,
    "lon": _as_degrees(180),
    "lat": _as_degrees(90),
    "name": lambda cells: 0.2 * (not len(cells.numbers)),
}
