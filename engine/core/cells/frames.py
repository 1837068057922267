"""Tables of users' cells, which keep their text and carry the decimal marks to read it by."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice

import pandas as pd

from ...runtime.arrays import Ints
from ..errors import InputError, quoted
from ..problem import Problem
from ..remedies import change_setting
from .column import UNSETTLED, Column
from .numerals import bare, marks_shown

DECIMAL = "decimal"
"""The topic of the decisions in which an import leaves a column's mark, as their meaning."""
SAY_THE_MARK = (
    change_setting("Say that the decimal mark is a point", "decimal", "."),
    change_setting("Or that it is a comma", "decimal", ","),
)
EITHER_MARK = "could have a decimal mark or a thousands mark."
_HAS_MARK = re.compile(r"[.,]\d")
_ROWS_SEARCHED, _CELLS_JUDGED = 2_000, 50


def mark_of_table(frame: pd.DataFrame, separator: str) -> str:
    """The decimal mark that a table's numbers prove. Semicolons hint at a comma, but no more."""
    shown = set[str]()
    for _, cells in frame.head(_ROWS_SEARCHED).select_dtypes([object, "str"]).items():
        marked = filter(_HAS_MARK.search, [c for c in cells.tolist() if isinstance(c, str)])
        shown |= marks_shown(map(bare, islice(marked, _CELLS_JUDGED)))
    return shown.pop() if len(shown) == 1 else UNSETTLED * (separator == ";")


def with_marks(frame: pd.DataFrame, marks: Mapping[str, str]) -> pd.DataFrame:
    """The same cells, from which `column_called` reads numbers by these columns' marks."""
    frame = frame.copy(deep=False)
    frame.attrs[DECIMAL] = dict(marks)
    return frame


def beside_own_columns(ours: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    """Our columns and then the user's, which are "input_…" where a name is taken."""
    names = {name: f"input_{name}" for name in problem.user_columns if name in ours}
    marks: dict[str, str] = {}
    for each in problem.report.decisions:
        if each.topic == DECIMAL:
            name = names.get(each.column, each.column)
            marks[name] = (
                each.meaning if marks.get(name, each.meaning) == each.meaning else UNSETTLED
            )
    parts = [ours, problem.user_columns.rename(columns=names)]
    return with_marks(pd.concat([part.reset_index(drop=True) for part in parts], axis=1), marks)


def column_called(table: pd.DataFrame, name: str) -> Column:
    """Letter case, spaces and punctuation matter only where they tell two columns apart."""
    matches = [column for column in table if column.casefold() == name.casefold()]
    if not matches and len(alike := [n for n in table if letters_of(n) == letters_of(name)]) == 1:
        matches = alike
    if not matches:
        raise InputError(f'There is no column "{name}". The columns are {quoted(table)}.')
    name = name if name in matches else matches[0]
    return Column(table[name], table.attrs.get(DECIMAL, {}).get(name, ""))


@lru_cache(2**13)
def letters_of(name: str) -> str:
    """A name's letters and digits, in lower case."""
    return "".join(filter(str.isalnum, name.casefold())) or name


def refuse_doubtful(column: Column, rows: Ints | slice = slice(None)) -> None:
    """Raises InputError if a number in these rows depends on a mark that nothing settles."""
    if (is_doubtful := column.written.is_doubtful[rows]).any():
        text = column.texts[rows][is_doubtful][0]
        raise InputError(f'In "{column.name}", "{text}" {EITHER_MARK}', *SAY_THE_MARK)
