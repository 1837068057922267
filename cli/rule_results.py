"""Rules and second goals in the terminal."""

from typing import Any

import click
import pandas as pd

from ..engine import Frontier, InputError, Plan
from ..engine.core.answering.model import Effort
from ..engine.core.rules.second_goal import SecondGoal
from ..engine.core.text import parse_amount
from ..engine.export.table_files import write_table
from ..engine.kinds import presenter_for
from ..engine.presentation import rules, wording
from ..engine.presentation.goals.words import measure_of, second_in_words
from ..engine.whatif import rules as questions
from . import printing
from .context import CommandContext
from .study_flags import Flags


def costs_of(context: CommandContext, frontier: Frontier, plan: Plan) -> pd.DataFrame | None:
    if (
        plan.budget is None
        or not frontier.planner.is_ruled
        or context.flags.get("method") == "ranking"
    ):
        return None
    with context.stage("solve") as progress:
        return questions.rule_costs_for(frontier, plan, progress)


def as_json(costs: pd.DataFrame | None) -> dict[str, Any]:
    return {} if costs is None or costs.empty else {"rule_costs": printing.records(costs)}


def print_costs(plan: Plan, costs: pd.DataFrame | None) -> None:
    if costs is not None and not costs.empty:
        goal = " the first goal alone" * plan.has_other_goals
        click.secho(f"What the rules cost{goal}, each against planning without it", bold=True)
        for line in rules.on_costs(presenter_for(plan), plan, costs):
            click.echo(f"  {line}")
        click.echo()


def trade_off(flags: Flags) -> None:
    context = CommandContext(flags, (".csv", ".xlsx"))
    scenario = context.scenario
    if scenario.also is None:
        raise InputError("Name the second goal with --also.")
    if not (flags["budget"] or flags["scenario"]):
        raise InputError("Give a --budget, or a --scenario.")

    def amounts(frontier: Frontier) -> list[float]:
        if text := flags["budget"]:
            return [parse_amount(text, frontier.total_cost)]
        is_budget = scenario.question == "budget"
        return [scenario.amount if is_budget else scenario.asked_of(frontier).money]

    frontier = context.frontier(budgets=amounts)
    [budget] = frontier.only_budgets or amounts(frontier)
    keeps = [*questions.KEEPS, *([] if scenario.keep is None else [scenario.keep])]
    with context.stage("solve") as progress:
        table = questions.trade_off(frontier, budget, keeps, progress=progress)
    plan = frontier.plan(budget, Effort.QUICK)
    unit = plan.second_goal.unit if plan.second_goal else ""
    if flags["out"]:
        settings = [("Budget", budget), ("Second goal", scenario.also)]
        settings += [("Second goal's unit", unit)] * bool(unit)
        notes = [*(f"Rule: {rule}" for rule in scenario.rules), *rules.notes(plan)]
        about: Any = {"Settings": settings + [(f"Note {n}", t) for n, t in enumerate(notes, 1)]}
        write_table(table, flags["out"], "Trade-off", about)
    if flags["as_json"]:
        points = printing.records(table)
        asked = {"budget": budget, "also": scenario.also, "second_unit": unit}
        context.print_json(frontier.baseline, **asked, trade_off=points)
    else:
        _print_trade_off(plan, scenario.also, table)


def _print_trade_off(plan: Plan, also: str, table: pd.DataFrame) -> None:
    presenter, second = presenter_for(plan), plan.second_goal
    assert second is not None
    click.secho(f"{plan.problem.labels.name}: budget {presenter.money(plan.money)}", bold=True)
    rows = [
        (
            wording.percent(row["keep"]),
            presenter.in_words(row["value"]),
            second_in_words(second, row["second"]),
            _doubt(second, row),
            presenter.money(row["cost"]),
            f"{row['projects']:,}",
        )
        for row in table.to_dict("records")
    ]
    doubt = "95% interval" if second.interval else "best possible"
    heading = ("keep", plan.objective.name, also, doubt, "cost", "projects")
    printing.print_columns([heading, *rows], right=6)
    notes = [*rules.notes(plan), *["Values are estimates."] * second.first.has_sampling_error]
    if second.interval:
        today = second_in_words(second, second.baseline)
        notes.append(f"{second.title}: less is better, and today it is {today}. Not proven best.")
    for note in notes:
        click.echo(f"  {note}")


def _doubt(second: SecondGoal, row: dict[Any, Any]) -> str:
    if second.interval:
        return measure_of(second).interval(row["second_low"], row["second_high"])
    bound = row["second_bound"]
    return "not proven" if pd.isna(bound) else second_in_words(second, bound)
