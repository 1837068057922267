"""The sites' columns, as rules and goals read them."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...runtime.arrays import Flags, Floats, Ints
from ..cells.column import Column
from ..cells.frames import beside_own_columns, column_called, refuse_doubtful
from ..errors import InputError, counted, quoted
from ..problem import Problem
from ..schema import LARGEST

_OUR_TOTALS = ("cost", "projects")
_tables: WeakKeyDictionary[Problem, pd.DataFrame] = WeakKeyDictionary()
_action_tables: WeakKeyDictionary[Problem, pd.DataFrame] = WeakKeyDictionary()


def site_columns(problem: Problem) -> pd.DataFrame:
    """`cost` is that of a site's cheapest action. Every rule asks, so the table is shared."""
    if problem not in _tables:
        cheapest = pd.Series(problem.actions.cost).groupby(problem.actions.site).min()
        ours = problem.sites[["id", "name", "type"]].reset_index(drop=True)
        ours = ours.assign(**problem.site_measures(), cost=cheapest)
        _tables[problem] = beside_own_columns(ours, problem)
    return _tables[problem]


def action_columns(problem: Problem) -> pd.DataFrame:
    """A row for each action, with its site's columns, and then one for each site that has none.

    `action` is the action's name, unless the user has a column called so.
    """
    if problem not in _action_tables:
        idle = np.flatnonzero(np.diff(problem.first_action) == 0)
        table = site_columns(problem).iloc[np.r_[problem.actions.site, idle]]
        if "action" not in map(str.casefold, table):
            table = table.assign(action=[*problem.actions.name, *[""] * len(idle)])
        _action_tables[problem] = table.reset_index(drop=True)
    return _action_tables[problem]


def amounts_of(problem: Problem, name: str) -> Floats:
    """What each action adds to a total: its cost, 1, or its site's number. NaN if it has none."""
    if name.casefold() in _OUR_TOTALS:
        return problem.actions.cost if name.casefold() == "cost" else np.ones(len(problem.actions))
    column, site = column_called(site_columns(problem), name), problem.actions.site
    numbers = column.amounts[site]
    if (is_odd := column.is_word[site] | (np.abs(numbers) > LARGEST)).any():
        word = column.texts[site][is_odd][0]
        raise InputError(f'The column "{column.name}" holds "{word}", which cannot be added up.')
    refuse_doubtful(column, site)
    if len(numbers) and np.isnan(numbers).all():
        raise InputError(f'"{column.name}" is blank at every {problem.noun} that can be fixed.')
    return numbers


def on_missing(problem: Problem, name: str, counts: Flags) -> tuple[str, ...]:
    """What a total makes of the cells that give no sure number. `counts` is by action."""
    if name.casefold() in _OUR_TOTALS:
        return ()
    column = column_called(site_columns(problem), name)
    is_counted, notes = problem.site_flags(np.flatnonzero(counts)), []
    for rows, words in (
        (column.is_missing & ~column.is_no_data, "A blank {name} counts as 0"),
        (column.is_no_data, "In {name}, {cells} is read as no data and counts as 0"),
        (column.may_be_code, "In {name}, {cells} may be a code for unknown, but is added up"),
    ):
        if count := int((rows & is_counted).sum()):
            cells = quoted(dict.fromkeys(column.texts[rows & is_counted]), 3)
            notes.append(
                f"{words.format(name=name, cells=cells)}, at {counted(count, problem.noun)}."
            )
    return tuple(notes)


def bundle_column(problem: Problem) -> str | None:
    return next((name for name in problem.user_columns if name.casefold() == "bundle"), None)


def bundles_by_site(problem: Problem) -> tuple[Ints, list[str]]:
    """Each site's bundle, or −1 if it shares none with another site, and the bundles' names."""
    if (column := bundle_column(problem)) is None:
        return np.full(len(problem), -1), []
    of_site, names = Column(problem.user_columns[column]).groups
    return np.where(np.bincount(of_site + 1)[of_site + 1] > 1, of_site, -1), names


def has_bundles(problem: Problem) -> bool:
    """Whether any two sites share one."""
    return bool((bundles_by_site(problem)[0] >= 0).any())
