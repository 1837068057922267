"""The table's columns, and the rows in sight. The server sorts and filters, so any size works."""

import math
import operator
from dataclasses import dataclass
from typing import Annotated, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic import Field

from ...engine import Frontier, InputError
from ...engine.core.schema import Count, Text
from ...engine.presentation import wording
from ...engine.presentation.reasons.metric_words import Metric, metric_words
from ...engine.river.frontier import of_a_river
from ...engine.runtime.memo import Memo
from ...engine.whatif.metrics import barrier_metrics
from ..server.request_bodies import OfView
from ..server.workspace import ResolvedView

_MOST_ROWS = 500
_COMPARISONS = {
    "equals": operator.eq,
    "greaterThanOrEqual": operator.ge,
    "lessThanOrEqual": operator.le,
}
_tables: WeakKeyDictionary[Frontier, Memo[pd.DataFrame]] = WeakKeyDictionary()


@dataclass
class Filter:
    column: Count
    test: Literal["contains", "notContains", "equals", "greaterThanOrEqual", "lessThanOrEqual"]
    value: Text


@dataclass(kw_only=True)
class RowsAsked(OfView):
    """Columns go by their place in the table, since a user's names can be anything."""

    start: Count
    stop: Count
    sort: Annotated[list[tuple[Count, bool]], Field(max_length=100)]
    """Columns, each with whether it rises."""
    filters: Annotated[list[Filter], Field(max_length=100)]


def table_of(resolved: ResolvedView) -> pd.DataFrame:
    frontier, plan = resolved.frontier, resolved.plan
    tables = _tables.setdefault(frontier, Memo(2))
    return tables.get(repr(resolved.scenario), lambda: barrier_metrics(frontier, plan))


@dataclass(frozen=True, eq=False)
class MetricsTable:
    resolved: ResolvedView
    table: pd.DataFrame
    words: list[Metric]
    """For each column."""

    @classmethod
    def of(cls, resolved: ResolvedView) -> "MetricsTable":
        """In a reader's order, without the columns that say nothing in this study."""
        table, presenter = table_of(resolved), resolved.presenter
        words = metric_words(presenter, of_a_river(resolved.frontier, "metrics"))
        priced = table["cost"][table["cost"] > 0]
        amount = 10.0 ** math.ceil(math.log10(priced.median())) if len(priced) else 1.0
        money = presenter.money(amount, short=True)
        words["gain_per_cost"] = Metric(
            f"Gain per {money}",
            f"The gain alone, for each {money} of its cost.",
            unit=words["gain_alone"].unit,
        )
        for name in table.columns.difference(list(words), sort=False):
            is_number = table[name].dtype.kind in "iuf"
            words[name] = Metric(name, "From the input.", "own" if is_number else "text")
        river = resolved.frontier.problem
        empty = ("_km", "_miles") * ("region_km" not in river.sites)
        empty += ("name",) * bool((river.sites["name"] == "").all())
        own = set(table.columns[table.shape[1] - river.user_columns.shape[1] :])
        names = [n for n in words if n in own or (n in table and not n.endswith(empty))]
        table = table[names].assign(gain_per_cost=table["gain_per_cost"] * amount)
        return cls(resolved, table, [words[name] for name in names])

    def columns(self) -> list[dict[str, str]]:
        return [
            {"name": name, **words._asdict()}
            for name, words in zip(self.table.columns, self.words, strict=True)
        ]

    def rows(self, asked: dict[str, Any]) -> dict[str, Any]:
        """How many rows pass the filters, and those asked for as lists of words."""
        is_kept = np.ones(len(self.table), bool)
        for each in asked["filters"]:
            is_kept &= self._passes(each)
        rows = np.flatnonzero(is_kept)
        for column, rises in reversed(asked["sort"]):
            keys = self._comparable(column).iloc[rows].reset_index(drop=True)
            rows = rows[keys.sort_values(ascending=rises, kind="stable").index]
        shown = self.table.iloc[rows[asked["start"] : asked["stop"]][:_MOST_ROWS]]
        cells = [
            ["" if pd.isna(cell) is True else self._in_words(cell, words.kind) for cell in column]
            for (_, column), words in zip(shown.items(), self.words, strict=True)
        ]
        costs = cells[self.table.columns.tolist().index("cost")]
        for at in np.flatnonzero(shown["cost_estimated"]):
            costs[at] = f"~{costs[at]}"
        return {"count": len(rows), "of": len(self.table), "rows": list(zip(*cells, strict=True))}

    def _comparable(self, column: int) -> "pd.Series[Any]":
        """A column as it is shown: shares as percentages, flags as words."""
        if column >= len(self.words):
            raise InputError("The table has no such column. Reload the page.")
        cells, kind = self.table.iloc[:, column], self.words[column].kind
        if kind == "flag":
            return cells.map({True: "yes", False: "no"})
        if kind == "text":
            return cells.astype(str).str.casefold()
        return (cells * 100).round(9) if kind == "share" else cells

    def _passes(self, rule: Filter) -> Any:
        cells, value = self._comparable(rule.column), rule.value.strip().casefold()
        if self.words[rule.column].kind not in ("text", "flag"):
            number = pd.to_numeric(value, errors="coerce")
            passes = _COMPARISONS.get(rule.test, operator.eq)(cells, number)
        elif rule.test == "equals":
            passes = cells == value
        else:
            passes = cells.fillna("").str.contains(value, regex=False) == (rule.test == "contains")
        return passes.fillna(False).to_numpy(bool)

    def _in_words(self, cell: Any, kind: str) -> str:
        match kind:
            case "number":
                return wording.rounded(cell) if not 0 < cell < 1e-4 else "<0.0001"
            case "money":
                return self.resolved.presenter.money(cell)
            case "share":
                return wording.percent(cell)
            case "flag":
                return "yes" if cell else "no"
            case "degrees":
                return f"{cell:.5f}"
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
