"""Redrawing passabilities and costs, to find the safe bets and safer plans."""

import json
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dash import Dash, Input, Output, State, dcc, html

from ...engine import InputError, redraw
from ...engine.core.text import parse_amount
from ...engine.presentation import wording
from ...engine.presentation.reasons import uncertainty
from ...engine.runtime.progress import Progress
from ...engine.runtime.workers import apart
from ...engine.whatif.other_curves import Band, redrawn_band
from ...engine.whatif.scenario import as_dict
from ...engine.whatif.sensitivity import Redraws
from ..components import Children, command, form, problem, share_bars, submit, text_field
from ..panels import job_progress
from ..server.downloads import table_link
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from . import pictures


class _Redrawn(NamedTuple):
    view: View
    """That of the plan that was tested."""
    resolved: ResolvedView
    redraws: Redraws
    band: Band


def layout() -> Children:
    fields = [
        text_field("Passing ± %", "passability", 15),
        text_field("Cost ± %", "cost", 30),
        text_field("Redraws", "samples", 100),
    ]
    return [
        html.Small(
            "Passabilities and costs are guesses. Redraw them, and solve again each time. "
            "Fish passing moves by percentage points. Assumed and estimated values move further."
        ),
        form(
            "redraw-values",
            [html.Div(fields, className="fields three"), submit("Redraw")],
            className="stack",
        ),
        job_progress.layout("redraw"),
        dcc.Store(id="redraw-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("redraw-job", "data"), Input("redraw-values", "data"), State("view", "data")
    )
    def start(values: dict[str, str], view: View) -> str:
        return workspace().jobs.start(partial(_redraw, view, resolve_view(view), values))

    job_progress.register(app, "redraw", outcome)


def _redraw(
    view: View, resolved: ResolvedView, values: dict[str, str], progress: Progress
) -> _Redrawn:
    passability, cost, samples = (
        parse_amount(values[name].strip("% ")) for name in ("passability", "cost", "samples")
    )
    executor = resolved.study.resources.executor
    redraws = apart(
        redraw,
        resolved.frontier,
        resolved.plan.money,
        passability_range=passability / 100,
        cost_range=cost / 100,
        samples=int(samples),
        executor=executor,
        progress=progress,
    )
    if redraws.plan.actions != resolved.plan.actions:  # A list is tested as its budget's plan.
        asked = {"question": "budget", "amount": redraws.plan.money}
        view = view | {"scenario": view["scenario"] | asked}
    band = apart(redrawn_band, resolved.frontier, redraws, executor=executor, progress=progress)
    return _Redrawn(view, resolved, redraws, band)


def outcome(result: _Redrawn | InputError) -> Children:
    if isinstance(result, InputError):
        return problem(result)
    view, resolved, redraws, band = result
    gives, overruns, *more = uncertainty.on_redraws(resolved.presenter, redraws)
    budget = wording.money(redraws.plan.money, redraws.plan.problem.labels)
    *verdicts, basis = uncertainty.on_safer_plans(resolved.presenter, redraws)
    parts = [
        html.H2(f"The plan for {budget}"),
        pictures.picture(view, **pictures.of_redraws(redraws, band)),
        html.P(f"{gives} {overruns}"),
        html.H2("Safer plans"),
        _safer_plans(resolved, redraws),
        html.Details(
            [
                html.Summary("What this means, and rests on"),
                html.Div([*map(html.P, [*verdicts, *more]), html.Small(basis)], className="stack"),
            ]
        ),
        html.H2("How often each is chosen"),
        share_bars(redraws.barriers),
        table_link(redraws.barriers, "redraws.csv"),
    ]
    return html.Div(parts, className="stack")


def _safer_plans(resolved: ResolvedView, redraws: Redraws) -> html.Table:
    headings, *figures = uncertainty.safer_plans(resolved.presenter, redraws)
    rows = [
        html.Tr([html.Th(label, scope="row"), *map(html.Td, cells)]) for label, *cells in figures
    ]
    buttons = [html.Td(_buttons(resolved, redraws, name)) for name in redraws.plans]
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    body = html.Tbody([*rows, html.Tr([html.Td(), *buttons])])
    return html.Table([head, body], className="safer-plans")


def _buttons(resolved: ResolvedView, redraws: Redraws, name: str) -> list[html.Button]:
    """A safer plan goes to the page as a list of projects, and the tested one as its budget."""
    title = uncertainty.PLAN_TITLES[name]
    if name == "tested":
        scenario = replace(resolved.scenario, question="budget", amount=redraws.plan.money)
    else:
        projects = {project.id: project.action for project in redraws.plans[name].actions}
        scenario = replace(resolved.scenario, question="list", projects=projects, name=title)
    data = json.dumps(as_dict(scenario))
    return [
        command(label, "saferPlan", css="link", title=f"{label}: {title}", how=how, scenario=data)
        for label, how in (("Show", "showScenario"), ("Compare", "compareWith"))
    ]
