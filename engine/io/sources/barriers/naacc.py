"""Crossing surveys of the North Atlantic Aquatic Connectivity Collaborative."""

import numpy as np

from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import (
    ABSENT,
    DOUBTED,
    YES,
    is_among,
    with_cells,
    with_verdict,
    words_in,
)
from ..profile import column_in
from .surveys import dates_in, numbers_in, one_row_each

_CODE = "crossingcode crosscode crossingc"
_SCORE = "aquapassscore aquaticpassabilityscore aqscore aquapass"
_TYPE = "crossingtype crosstype crossingt"
_DATE = "dateobserved dateobser obsdate"
_SCREEN = ("no aop", "reduced aop", "full aop")


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """There is a row for each pipe of each survey. One speaks for the crossing."""
    types = words_in(table, column_in(table, _TYPE))
    is_gone = is_among(types, ("no crossing", "removed crossing"))
    is_gone |= is_among(words_in(table, column_in(table, "nocrossing nocrossin")), YES)
    score_column = column_in(table, _SCORE)
    score = numbers_in(table, score_column)
    screen = words_in(table, column_in(table, "aop"))
    screen[(types == "bridge adequate") & ~is_among(screen, _SCREEN)] = "full aop"
    is_screened = is_among(screen, _SCREEN) & ~(score >= 0)
    worth = np.select([(score >= 0) | is_gone, is_screened], [2, 1])
    survey = numbers_in(table, column_in(table, "surveyid"))
    ranks = (score, survey, dates_in(table, column_in(table, _DATE)), worth)
    rule = "the latest scored survey's best score"
    rows = one_row_each(table, column_in(table, _CODE), ranks, rule, log)

    if score_column and is_screened.any():
        log.assume("A NAACC survey without a score is read by its coarse screen (AOP).")
        table = with_cells(table, score_column, is_screened, screen)
    table = with_verdict(table, ABSENT, is_gone, "is no barrier: its survey found no crossing")
    cause = "has no channel above it, by its survey"
    table = with_verdict(table, DOUBTED, types == "no upstream channel", cause)
    return table.take(rows)
