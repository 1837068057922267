"""Planning units as prioritizr and Marxan have them, with those that are locked in or out."""

from dataclasses import replace

import numpy as np

from ....core.cells.column import id_keys
from ....core.errors import counted
from ....core.remedies import name_column
from ...formats.table import Table
from ...log import ImportLog

_FREE = ("", "0", "1")
"""A status of 1 only puts the unit in Marxan's first solution."""
_LOCKS = {"locked_in": "2", "locked_out": "3"}


def with_locks(table: Table, _: str, log: ImportLog) -> Table:
    column = table.called("status")
    status = id_keys(table.texts(column))
    if table.called("lockedin lockedout") or not set(status) <= {*_FREE, *_LOCKS.values()}:
        log.note("reading", f'"{column}" in {table.name} is not read as locks.')
        return table
    locks = {role: (status == code).astype(int) for role, code in _LOCKS.items()}
    count = np.isin(status, list(_LOCKS.values())).sum()
    message = f'A "{column}" of 2 is locked in, and 3 is locked out ({counted(count, "row")}).'
    log.assume(message)
    is_marxan = table.called("xloc puid") or table.source.path.suffix.lower() == ".dat"
    if count and not is_marxan and "0" not in status:  # Without a 0, they may be other codes.
        remedy = name_column("If these are not Marxan's codes, pass them over", *_LOCKS, column="")
        log.note("marxan_status", f"{table.name}: {message}", remedy)
    return replace(table, frame=table.frame.assign(**locks))
