"""Rivers traced from a terrain model, in which each reach names the next one down."""

from ...formats.table import Table
from ...log import ImportLog
from ...tables.lines import keys_in
from ..profile import column_in
from .kinds import INLAND, with_ends


def mark_inland_basins(table: Table, use: str, log: ImportLog) -> Table:
    """NEXT_DOWN is 0 at the sea and at an inland sink alike."""
    return with_ends(table, keys_in(table, column_in(table, "endorheic")) == "1", INLAND)
