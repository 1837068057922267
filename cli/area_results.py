"""What holds an area's plan back, and a plan's totals, for the terminal and as JSON."""

from collections.abc import Sequence
from typing import Any

import click
import pandas as pd

from ..engine.core.plan import Plan
from ..engine.kinds import presenter_for
from ..engine.presentation import sentences, wording
from ..engine.whatif.areas.totals import how_gain_is_shared, totals_by
from .printing import print_columns, records

_BARRIERS_SHOWN = 8
_TOTALS_SHOWN = 40


def totals_of(plan: Plan, columns: Sequence[str]) -> list[pd.DataFrame]:
    tables = (totals_by(plan, column) for column in columns)
    return list({table.columns[0]: table for table in tables}.values())


def as_json(plan: Plan, totals: list[pd.DataFrame]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    if area := plan.changes.area:
        is_outside = plan.chosen_sites & ~area.sites_inside(plan.problem)
        entries["area"] = {
            "name": area.title,
            "only_inside": area.only_inside,
            "notes": sentences.on_area(plan)[1:],
            "projects_outside": list(plan.problem.ids[is_outside]),
        }
        if held := presenter_for(plan).held_back(plan):
            entries["area"]["held_back_by"] = records(held.barriers)
            entries["area"]["gain_if_all_fixed"] = held.gain_if_all_fixed
    if totals:
        entries["totals"] = {table.columns[0]: records(table) for table in totals}
        entries["totals_note"] = how_gain_is_shared(plan)
    return entries


def print_held_back(plan: Plan) -> None:
    presenter = presenter_for(plan)
    if (held := presenter.held_back(plan)) is None:
        return
    table = held.barriers
    click.echo(held.words)
    rows = [
        (
            row["id"],
            row["name"],
            wording.percent(row["passability"]),
            "no action" if row["cost"] is None else presenter.cost_in(row),
            presenter.in_words(row["adds"]),
        )
        for row in records(table.head(_BARRIERS_SHOWN))
    ]
    if rows:
        print_columns([("id", "name", "passing", "cost", "adds alone"), *rows], right=3)
    if len(table) > len(rows):
        click.echo(f"  and {len(table) - len(rows):,} more; --json lists them all.")
    click.echo()


def print_totals(plan: Plan, totals: list[pd.DataFrame]) -> None:
    presenter = presenter_for(plan)
    for table in totals:
        rows = [
            (
                row[table.columns[0]],
                f"{row['projects']:,}",
                presenter.cost_in(row),
                presenter.in_words(row["gain"]),
                f"{row['share_of_gain']:.0%}",
            )
            for row in records(table.head(_TOTALS_SHOWN))
        ]
        click.secho(f"Totals by {table.columns[0]}", bold=True)
        print_columns([(table.columns[0], "projects", "cost", "gain", "share"), *rows], right=4)
        if len(table) > len(rows):
            click.echo(f"  and {len(table) - len(rows):,} more; --out FILE.xlsx writes them all.")
    if totals:
        click.echo(f"  {how_gain_is_shared(plan)}\n")
