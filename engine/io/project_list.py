"""Anyone's list of projects, or one of our own exports, from a file."""

import numpy as np

from ..core.errors import InputError
from ..core.project_table import FIRST_COLUMNS
from ..core.spreadsheet_ids import NUMBER
from .formats.formula_guard import unguarded
from .formats.opening import layer_names, read_table
from .log import ImportLog
from .study.study import ColumnMap, Source, Study
from .tables.columns import Columns
from .tables.values import read_ids

PLAN_SHEET = "Plan"


def read_list(source: Source, columns: ColumnMap | None = None) -> dict[str, str | None]:
    """Barrier ids, each with its action's name if the list gives one.

    `columns` is the study's mapping, since a list is often a cut of the study's own table.
    """
    if not source.layer:
        layers = layer_names(source.path)
        ours = [name for name in (PLAN_SHEET, PLAN_SHEET.lower()) if name in layers]
        source = Source(source.path, ours[0]) if ours else source
    log = ImportLog()
    table = read_table(source, log)
    if not len(table.frame):
        return {}
    # In our own export no other column, and no mapping, can stand for the id or the action.
    is_ours = {*FIRST_COLUMNS, "loss_if_dropped"} <= set(table.frame)
    found = {"id": "id", "action": "action"}
    if not is_ours:
        mapping = {"id": columns["id"]} if columns and "id" in columns else {}
        finder = Columns(Study(columns=mapping), log)
        found = finder.find(table, ("id", "action"))
        finder.require(table, found, ("id",))
        log.faults.raise_any()
    if "budget" in table.frame and table.frame["budget"].nunique() > 1:
        raise InputError(f"{table.name} holds plans for several budgets. Keep the rows of one.")
    projects: dict[str, str | None] = {}
    ids = table.texts("id") if is_ours else read_ids(table, found["id"], log)
    actions = table.texts(found.get("action"))
    was_csv = (
        source.path.suffix.lower() not in (".xlsx", ".xls", ".ods", ".geojson", ".gpkg")
        or "plan_notes" in table.frame
    )
    if was_csv or not is_ours:
        ids, actions = (np.array([*map(unguarded, texts)], object) for texts in (ids, actions))
    is_one_plan = is_ours and "budget" not in table.frame
    for row, barrier_id, name in zip(table.frame.index, ids, actions, strict=True):
        action = name or None
        if not barrier_id:
            log.fault(table, row, found["id"], "the id is empty.")
        elif is_one_plan and barrier_id in projects and NUMBER.fullmatch(barrier_id):
            cause = "A spreadsheet may have made one number of two ids, such as 1.1 and 1.10."
            log.fault(table, row, "id", f'"{barrier_id}" is listed twice. {cause}')
        elif projects.setdefault(barrier_id, action) != action:
            log.fault(table, row, found["id"], f'"{barrier_id}" is listed with two actions.')
    log.faults.raise_any()
    return projects
