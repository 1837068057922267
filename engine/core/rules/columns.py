"""The sites' columns, as rules and goals read them."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...runtime.arrays import Floats, Ints
from ..conditions import column_called
from ..errors import InputError
from ..problem import Problem
from ..schema import LARGEST
from ..text import as_text

_BLANKS = ("", "na", "n/a", "nan", "null", "none")
_tables: WeakKeyDictionary[Problem, pd.DataFrame] = WeakKeyDictionary()


def site_columns(problem: Problem) -> pd.DataFrame:
    """`cost` is that of a site's cheapest action. Every rule asks, so the table is shared."""
    if problem not in _tables:
        _tables[problem] = _site_columns(problem)
    return _tables[problem]


def _site_columns(problem: Problem) -> pd.DataFrame:
    cheapest = pd.Series(problem.actions.cost).groupby(problem.actions.site).min()
    ours = problem.sites[["id", "name", "type"]].reset_index(drop=True)
    ours = ours.assign(**problem.site_measures(), cost=cheapest)
    theirs = problem.user_columns.rename(columns=lambda n: f"input_{n}" if n in ours else n)
    return pd.concat([ours, theirs.reset_index(drop=True)], axis=1)


def amounts_of(problem: Problem, name: str) -> Floats:
    """What each action adds to a total: its cost, 1, or its site's number. A blank is NaN."""
    if name.casefold() in ("cost", "projects"):
        return problem.actions.cost if name.casefold() == "cost" else np.ones(len(problem.actions))
    cells = column_called(site_columns(problem), name).iloc[problem.actions.site]
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    odd = cells[~(np.abs(numbers) <= LARGEST)].dropna().astype(object).map(as_text)
    if words := [word for word in odd if word.casefold() not in _BLANKS]:
        raise InputError(f'The column "{cells.name}" holds "{words[0]}", which cannot be added up.')
    if len(numbers) and np.isnan(numbers).all():
        raise InputError(f'"{cells.name}" is blank at every {problem.noun} that can be fixed.')
    return numbers


def groups_of(cells: "pd.Series[object]") -> tuple[Ints, list[str]]:
    """Each cell's group, or −1 for a blank, and the groups' names. Letter case does not matter."""
    texts = pd.Series([as_text(cell) for cell in cells], dtype=object)
    folded = texts.str.casefold()
    group = pd.factorize(folded.where(~folded.isin(_BLANKS)))[0]
    return group, list(texts[group >= 0].groupby(group[group >= 0]).first())


def bundle_column(problem: Problem) -> str | None:
    return next((name for name in problem.user_columns if name.casefold() == "bundle"), None)


def has_bundles(problem: Problem) -> bool:
    """Whether any two sites share one."""
    column = bundle_column(problem)
    group = groups_of(problem.user_columns[column])[0] if column else np.empty(0, np.int64)
    return bool((np.bincount(group[group >= 0]) > 1).any())
