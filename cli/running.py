"""What the main commands do."""

import json
from dataclasses import replace
from itertools import pairwise
from typing import Any

import click

from ..engine import (
    Frontier,
    InputError,
    Plan,
    River,
    Scenario,
    budget_shares,
    compare,
    write_briefing,
)
from ..engine.io.plan_files import read_list, write_plans
from ..engine.io.study import source_at
from ..engine.io.writing import FORMATS, Sections, whole_file, write_table
from ..engine.sampled.frontier import SampledFrontier
from ..engine.sampled.problem import SampledProblem
from ..engine.whatif.comparing import yardsticks
from ..engine.wording import parse_amount
from . import printing
from .run import Run
from .study_flags import Flags, budget_texts


def solve(flags: Flags) -> None:
    asked = [(name, flags[name]) for name in ("target", "price") if flags[name]]
    budgets = budget_texts(flags["budget"])
    implied = flags["scenario"] or flags["max_projects"] is not None
    if len(asked) + bool(budgets) > 1 or not (asked or budgets or implied):
        raise InputError("Ask one question: --budget, --target or --price.")
    if len(budgets) > 1 and (flags["save_scenario"] or _wants_briefing(flags)):
        raise InputError("A scenario or a briefing is for one budget.")
    run = Run(flags, (*FORMATS, ".html"))

    def amounts(frontier: Frontier) -> list[float]:
        return [parse_amount(text, frontier.total_cost) for text in budgets]

    if flags["replications"] is not None and not isinstance(run.problem, SampledProblem):
        raise InputError("Replications are for roads, land and graphs. A river's bound is proven.")
    frontier = run.frontier(budgets=amounts if budgets else None)
    questions = [(name, parse_amount(text)) for name, text in asked]
    questions += [("budget", amount) for amount in amounts(frontier)]
    if not questions and not flags["scenario"]:
        questions = [("budget", frontier.total_cost)]
    scenarios = [replace(run.scenario, question=name, amount=amount) for name, amount in questions]
    _answer(run, frontier, scenarios or [run.scenario])


def evaluate(flags: Flags) -> None:
    run = Run(flags, (*FORMATS, ".html"))
    projects = read_list(source_at(flags["plan"]), run.study.columns)
    frontier = run.frontier(budgets=lambda frontier: [frontier._scored(projects).cost])
    _answer(run, frontier, [replace(run.scenario, question="list", projects=projects)])


def _wants_briefing(flags: Flags) -> bool:
    return bool(flags["out"]) and flags["out"].suffix.lower() == ".html"


def _answer(run: Run, frontier: Frontier, scenarios: list[Scenario]) -> None:
    flags = run.flags
    plans: list[Plan] = []
    with run.stage("solve") as progress:
        for scenario in scenarios:
            progress("Finding the plans", len(plans) / len(scenarios))
            plans.append(scenario._asked_of(frontier))
    beside = [
        {name: other.value for name, other in yardsticks(frontier, plan).items()} for plan in plans
    ]
    if _wants_briefing(flags):
        write_briefing(frontier, plans[0], flags["out"])
    elif flags["out"]:
        write_plans(plans, flags["out"])
    if flags["save_scenario"]:
        name = scenarios[0].name or flags["save_scenario"].stem
        is_alone = isinstance(frontier, SampledFrontier) and flags.get("budget")
        refined = (*scenarios[0].refined, scenarios[0].amount) if is_alone else scenarios[0].refined
        replace(scenarios[0], name=name, refined=refined).save(flags["save_scenario"], run.problem)
    moves = [None, *(compare(*pair) for pair in pairwise(plans))]
    entries: list[dict[str, Any]] = []
    for plan, values, moved in zip(plans, beside, moves, strict=True):
        changes = (
            {}
            if moved is None
            else {
                change: moved["id"][moved["change"] == change].tolist()
                for change in ("entered", "left")
            }
        )
        bound = _statistical_bound(run, frontier, plan)
        if flags["as_json"]:
            more = {f"{name}_value": value for name, value in values.items()} | changes
            entries.append(
                plan.to_dict() | more | ({} if bound is None else {"statistical_bound": bound})
            )
        else:
            printing.print_plan(plan, values, changes, bound)
    if flags["as_json"]:
        run.print_json(frontier.baseline, plans=entries)


def _statistical_bound(run: Run, frontier: Frontier, plan: Plan) -> float | None:
    if run.flags.get("replications") is None or not isinstance(frontier, SampledFrontier):
        return None
    with run.stage("solve") as progress:
        return frontier.statistical_bound(plan._money, run.flags["replications"], progress=progress)


def curve(flags: Flags) -> None:
    run = Run(flags, (".csv", ".xlsx"))
    frontier = run.frontier()
    with run.stage("solve"):
        table = budget_shares(frontier) if flags["shares"] else frontier.curve()
    if flags["out"]:
        write_table(table, flags["out"], "Shares" if flags["shares"] else "Curve", {})
    if flags["as_json"] and flags["shares"]:
        run.print_json(frontier.baseline, shares=printing.records(table))
    elif flags["as_json"]:
        run.print_json(
            frontier.baseline, plans=printing.records(table.assign(cost=table["budget"]))
        )
    elif flags["shares"]:
        printing.print_shares(table, "share of budgets")
        click.echo("  Of 100 budgets spread as on the slider, the small ones closest together.")
    else:
        printing.print_curve(table, frontier.problem.labels, frontier._measure)


def check(flags: Flags) -> None:
    run = Run(flags, (*FORMATS, ".json"))
    problem = run.read()
    report, out = problem.report, flags["out"]
    size = int(problem._is_barrier.sum()) if isinstance(problem, River) else len(problem)
    document = {f"{problem._noun}s": size, "seconds": run.seconds, **report.to_dict()}
    if out and out.suffix.lower() == ".json":
        with whole_file(out) as draft:
            draft.write_text(json.dumps(document, indent=1))
    elif out:
        about: Sections = {
            "Read": list(report.counts) or list(document["habitat"].items()),
            "Assumed": [(f"Note {n}", text) for n, text in enumerate(report.assumptions, start=1)],
        }
        write_table(report.to_dataframe(), out, "Report", about)
    if flags["as_json"]:
        printing.print_json(document)
    else:
        printing.print_report(problem)


def sample(flags: Flags) -> None:
    from ..sample_data.generate import write_sample

    with printing.progress_shown() as progress:
        study = write_sample(
            flags["folder"], barriers=flags["barriers"], seed=flags["seed"], progress=progress
        )
    click.echo(f"Wrote a synthetic study. Open it with: river-explorer serve {study}")
