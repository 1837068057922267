"""What the commands why, phases, redraw and compare do."""

from dataclasses import asdict, replace
from pathlib import Path

import click

from .. import engine
from ..engine import Frontier, InputError, Scenario, wording
from ..engine.errors import counted
from ..engine.io.plan_files import read_list, write_phases
from ..engine.io.study import KIND_OF_OBJECTIVE, source_at
from ..engine.io.writing import write_table
from ..engine.whatif import sentences
from . import printing
from .run import Run
from .study_flags import Flags, budget_texts

_TABLES = (".csv", ".xlsx")


def _budget(run: Run, frontier: Frontier) -> float:
    if run.flags["budget"]:
        return wording.parse_amount(run.flags["budget"], frontier.total_cost)
    if not run.flags["scenario"]:
        raise InputError("Give a --budget, or a --scenario.")
    return run.scenario._asked_of(frontier)._money


def _of_the_river(run: Run) -> Frontier:
    if not isinstance(run.problem, engine.River):
        raise InputError("This command is for rivers only.")
    return run.frontier()


def why(flags: Flags) -> None:
    run = Run(flags)
    frontier = _of_the_river(run)
    with run.stage("solve"):
        explanation = engine.explain(frontier, flags["barrier"], _budget(run, frontier))
    if flags["as_json"]:
        run.print_json(frontier.baseline, why=asdict(explanation))
    else:
        click.echo("\n".join(sentences.on_barrier(explanation, frontier)))


def phases(flags: Flags) -> None:
    texts = budget_texts(flags["budget"])
    run = Run(flags)
    frontier = run.frontier()
    with run.stage("solve"):
        years = engine.phases(
            frontier, [wording.parse_amount(t, frontier.total_cost) for t in texts]
        )
    if flags["out"]:
        write_phases(years, flags["out"])
    if flags["as_json"]:
        more = [
            {
                "started": [p.id for p in year.projects],
                "best_value": year.optimum.value,
                "shortfall": year.shortfall,
            }
            for year in years
        ]
        run.print_json(
            frontier.baseline,
            plans=[y.plan.to_dict() | m for y, m in zip(years, more, strict=True)],
        )
        return
    for number, year in enumerate(years, start=1):
        click.echo(f"Year {number}: {sentences.on_phase(year)}")
        click.echo(f"  {sentences.some([project.id for project in year.projects], 20)}")


def redraw(flags: Flags) -> None:
    run = Run(flags, _TABLES)
    frontier = _of_the_river(run)
    ranges = {
        name: wording.parse_amount(flags[name], 1.0) for name in ("passability_range", "cost_range")
    }
    with run.stage("solve") as progress:
        result = engine.redraw(
            frontier,
            _budget(run, frontier),
            **ranges,
            samples=flags["samples"],
            seed=flags["seed"],
            executor=run.executor,
            progress=progress,
        )
    if flags["out"]:
        write_table(result.barriers, flags["out"], "Redraws", {})
    if flags["as_json"]:
        barriers = printing.records(result.barriers)
        run.print_json(
            frontier.baseline,
            plans=[result.plan.to_dict()],
            redraws=result.summary(),
            barriers=barriers,
        )
    else:
        click.echo("\n".join(sentences.on_redraws(result)))
        printing.print_shares(result.barriers, "share of redraws")


def compare(flags: Flags) -> None:
    if len(flags["plan"]) != 2:
        raise InputError("Give --plan twice: each a scenario (.json) or a list of barriers.")
    run = Run(flags, _TABLES)
    saved = [file for file in flags["plan"] if Path(file).suffix.lower() == ".json"]
    if saved and not flags["objective"]:
        run.kind = KIND_OF_OBJECTIVE.get(Scenario.load(saved[0]).objective, run.kind)
    scenarios = [_scenario_or_list(run, file) for file in flags["plan"]]
    first, second = (scenario._asked_of(run.frontier(scenario)) for scenario in scenarios)
    table = engine.compare(first, second)
    if flags["out"]:
        write_table(table, flags["out"], "Comparison", {})
    if flags["as_json"]:
        plans = [first.to_dict(), second.to_dict()]
        run.print_json(first.baseline, plans=plans, comparison=printing.records(table))
        return
    for file, plan in zip(flags["plan"], (first, second), strict=True):
        click.echo(f"{file}: {sentences.on_plan(plan)}")
    for change, rows in table.groupby("change"):
        click.echo(
            f"{change}, {counted(len(rows), 'project')}: {sentences.some(list(rows['id']), 20)}"
        )


def _scenario_or_list(run: Run, file: str) -> Scenario:
    if Path(file).suffix.lower() == ".json":
        return run.checked(Scenario.load(file))
    return replace(
        run.scenario, question="list", projects=read_list(source_at(file), run.study.columns)
    )
