"""What the terminal shows. Results go to stdout; progress and warnings to stderr."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import click
import numpy as np
import pandas as pd
from numba.core import event
from tqdm import tqdm

from ..engine.core.errors import counted
from ..engine.core.plan import Plan
from ..engine.core.problem import Problem
from ..engine.core.reading.questions import MOST_AT_ONCE, OpenQuestion
from ..engine.kinds import presenter_for
from ..engine.presentation import rules, sentences, wording
from ..engine.presentation.presenter import Presenter
from ..engine.presentation.reasons.benefits import by_project, on_benefits
from ..engine.presentation.views import FloodTable
from ..engine.runtime.progress import Progress

_ROWS_SHOWN = 20
_QUIET_SECONDS = 2.0
COMPILING = (
    "Compiling the solver for this machine. It takes up to a minute, and only the first time."
)


@contextmanager
def progress_shown() -> Iterator[Progress]:
    """A bar in a terminal, a line per stage in a log, and nothing for quick work."""
    started, said = time.monotonic(), set()
    layout = "{desc:26}{percentage:3.0f}% {bar:30} {elapsed}"
    with tqdm(total=1.0, bar_format=layout, delay=_QUIET_SECONDS, leave=False, disable=None) as bar:

        def show(stage: str, share: float) -> None:
            if not bar.disable:
                bar.set_description_str(stage, refresh=False)
                bar.update(share - bar.n)
            elif stage not in said and time.monotonic() - started > _QUIET_SECONDS:
                said.add(stage)
                click.echo(f"{stage}...", err=True)

        yield show


@cache
def say_when_compiling() -> None:
    """Numba raises this event only for a kernel that is not in its cache."""

    class Notice(event.Listener):
        is_given = False

        def on_start(self, _event: Any) -> None:
            if not self.is_given:
                self.is_given = True
                click.echo(COMPILING, err=True)

        def on_end(self, _event: Any) -> None:
            pass

    event.register("numba:run_pass", Notice())


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(document, allow_nan=False) + "\n")


def print_remarks(problem: Problem) -> None:
    """The assumptions, and the largest questions without their answers."""
    for assumption in problem.report.assumptions:
        click.echo(f"note: {assumption}", err=True)
    questions = problem.report.questions
    for question in questions[:MOST_AT_ONCE]:
        click.echo(f"warning: {question.sentence}", err=True)
    if questions:
        count = counted(len(questions), "question is", "questions are")
        click.echo(
            f"{count} open. With the same files, check lists the answers, and "
            "check --interactive asks for them.",
            err=True,
        )


def questions_as_json(questions: Sequence[OpenQuestion]) -> dict[str, Any]:
    return {"questions": [question.to_dict() for question in questions[:MOST_AT_ONCE]]}


def print_plan(
    plan: Plan, beside: list[str], moved: dict[str, list[str]], bound: float | None
) -> None:
    """`beside` tells of the yardsticks, `moved` what changed since the plan before."""
    labels, presenter = plan.problem.labels, presenter_for(plan)
    heading = labels.name + (f", above {plan.above}" if plan.above else "")
    if plan.budget is not None:
        heading += f": budget {wording.money(plan.budget, labels)}"
    click.secho(heading, bold=True)
    if (words := presenter.headline(plan)).lead:
        click.echo(f"{words.lead} {words.lead_note}.")
    says_nothing = plan.budget is None and plan.interval is None
    click.echo(presenter.summary(plan) + ("" if says_nothing else f", {presenter.quality(plan)}"))
    if area := sentences.on_area(plan):
        click.echo(" ".join(area))
    for line in (*sentences.on_target(plan), *rules.on_terms(plan)):
        click.echo(line)
    if rests_on := presenter.rests_on(plan):
        click.echo(rests_on)
    if presenter.measure.scale != 1:
        click.echo(
            f"That is a mean. The value, summed by weight, is {wording.rounded(plan.value)}."
        )
    for line in filter(
        None, (presenter.out_of_reach(plan), words.other, presenter.elsewhere(plan))
    ):
        click.echo(line)
    if bound is not None:
        click.echo(f"With 95% confidence, no plan does better than {presenter.in_words(bound)}.")
    for line in beside:
        click.echo(line)
    for change, ids in moved.items():
        click.echo(f"{change.capitalize()} since the last budget: {sentences.some(ids)}")
    if presenter.by_species(plan):
        each = (
            f"{name} {wording.rounded(value)}" for name, value in presenter.by_species(plan).items()
        )
        click.echo(f"By species, before weights: {', '.join(each)}")
    if floods := presenter.each_flood(plan):
        print_floods(floods)
    table = plan.to_dataframe()
    more = ["serves"] * (plan.second_goal is not None and "serves" in table)
    shown = table.head(_ROWS_SHOWN)
    rows = [
        (
            row.id,
            row.name,
            row.action,
            *(getattr(row, name) for name in more),
            cost,
            presenter.in_words(row.loss_if_dropped),
        )
        for row, cost in zip(shown.itertuples(), presenter.costs_in(shown), strict=True)
    ]
    if rows:
        print_columns([("id", "name", "action", *more, "cost", "lost if dropped*"), *rows], right=2)
        click.echo("  * These losses do not add up: projects depend on each other.")
    if len(table) > _ROWS_SHOWN:
        click.echo(f"  {len(table) - _ROWS_SHOWN:,} more projects; --out FILE writes them all.")
    print_benefits(plan)
    click.echo()


def print_floods(floods: FloodTable) -> None:
    rows = [(row.name, *(pair.words for pair in row.bars)) for row in floods.rows]
    print_columns([("today → with the plan", *floods.headings), *rows], right=len(floods.headings))
    for row in floods.rows:
        if row.note:
            click.echo(f"  {row.name}. {row.note}")
    click.echo(f"  {floods.note} {floods.left_off}".rstrip() + "\n")


def print_benefits(plan: Plan) -> None:
    words = on_benefits(plan)
    if words.summary:
        click.echo(f"\n{words.summary}")
    if rows := by_project(words, plan)[:_ROWS_SHOWN]:
        print_columns(words.facts, right=1)
        click.echo()
        print_columns([("id", "name", "avoids a year", "ratio", "alone"), *rows], right=3)
        click.echo("\n".join(f"  {note}" for note in words.notes))


def records(table: pd.DataFrame) -> list[Any]:
    """Rows for JSON, which has no NaN."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def print_shares(table: pd.DataFrame, heading: str) -> None:
    shown = table.head(_ROWS_SHOWN)
    rows = zip(shown["id"], shown["name"], map(wording.percent, shown["share"]), strict=True)
    print_columns([("id", "name", heading), *rows], right=1)
    if len(table) > len(shown):
        click.echo(f"  {len(table) - len(shown):,} more; --out FILE writes them all.")


def print_curve(presenter: Presenter[Any, Any], curve: pd.DataFrame) -> None:
    budgets = curve["budget"].to_numpy()
    wanted = budgets[-1] * np.linspace(0, 1, _ROWS_SHOWN) ** 3
    shown = curve.iloc[
        np.unique(np.searchsorted(budgets, np.maximum(wanted, budgets[0]), "right") - 1)
    ]
    rows = [
        (
            presenter.money(row.budget),
            wording.rounded(row.value) + presenter.measure.as_a_mean(row.value),
        )
        for row in shown.itertuples()
    ]
    print_columns([("budget", "value"), *rows], right=2)
    if len(shown) < len(curve):
        click.echo(f"  {len(shown)} of {len(curve):,} points; --out FILE writes them all.")


def print_columns(rows: Sequence[Sequence[str]], right: int) -> None:
    """The first row is the header; the last `right` columns are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            cell.rjust(width) if at >= len(row) - right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        click.echo("  " + "  ".join(cells))
