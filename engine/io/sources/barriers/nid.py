"""The National Inventory of Dams (US Army Corps of Engineers)."""

import numpy as np
import pandas as pd

from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import ABSENT, DOUBTED, YES, is_among, with_verdict, words_in
from ..profile import column_in
from .state_dams import dams_marked

_OTHER_STRUCTURE = "otherstructureid otherstruc otherstru"
_IS_ASSOCIATED = "isassociatedstructure isassociatedstructureid isassociat isassocia"


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """A dike, a forebay or a canal gate has a row of its own, under its dam's NID id."""
    ids = words_in(table, column_in(table, "nidid"))
    is_part = ~is_among(words_in(table, column_in(table, _OTHER_STRUCTURE)), ("", "0"))
    is_part |= is_among(words_in(table, column_in(table, _IS_ASSOCIATED)), YES)
    has_dam = is_among(ids, set(ids[~is_part]) - {""})
    dams = np.array(
        [f"is an associated structure of the dam {each.upper()}" for each in ids], object
    )
    table = with_verdict(table, ABSENT, is_part & has_dam, dams)
    is_shared = pd.Series(np.where(is_part, "", ids)).duplicated(keep=False).to_numpy()
    cause = "shares its NID id with another row, so one of them may be a dike"
    table = with_verdict(table, DOUBTED, is_shared & has_dam & ~is_part, cause)
    orphans = is_part & ~has_dam
    cause = "is an associated structure, such as a dike, of a dam that the file lacks"
    return dams_marked(with_verdict(table, DOUBTED, orphans, cause), use, log)
