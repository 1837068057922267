"""The Canadian Aquatic Barriers Database (Canadian Wildlife Federation)."""

import numpy as np

from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import (
    ABSENT,
    DOUBTED,
    TYPE,
    is_among,
    with_cells,
    with_verdict,
    words_in,
)
from ..profile import column_in

_STATUS = "passabilitystatus passabilitystatuscode passabilit"
_CODES = {
    "1": "barrier",
    "2": "partial barrier",
    "3": "passable",
    "4": "unknown",
    "5": "na no structure",
    "6": "na decommissioned removed",
}
_TYPES = {"dam": "damnameen damnamee", "waterfall": "fallnameen fallname"}


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    for column in filter(None, (column_in(table, name) for name in _STATUS.split())):
        words = words_in(table, column)
        is_code = is_among(words, _CODES) & (column.casefold() != "passability")
        words[is_code] = [_CODES[code] for code in words[is_code]]
        is_gone = is_among(words, (_CODES["5"], _CODES["6"]))
        table = with_cells(table, column, is_code | is_gone, np.where(is_gone, "unknown", words))
        table = with_verdict(table, ABSENT, is_gone, "is no barrier: there is no structure now")
    features = words_in(table, column_in(table, "featuretype featurety"))
    table = with_verdict(table, ABSENT, features == "fishways", "is a fishway, not a barrier")
    is_aside = is_among(
        words_in(table, column_in(table, "useanalysis useanalys")), ("false", "f", "0")
    )
    table = with_verdict(table, DOUBTED, is_aside, "is marked as not for network analysis")
    for kind, names in _TYPES.items():
        table = with_verdict(table, TYPE, (features == "") & bool(column_in(table, names)), kind)
    return table
