"""What the main commands do."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import click

from ..engine import (
    Frontier,
    InputError,
    Plan,
    Scenario,
    budget_shares,
    compare,
    write_briefing,
)
from ..engine.core.text import parse_amount
from ..engine.export.plan_files import PLAN_FORMATS, write_plans
from ..engine.export.table_files import write_table
from ..engine.export.totals_files import totals_sheets
from ..engine.io.project_list import read_list
from ..engine.io.study.study import source_at
from ..engine.kinds import presenter_for
from ..engine.presentation import sentences
from ..engine.whatif.comparison import ranking_values, yardsticks
from ..engine.whatif.rankings import Ranking
from . import area_results, printing, rule_results
from .context import CommandContext
from .metrics import check_further_files, write_further_files
from .study_flags import Flags, budget_texts


def solve(flags: Flags) -> None:
    asked = [(name, flags[name]) for name in ("target", "price") if flags[name]]
    budgets = budget_texts(flags["budget"])
    implied = flags["scenario"] or flags["max_projects"] is not None
    if len(asked) + bool(budgets) > 1 or not (asked or budgets or implied):
        raise InputError("Ask one question: --budget, --target or --price.")
    if len(budgets) > 1 and (flags["save_scenario"] or _wants_briefing(flags)):
        raise InputError("A scenario or a briefing is for one budget.")
    context = CommandContext(flags, (*PLAN_FORMATS, ".html"))

    def amounts(frontier: Frontier) -> list[float]:
        return [parse_amount(text, frontier.total_cost) for text in budgets]

    frontier = context.frontier(budgets=amounts if budgets else None)
    questions = [(name, parse_amount(text)) for name, text in asked]
    questions += [("budget", amount) for amount in amounts(frontier)]
    if not questions and not flags["scenario"]:
        questions = [("budget", frontier.total_cost)]
    scenarios = [
        replace(context.scenario, question=name, amount=amount) for name, amount in questions
    ]
    _answer(context, frontier, scenarios or [context.scenario])


def evaluate(flags: Flags) -> None:
    context = CommandContext(flags, (*PLAN_FORMATS, ".html"))
    projects = read_list(source_at(flags["plan"]), context.study.columns)
    if context.scenario.balance:
        click.echo("warning: A list is scored for the objective, not for the balance.", err=True)
    frontier = context.frontier(budgets=lambda frontier: [frontier.planner.scored(projects).cost])
    _answer(context, frontier, [replace(context.scenario, question="list", projects=projects)])


def _wants_briefing(flags: Flags) -> bool:
    return bool(flags["out"]) and flags["out"].suffix.lower() == ".html"


def _answer(context: CommandContext, frontier: Frontier, scenarios: list[Scenario]) -> None:
    flags = context.flags
    check_further_files(context, len(scenarios))
    plans: list[Plan] = []
    with context.stage("solve") as progress:
        for scenario in scenarios:
            progress("Finding the plans", len(plans) / len(scenarios))
            plans.append(scenario.asked_of(frontier))
    rank_by = context.scenario.rank_by
    beside = [yardsticks(frontier, plan, rank_by) for plan in plans]
    bounds = [_statistical_bound(context, frontier, plan) for plan in plans]
    totals = [area_results.totals_of(plan, flags.get("totals_by", ())) for plan in plans]
    if _wants_briefing(flags):
        write_briefing(frontier, plans[0], flags["out"])
    elif flags["out"] and totals[0]:
        write_plans(presenter_for(frontier), plans, flags["out"], totals_sheets(plans, totals))
    elif flags["out"]:
        write_plans(presenter_for(frontier), plans, flags["out"])
    write_further_files(context, frontier, plans[0])
    if flags["save_scenario"]:
        name = scenarios[0].name or flags["save_scenario"].stem
        is_alone = frontier.only_budgets and flags.get("budget")
        refined = (*scenarios[0].refined, scenarios[0].amount) if is_alone else scenarios[0].refined
        replace(scenarios[0], name=name, refined=refined).save(
            flags["save_scenario"], context.problem
        )
    moves = [None, *(compare(*pair) for pair in pairwise(plans))]
    entries: list[dict[str, Any]] = []
    for plan, others, moved, bound, tables in zip(
        plans, beside, moves, bounds, totals, strict=True
    ):
        changes = (
            {}
            if moved is None
            else {
                change: moved["id"][moved["change"] == change].tolist()
                for change in ("entered", "left")
            }
        )
        costs = rule_results.costs_of(context, frontier, plan)
        if flags["as_json"]:
            more = {f"{name}_value": other.value for name, other in others.items()} | changes
            if ranked := others.get("ranking"):
                more |= ranking_values(frontier, plan, ranked, is_own=rank_by is not None)
            more |= area_results.as_json(plan, tables) | rule_results.as_json(costs)
            entries.append(
                plan.to_dict() | more | ({} if bound is None else {"statistical_bound": bound})
            )
        else:
            printing.print_plan(
                plan, _told(Ranking(frontier, rank_by), plan, others), changes, bound
            )
            rule_results.print_costs(plan, costs)
            area_results.print_held_back(plan)
            area_results.print_totals(plan, tables)
    if flags["as_json"]:
        context.print_json(frontier.baseline, plans=entries)


def _told(ranking: Ranking, plan: Plan, others: dict[str, Plan]) -> list[str]:
    presenter, lines = presenter_for(plan), list[str]()
    for name, other in others.items():
        if name == "ranking":
            lines += sentences.ranking_key(ranking)[1:] * (ranking.formula is not None)
            lines += sentences.on_ranking(ranking, presenter, other, plan)
        else:
            lines.append(sentences.on_yardstick(presenter, name, other, plan))
    return lines


def _statistical_bound(context: CommandContext, frontier: Frontier, plan: Plan) -> float | None:
    if context.flags.get("replications") is None:
        return None
    with context.stage("solve") as progress:
        return frontier.statistical_bound(
            plan.money, context.flags["replications"], progress=progress
        )


def curve(flags: Flags) -> None:
    context = CommandContext(flags, (".csv", ".xlsx"))
    frontier = context.frontier()
    with context.stage("solve"):
        table = budget_shares(frontier) if flags["shares"] else frontier.curve()
    if flags["out"]:
        write_table(table, flags["out"], "Shares" if flags["shares"] else "Curve", {})
    if flags["as_json"] and flags["shares"]:
        context.print_json(frontier.baseline, shares=printing.records(table))
    elif flags["as_json"]:
        context.print_json(
            frontier.baseline, plans=printing.records(table.assign(cost=table["budget"]))
        )
    elif flags["shares"]:
        printing.print_shares(table, "share of budgets")
        click.echo("  Of 100 budgets spread as on the slider, the small ones closest together.")
    else:
        printing.print_curve(presenter_for(frontier), table)


def sample(flags: Flags) -> None:
    from ..sample_data.generate import write_sample

    with printing.progress_shown() as progress:
        study = write_sample(
            flags["folder"], barriers=flags["barriers"], seed=flags["seed"], progress=progress
        )
    click.echo(f"Wrote a synthetic study. Open it with: river-explorer serve {study}")
