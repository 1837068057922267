"""The command metrics, and the project sheets and streams that other commands can write too."""

from typing import Any

import click
import pandas as pd

from ..engine import Frontier, InputError, Plan
from ..engine.core.text import parse_amount
from ..engine.export.metric_files import write_metrics
from ..engine.export.plan_files import check_has_stretches, write_stretches
from ..engine.export.streams import streams_of, write_streams
from ..engine.export.table_files import MAP_FORMATS, check_format
from ..engine.kinds import presenter_for
from ..engine.presentation import wording
from ..engine.presentation.presenter import Presenter
from ..engine.presentation.reasons.metric_words import on_least_budget
from ..engine.river.frontier import of_a_river
from ..engine.solving import write_project_sheets
from ..engine.whatif.metrics import barrier_metrics, length_ending
from . import printing
from .context import CommandContext
from .study_flags import Flags

_ROWS_SHOWN = 20
_FURTHER_FILES = {"sheets": (".html",), "streams": MAP_FORMATS, "stretches": MAP_FORMATS}


def metrics(flags: Flags) -> None:
    context = CommandContext(flags)
    if flags["streams"] and not (flags["budget"] or flags["scenario"]):
        raise InputError("The streams show a plan's reach. Give a --budget, or a --scenario.")
    check_further_files(context, 1)
    frontier = of_a_river(context.frontier(prepare=False), "metrics")
    plan: Plan | None = None
    with context.stage("solve") as progress:
        frontier.prepare(progress)
        if flags["budget"]:
            plan = frontier.at_budget(parse_amount(flags["budget"], frontier.total_cost))
        elif flags["scenario"]:
            plan = context.scenario.asked_of(frontier)
        table = barrier_metrics(frontier, plan)
    presenter, labels = presenter_for(frontier), frontier.river.labels
    if flags["out"]:
        write_metrics(presenter, frontier, plan, table, flags["out"])
    if plan:
        write_further_files(context, frontier, plan)
    if flags["as_json"]:
        units = {"length": labels.length_unit, "habitat": labels.habitat_unit}
        rows = printing.records(table.astype(dict.fromkeys(table.select_dtypes("datetime"), str)))
        context.print_json(frontier.baseline, units=units, barriers=rows)
    else:
        _print_metrics(presenter, table, has_plan=plan is not None)
        click.echo(f"  Least budget: {on_least_budget(frontier)}")


def check_further_files(context: CommandContext, plans: int) -> None:
    """Refuse what cannot be written, before anything is."""
    flags = context.flags
    taken = {source.path.resolve() for source in context.study.sources()}
    taken |= {flags[name].resolve() for name in ("out", "save_scenario") if flags.get(name)}
    for name, formats in _FURTHER_FILES.items():
        if path := flags.get(name):
            check_format(path, formats)
            if plans > 1:
                raise InputError(f"The {name} are for one budget.")
            if path.resolve() in taken:
                raise InputError(f"{path} is an input, or another output. Choose another name.")
    if flags.get("streams"):
        streams_of(context.problem)
    if flags.get("stretches"):
        check_has_stretches(context.problem)


def write_further_files(context: CommandContext, frontier: Frontier, plan: Plan) -> None:
    if path := context.flags.get("streams"):
        write_streams(presenter_for(plan), plan, path)
    if path := context.flags.get("stretches"):
        write_stretches(presenter_for(plan), plan, path)
    if path := context.flags.get("sheets"):
        write_project_sheets(frontier, plan, path)


def _print_metrics(presenter: Presenter[Any, Any], table: pd.DataFrame, *, has_plan: bool) -> None:
    shown, ending = table.head(_ROWS_SHOWN), length_ending(presenter.problem.labels)
    ending = ending if table[f"upstream_{ending}"].notna().any() else "habitat"

    def cells(name: str, in_words: Any) -> list[str]:
        return ["" if pd.isna(cell) else in_words(cell) for cell in shown[name]]

    marks = cells("cost_estimated", lambda is_estimate: "~" * is_estimate)
    columns = {
        "id": cells("id", str),
        **({"in plan": cells("in_plan", lambda is_in: "yes" * is_in)} if has_plan else {}),
        **{
            f"{name} {ending}": cells(f"{name}_{ending}", wording.rounded)
            for name in ("upstream", "downstream", "gain")
        },
        "below": cells("barriers_below", str),
        "gain alone": cells("gain_alone", presenter.in_words),
        "cost": [a + b for a, b in zip(marks, cells("cost", presenter.money), strict=True)],
        "least budget": cells("least_budget", presenter.money),
    }
    printing.print_columns([tuple(columns), *zip(*columns.values(), strict=True)], right=7)
    if len(table) > len(shown):
        click.echo(f"  {len(table) - len(shown):,} more; --out FILE writes them all.")
    if any(marks):
        click.echo("  ~ marks a cost that is an estimate or a default.")
