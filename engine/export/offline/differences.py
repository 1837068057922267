"""A run of plans, each stored as what differs from the one before.

assets/offline/held.js plays them back. Lists of rows are stored as the gaps between them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.plan import Plan
from ...io.formats.formula_guard import guarded
from ...presentation.geometry import RAMP_STOPS
from ...presentation.goals.balance import on_balance
from ...presentation.presenter import Presenter
from ...presentation.rules import on_second_goal
from ...presentation.sentences import on_ranking_gap
from ...presentation.views import Shading
from ...runtime.arrays import Ints

_SHOWINGS = ("plan", "today", "change")
_LARGEST_WHOLE = 2**53
"""JavaScript would round a whole number beyond this."""
_OF_THE_WHOLE_PLAN = ("loss_if_dropped", "reach_after", "loss_avoided", "benefit_cost_ratio")
"""Their last digits differ from plan to plan, and would all have to be stored."""


class Differences:
    """Takes plans in order of budget. `own` numbers the user's columns that are to go in."""

    def __init__(
        self, presenter: Presenter[Any, Any], ramp: tuple[str, ...], own: Sequence[int]
    ) -> None:
        self._presenter, self._ramp, self._own = presenter, ramp, own
        self._ids = pd.Index(presenter.problem.ids)
        self._last: Plan | None = None
        self._shades: dict[str, Any] = dict.fromkeys(_SHOWINGS, 0)
        self._cells: dict[int, Any] = {}
        self.steps: list[dict[str, Any]] = []
        self.ramps: dict[str, list[tuple[float, str]]] = {}
        """The colours for each choice of the map's switch."""
        self.columns: list[str] = []
        """Of the CSV file. Three more follow in each row: its cost, loss and effect in words."""
        self.guarded: dict[str, str] = {}
        """How a CSV file must spell each text that a spreadsheet would run."""

    def add(self, plan: Plan, ranked: Plan | None) -> None:
        """`ranked` is what the ranking buys with the same budget."""
        presenter, last = self._presenter, self._last
        step: dict[str, Any] = {
            "budget": plan.money,
            "budgetText": presenter.exact_money(plan.money),
        }
        step["shortText"] = presenter.money(plan.money, short=True)
        step["words"] = _words(presenter, plan)
        step["value"] = plan.value * presenter.measure.scale
        if ranked is not None:
            value = ranked.value * presenter.measure.scale
            step["ranking"] = value, on_ranking_gap(presenter, plan, ranked)
        if last is None or plan.second_goal or not np.array_equal(plan.chosen, last.chosen):
            was_chosen = last.chosen_sites if last else False
            step["flipped"] = _gaps(np.flatnonzero(plan.chosen_sites != was_chosen))
            step["shades"] = {showing: self._new_shades(plan, showing) for showing in _SHOWINGS}
            step["cells"] = self._new_cells(plan)
        self.steps.append(step)
        self._last = plan

    def _new_shades(self, plan: Plan, showing: str) -> tuple[list[int], list[int], Shading]:
        shaded = self._presenter.map_shades(plan, self._ramp, showing)
        levels, self.ramps[showing] = shaded.levels, [*zip(RAMP_STOPS, shaded.ramp, strict=True)]
        rows = np.flatnonzero(levels != self._shades[showing])
        self._shades[showing] = levels
        return _gaps(rows), levels[rows].tolist(), shaded.shading

    @property
    def rows(self) -> int:
        """How many rows the map shades."""
        return len(self._shades["plan"])

    def _new_cells(self, plan: Plan) -> list[tuple[int, list[int], list[Any]]]:
        """For each column, the sites whose cell is not as it last was, with the new cells."""
        presenter, table = self._presenter, self._table(plan)
        sites = self._ids.get_indexer(table["id"])
        order = np.argsort(sites, kind="stable")
        self.columns = list(table.columns)
        self._guard(self.columns)
        columns = [_plain(cells) for _, cells in table.items()]
        columns += [
            presenter.costs_in(table),
            [presenter.in_words(loss) for loss in table["loss_if_dropped"]],
            presenter.effect.in_words(table),
        ]
        changes = []
        for number, column in enumerate(columns):
            if number not in self._cells:
                self._cells[number] = np.full(len(self._ids), None, object)
            cells, known = np.array(column, object)[order], self._cells[number]
            is_new = cells != known[sites[order]]
            if is_new.any():
                rows, values = sites[order][is_new], cells[is_new].tolist()
                known[rows] = cells[is_new]
                self._guard(values)
                changes.append((number, _gaps(rows), values))
        return changes

    def _table(self, plan: Plan) -> pd.DataFrame:
        table = plan.to_dataframe()
        ours = table.shape[1] - plan.problem.user_columns.shape[1]
        for name in table.columns[:ours]:
            if name.startswith(_OF_THE_WHOLE_PLAN):
                table[name] = np.array([float(f"{number:.7g}") for number in table[name]])
        return table.iloc[:, [*range(ours), *(ours + number for number in self._own)]]

    def _guard(self, cells: list[Any]) -> None:
        texts = (cell for cell in cells if isinstance(cell, str))
        self.guarded |= {text: safe for text in texts if (safe := guarded(text)) != text}


def _words(presenter: Presenter[Any, Any], plan: Plan) -> dict[str, str]:
    """By the id of the element that shows them."""
    figures = presenter.headline(plan)._asdict()
    species = presenter.by_species(plan).items()
    return {f"figure-{name.replace('_', '-')}": text for name, text in figures.items()} | {
        "rests-on": presenter.rests_on(plan),
        "second-goal": " ".join([*on_second_goal(plan)[:1], *on_balance(plan)[1:]]),
        "by-species": "\n".join(f"{name}: {presenter.in_words(value)}" for name, value in species),
    }


def _plain(cells: pd.Series) -> list[Any]:
    """As JSON can hold them."""
    if (
        pd.api.types.is_float_dtype(cells)
        and np.isfinite(cells.to_numpy(float, na_value=np.nan)).all()
    ):
        return cells.tolist()
    return [
        None if is_blank else cell if _is_exact_number(cell) else str(cell)
        for cell, is_blank in zip(cells.tolist(), cells.isna().tolist(), strict=True)
    ]


def _is_exact_number(cell: Any) -> bool:
    return type(cell) in (int, float) and abs(cell) < _LARGEST_WHOLE


def _gaps(rows: Ints) -> list[int]:
    return np.diff(rows, prepend=0).tolist()
