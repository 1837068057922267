"""Every barrier's metrics as a file that says what its columns mean."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..core.answering.model import Effort
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..presentation.presenter import Presenter
from ..presentation.reasons.metric_words import metric_words
from ..river.frontier import of_a_river
from .plan_files import about_plans
from .table_files import MAP_FORMATS, check_located, write_table


def write_metrics(
    presenter: Presenter[Any, Any],
    frontier: Frontier,
    plan: Plan | None,
    table: pd.DataFrame,
    path: Path,
) -> None:
    """`table` is what `barrier_metrics` gave for this frontier and plan."""
    if path.suffix.lower() in MAP_FORMATS:
        check_located(frontier.problem)
    words = metric_words(presenter, of_a_river(frontier, "metrics"))
    about = dict(
        about_plans(
            presenter,
            [plan or frontier.plan(frontier.planner.requirements.least_cost, Effort.QUICK)],
        )
    )
    if plan is None:
        del about["Result"]
    ours = table.shape[1] - frontier.problem.user_columns.shape[1]
    about["Columns"] = [
        (name, words[name].meaning + (f" Unit: {words[name].unit}." if words[name].unit else ""))
        for name in table.columns[:ours]
    ] + [("other columns", "From the input.")]
    write_table(table, path, "Barriers", about, list(table.columns[ours:]))
