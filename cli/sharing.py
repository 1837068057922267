"""The command share: the explorer as one page, or the whole workspace as a zip."""

from dataclasses import replace

import click

from ..engine import Frontier, InputError, Scenario
from ..engine.core.text import parse_amount
from ..engine.export.offline.explorer import column_numbers
from ..engine.packing import pack_project
from ..engine.sharing import write_explorer
from .context import CommandContext
from .study_flags import Flags

_FOR_A_PAGE = ("include", "with_notes", "tributary", "plans", "epsilon", "exact", "method")


def share(flags: Flags) -> None:
    if not (out := flags["out"]):
        raise InputError("Give --out FILE.html for a page, or --out FILE.zip for the workspace.")
    context = CommandContext(flags, (".html", ".zip"))
    holds = _pack(context) if out.suffix.lower() == ".zip" else _write_page(context)
    click.echo(f"Wrote {out} ({max(out.stat().st_size / 1e6, 0.1):,.1f} MB). {holds}")


def _write_page(context: CommandContext) -> str:
    flags = context.flags
    column_numbers(context.problem, flags["include"])  # A slip is refused before the solving.
    frontier = context.frontier()
    if context.scenario.question == "list":
        click.echo("warning: The file holds the best plans, not the scenario's list.", err=True)
    with context.stage("solve") as progress:
        budget = _opening(context, frontier)
        if budget and frontier.planner.can_be_refined and budget not in context.scenario.refined:
            frontier = frontier.refined(budget)  # As the dashboard does with the plan on screen.
        write_explorer(
            frontier,
            flags["out"],
            budget=budget,
            columns=flags["include"],
            with_notes=flags["with_notes"],
            tributaries=flags["tributary"] or None,
            plans=flags["plans"],
            study=context.study,
            rank_by=context.scenario.rank_by,
            progress=progress,
        )
    own = ", ".join(flags["include"]) or "none (--include COLUMN adds one)"
    return f"It opens in a browser, with no network.\nYour own columns in it: {own}."


def _opening(context: CommandContext, frontier: Frontier) -> float | None:
    if context.flags["budget"]:
        return parse_amount(context.flags["budget"], frontier.total_cost)
    return context.scenario.asked_of(frontier).money if context.flags["scenario"] else None


def _pack(context: CommandContext) -> str:
    flags, scenario = context.flags, context.scenario
    given = [name for name in (*_FOR_A_PAGE, "time_limit") if flags[name]]
    if given:
        names = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        raise InputError(f"A .zip holds the input files whole, and no plans. Leave out {names}.")
    if flags["budget"]:
        amount = parse_amount(flags["budget"], context.frontier(prepare=False).total_cost)
        scenario = replace(scenario, question="budget", amount=amount)
    is_plain = scenario == Scenario().in_units_of(context.problem)
    pack_project(context.loader, flags["out"], scenario=None if is_plain else scenario)
    return "It holds the input files whole, with every column, and any command opens it."
