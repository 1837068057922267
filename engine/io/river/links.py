"""A barrier table's tree: following each row's downstream id."""

import re

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.cells.spellings import MISSING_WORDS, UNKNOWN_WORDS
from ...core.errors import quoted
from ...runtime.arrays import Flags, Ints, Texts
from ..formats.table import Table
from ..log import ImportLog, rows_named
from ..tables.columns import Found
from ..tables.totals import TOTAL
from ..tables.values import read_ids


def downstream_rows(tables: list[tuple[Table, Found]], ids: Texts, log: ImportLog) -> Ints:
    """For the rows of all tables in turn, the row below, or −1 at a mouth."""
    links = np.concatenate([read_ids(t, found["downstream_id"], log) for t, found in tables])
    cells = [(table, found, row) for table, found in tables for row in table.frame.index]

    def fault(at: int, role: str, message: str) -> None:
        table, found, row = cells[at]
        log.fault(table, row, found[role], message)

    keys = pd.Series(id_keys(ids))
    is_first = ~keys.duplicated() & (keys != "")
    row_of_key = pd.Series(keys.index[is_first], keys[is_first])
    for at in np.flatnonzero(~is_first).tolist():
        if not ids[at]:
            fault(at, "id", "the id is empty. Every row needs one, so that others can link to it.")
        else:
            table, _, row = cells[row_of_key[keys[at]]]
            where = table.place(row) + ("" if table is cells[at][0] else f" of {table.name}")
            fault(at, "id", f'"{ids[at]}" is also the id in {where}. Give each row its own.')
    downstream = row_of_key.reindex(id_keys(links), fill_value=-1).to_numpy(np.int64, copy=True)
    for at in np.flatnonzero(downstream < 0).tolist():
        if links[at].casefold() not in MISSING_WORDS:
            message = f'no barrier is called "{links[at]}". Leave it empty for a river mouth.'
            fault(at, "downstream_id", message)
    if re.fullmatch(rf"{TOTAL}\W*", ids[-1].casefold()) and len(ids) - 1 not in downstream:
        fault(len(ids) - 1, "id", f'"{ids[-1]}" looks like a sum, not a barrier. Delete the row.')
    _doubt_unknown_links(tables, ids, np.where(downstream < 0, links, ""), log)
    for cycle in _cycles(downstream):
        message = f"{quoted(ids[cycle], 8)} lead round in a cycle and never reach a mouth."
        if len(cycle) == 1:
            message = f'"{ids[cycle[0]]}" lies below itself, a cycle. Leave it empty for a mouth.'
        fault(cycle[0], "downstream_id", message)
    return downstream


def nearest_kept(downstream: Ints, is_kept: Flags) -> Ints:
    """For each row, itself if it is kept, else the first kept row below it. Mouths must be kept."""
    nearest = np.where(is_kept, np.arange(len(downstream)), downstream)
    for _ in range(len(downstream).bit_length()):
        nearest = nearest[nearest]
    return nearest


def _doubt_unknown_links(
    tables: list[tuple[Table, Found]], ids: Texts, links: Texts, log: ImportLog
) -> None:
    """A blank says that nothing lies below, which is the best case. "Unknown" does not say so."""
    start = 0
    for table, found in tables:
        rows = slice(start, start := start + len(table.frame))
        is_unknown = np.array([link.casefold() in UNKNOWN_WORDS for link in links[rows]], bool)
        if is_unknown.any():
            log.note(
                "unknown_links",
                f'{table.name}: "{found["downstream_id"]}" is unknown for '
                f"{quoted(ids[rows][is_unknown], 3)} "
                f"({rows_named(table, table.frame.index[is_unknown])}). That is read as a river "
                "mouth, which overstates what fish can reach if a barrier lies below. Name that "
                "barrier, or leave the cell empty for a mouth.",
            )


def _cycles(downstream: Ints) -> list[list[int]]:
    # Jumping twice as far each round, every row ends at the sea or on a cycle.
    ends = np.append(downstream, -1)
    for _ in range(len(downstream).bit_length()):
        ends = ends[ends]
    cycles, waiting = [], set(ends[ends >= 0].tolist())
    for start in sorted(waiting):
        cycle, row = [], start
        while row in waiting:
            waiting.remove(row)
            cycle.append(row)
            row = int(downstream[row])
        if cycle:
            cycles.append(cycle)
    return cycles
