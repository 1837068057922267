"""The National Aquatic Barrier Inventory (Southeast Aquatic Resources Partnership)."""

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
from ...tables.values import read_texts
from ..profile import column_in
from .surveys import numbers_in

_CLASSES = ("passability passabilit", "barrierseverity barriersev", "severityclass severitycl")
_WORDS = {
    **dict.fromkeys(("complete barrier", "severe barrier", "major barrier"), 0.0),
    "significant barrier": 0.3,
    **dict.fromkeys(("moderate barrier", "partial passability"), 0.5),
    "partial passability - unspecified": 0.5,
    # "Seasonbly" is in the inventory's own downloads.
    **{
        f"{how} - {fish}": 0.5
        for how in ("partial passability", "seasonably passable", "seasonbly passable")
        for fish in ("salmonid", "non salmonid")
    },
    "minor barrier": 0.7,
    "insignificant barrier": 0.9,
    "not a barrier": 1.0,
    **dict.fromkeys(("indeterminate barrier", "likely barrier", "no upstream habitat"), np.nan),
    **dict.fromkeys(("barrier - unknown severity", "not applicable (dam)"), np.nan),
}
_GONE = ("dam removed for conservation benefit", "barrier was deliberately removed", "no crossing")
_PERHAPS_GONE = (
    *("breached with full flow", "breached and no impoundment visible", "dam breached", "error"),
    *("barrier may be removed or error", "proposed dam", "dam failed", "barrier failed"),
)


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """Dams have a class and surveyed crossings a score, and one download can hold both."""
    score = column_in(table, "sarpscore")
    columns = [name for names in _CLASSES if (name := column_in(table, names))]
    if score and columns:
        log.assume("A barrier without a SARP score is read by its class.")
    for column in columns if score else columns[1:]:
        target = score or columns[0]
        cells = np.array([text.casefold() for text in read_texts(table, target)], object)
        is_told = is_among(cells, [w for w, share in _WORDS.items() if share >= 0] + ["no barrier"])
        is_told |= numbers_in(table, target) >= 0
        is_word = (numbers_in(table, column) < 0) & (words_in(table, column) != "")
        table = with_cells(table, target, ~is_told & is_word, read_texts(table, column))
    for name in ("feasibility feasibilit", "recon", "condition", "crossingtype crossingty"):
        words = words_in(table, column_in(table, name))
        table = with_verdict(
            table, ABSENT, is_among(words, _GONE), 'is no barrier: "' + words + '"'
        )
        causes = 'may be no barrier: "' + words + '"'
        table = with_verdict(table, DOUBTED, is_among(words, _PERHAPS_GONE), causes)
    is_of_dams = column_in(table, "nidid height") and not column_in(table, "barriertype road")
    return with_verdict(table, TYPE, np.full(len(table.frame), bool(is_of_dams)), "dam")
