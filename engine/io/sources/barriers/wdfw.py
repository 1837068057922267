"""Washington's fish passage inventory."""

from dataclasses import replace

from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import is_among, words_in

_CODES = "percentfishpassablecode"


def unless_decoded(table: Table, _use: str, _log: ImportLog) -> Table:
    """An export may hold the percentages in place of their codes. There 0 is shut, not unknown."""
    assert table.profile is not None
    if not is_among(words_in(table, table.called(_CODES)), ("33", "66", "67", "100")).any():
        return table
    meanings = tuple(each for each in table.profile.meanings if each.column != _CODES)
    return replace(table, profile=replace(table.profile, meanings=meanings))
