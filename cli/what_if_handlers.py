"""What the commands why, phases, redraw, survey and compare do."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from .. import engine
from ..engine import Frontier, InputError, Scenario
from ..engine.core.errors import counted
from ..engine.core.text import parse_amount
from ..engine.export.gpx import SURVEY_FORMATS, on_unlocated, write_survey
from ..engine.export.plan_files import write_phases
from ..engine.export.table_files import check_format, write_table
from ..engine.io.project_list import read_list
from ..engine.io.study.study import source_at
from ..engine.kinds import kind_for, presenter_for
from ..engine.presentation import sentences
from ..engine.presentation.reasons import uncertainty
from ..engine.presentation.reasons.crossings import on_choice
from ..engine.whatif.uncertainty.survey import survey as rank_surveys
from . import printing
from .context import CommandContext
from .study_flags import Flags, budget_texts

_TABLES = (".csv", ".xlsx")
_SURVEYS_SHOWN = 15


def _budget(context: CommandContext, frontier: Frontier) -> float:
    if context.flags["budget"]:
        return parse_amount(context.flags["budget"], frontier.total_cost)
    if not context.flags["scenario"]:
        raise InputError("Give a --budget, or a --scenario.")
    return context.scenario.asked_of(frontier).money


def why(flags: Flags) -> None:
    context = CommandContext(flags)
    frontier = context.frontier(prepare=False)
    with context.stage("solve"):
        budget = _budget(context, frontier)
        frontier = frontier.only_for([budget])  # The very plan that `solve` gives for this budget.
        explanation = engine.explain(frontier, flags["barrier"], budget)
    if flags["as_json"]:
        context.print_json(frontier.baseline, why=asdict(explanation))
    else:
        click.echo("\n".join(on_choice(presenter_for(frontier), explanation)))


def phases(flags: Flags) -> None:
    texts = budget_texts(flags["budget"])
    context = CommandContext(flags)
    frontier = context.frontier(prepare=False)
    with context.stage("solve"):
        years = engine.phases(frontier, [parse_amount(t, frontier.total_cost) for t in texts])
    if flags["out"]:
        write_phases(presenter_for(frontier), years, flags["out"])
    if flags["as_json"]:
        more = [
            {
                "started": [p.id for p in year.projects],
                "best_value": year.optimum.value,
                "shortfall": year.shortfall,
            }
            for year in years
        ]
        context.print_json(
            frontier.baseline,
            plans=[y.plan.to_dict() | m for y, m in zip(years, more, strict=True)],
        )
        return
    for number, year in enumerate(years, start=1):
        click.echo(f"Year {number}: {sentences.on_phase(presenter_for(frontier), year)}")
        click.echo(f"  {sentences.some([project.id for project in year.projects], 20)}")


def redraw(flags: Flags) -> None:
    context = CommandContext(flags, _TABLES)
    files = _safer_plan_files(context)
    frontier = context.frontier(prepare=False)
    with context.stage("solve") as progress:
        result = engine.redraw(
            frontier,
            _budget(context, frontier),
            **_shares(flags, "passability_range", "cost_range", "assumed_range", "cost_spread"),
            samples=flags["samples"],
            seed=flags["seed"],
            executor=context.executor,
            progress=progress,
        )
    presenter = presenter_for(frontier)
    verdicts = uncertainty.on_safer_plans(presenter, result)
    if files.keys() - result.plans.keys():
        raise InputError(f"{verdicts[1]} Nothing was written.")
    if flags["out"]:
        write_table(result.barriers, flags["out"], "Redraws", {})
    for name, path in files.items():
        result.plans[name].to_file(path)
    if flags["as_json"]:
        context.print_json(
            frontier.baseline,
            plans=[result.plan.to_dict()],
            redraws=result.summary(),
            barriers=printing.records(result.barriers),
            least_regret=result.least_regret.to_dict(),
            within_budget=result.within_budget.to_dict() if result.within_budget else None,
        )
        return
    click.echo("\n".join(uncertainty.on_redraws(presenter, result)) + "\n")
    printing.print_columns(uncertainty.safer_plans(presenter, result), right=len(result.plans))
    click.echo("\n".join(verdicts) + "\n")
    printing.print_shares(result.barriers, "share of redraws")


def _shares(flags: Flags, *names: str) -> dict[str, Any]:
    return {name: parse_amount(flags[name], 1.0) for name in names if flags.get(name) is not None}


def _safer_plan_files(context: CommandContext) -> dict[str, Path]:
    """Checked before the long work starts."""
    given = {name: context.flags.get(f"out_{name}") for name in ("least_regret", "within_budget")}
    files = {name: path for name, path in given.items() if path}
    taken = {source.path.resolve() for source in context.study.sources()}
    taken |= {context.flags["out"].resolve()} if context.flags["out"] else set()
    for path in files.values():
        check_format(path)
        if path.resolve() in taken:
            raise InputError(f"{path} is an input file, or another output. Choose another name.")
        taken.add(path.resolve())
    return files


def survey(flags: Flags) -> None:
    context = CommandContext(flags, SURVEY_FORMATS)
    pairs = (text.rpartition("=") for text in flags["prior"])
    priors = {kind.strip().lower(): uncertainty.parse_prior(text) for kind, _, text in pairs}
    frontier = context.frontier(prepare=False)
    with context.stage("solve") as progress:
        result = rank_surveys(
            frontier,
            _budget(context, frontier),
            priors=priors,
            **_shares(flags, "cost_spread"),
            leaders=flags["leaders"],
            executor=context.executor,
            progress=progress,
        )
    presenter, table = presenter_for(frontier), result.barriers
    if flags["out"]:
        write_survey(presenter, result, flags["out"])
        if flags["out"].suffix.lower() == ".gpx" and (warning := on_unlocated(result)):
            context.warn(warning)
    if flags["as_json"]:
        context.print_json(
            frontier.baseline,
            plans=[result.plan.to_dict()],
            survey=result.summary(),
            barriers=printing.records(table),
        )
        return
    click.echo(uncertainty.on_survey(presenter, result))
    rows = [
        (
            *(row[name] for name in ("id", "measure", "reason", "basis")),
            presenter.in_words(row["value_of_knowing"]),
        )
        for row in table.head(_SURVEYS_SHOWN).to_dict("records")
    ]
    if rows:
        printing.print_columns([("id", "measure", "why", "basis", "adds"), *rows], right=1)
    if len(table) > len(rows):
        click.echo(f"  {len(table) - len(rows):,} more; --out FILE writes them all.")
    for note in uncertainty.survey_notes(result):
        click.echo(note)


def compare(flags: Flags) -> None:
    if len(flags["plan"]) != 2:
        raise InputError("Give --plan twice: each a scenario (.json) or a list of barriers.")
    context = CommandContext(flags, _TABLES)
    saved = [file for file in flags["plan"] if Path(file).suffix.lower() == ".json"]
    if saved and not flags["objective"]:
        context.kind = kind_for(Scenario.load(saved[0]).objective).name
    scenarios = [_scenario_or_list(context, file) for file in flags["plan"]]
    first, second = (
        scenario.asked_of(context.frontier(scenario, prepare=False)) for scenario in scenarios
    )
    table = engine.compare(first, second)
    if scenarios[0].within != scenarios[1].within:
        click.echo(
            "warning: The two differ in their response-time standard, so their values cannot be "
            "compared. With --within, both take that one.",
            err=True,
        )
    if flags["out"]:
        write_table(table, flags["out"], "Comparison", {})
    if flags["as_json"]:
        plans = [first.to_dict(), second.to_dict()]
        context.print_json(first.baseline, plans=plans, comparison=printing.records(table))
        return
    for file, plan in zip(flags["plan"], (first, second), strict=True):
        click.echo(f"{file}: {presenter_for(plan).summary(plan)}")
    for change, rows in table.groupby("change"):
        click.echo(
            f"{change}, {counted(len(rows), 'project')}: {sentences.some(list(rows['id']), 20)}"
        )


def _scenario_or_list(context: CommandContext, file: str) -> Scenario:
    if Path(file).suffix.lower() == ".json":
        saved = context.checked(Scenario.load(file))
        return replace(saved, within=context.flags["within"] or saved.within)
    return replace(
        context.scenario,
        question="list",
        projects=read_list(source_at(file), context.study.columns),
    )
