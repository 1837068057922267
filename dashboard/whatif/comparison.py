"""Setting the plan beside a kept scenario, anyone's list, or a ranking."""

from dataclasses import replace

from dash import Dash, Input, Output, State, dcc, html

from ...engine import Plan
from ...engine.io.project_list import read_list
from ...engine.io.study.study import Source
from ...engine.kinds import presenter_for
from ...engine.presentation import sentences
from ...engine.whatif.comparison import yardsticks
from ...engine.whatif.rankings import Ranking
from ...engine.whatif.scenario import as_dict
from ..components import (
    Children,
    command,
    explained,
    file_button,
    form,
    submit,
    tell_page,
    text_field,
)
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from . import pictures


def layout() -> Children:
    keep = [
        text_field("Name this scenario", "name", hint="such as State roads only"),
        html.Button("Keep"),
    ]
    rank = [
        text_field("Your own ranking", "formula", hint="such as habitat / cost"),
        submit("Rank"),
    ]
    return [
        html.Form(keep, id="keep-form", className="inline"),
        html.Div(id="kept", className="stack"),  # Filled by assets/panels/kept.js.
        form("rank-values", rank, className="inline"),
        html.Div(id="rank-result"),
        html.Small("A column or a formula, highest first. Metrics work too."),
        dcc.Store(id="rank-values"),
        html.Div(id="yardsticks", className="stack"),
        file_button("Compare with a list of projects…", "list-file"),
        html.Small("Any table with a column id, and optionally action."),
        html.Div(id="list-result"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("yardsticks", "children"), Input("comparing-view", "data"))
    @explained
    def show_yardsticks(view: View) -> Children:
        return beside(resolve_view(view))

    @app.callback(
        Output("list-result", "children"), Input("list-file", "data"), State("view", "data")
    )
    @explained
    def open_list(sent: dict[str, str], view: View) -> Children:
        path = workspace().uploads[sent["token"]].only_file()
        listed = resolve_view(view).with_scenario(
            question="list", projects=read_list(Source(path)), name=sent["name"]
        )
        summary = listed.presenter.summary(listed.plan)
        tell_page("compareWith", scenario=as_dict(listed.scenario))
        return html.Small(summary)

    @app.callback(
        Output("rank-result", "children"), Input("rank-values", "data"), State("view", "data")
    )
    @explained
    def rank_by(values: dict[str, str], view: View) -> Children:
        formula = values["formula"].strip() or None
        sentences.ranking_key(Ranking(resolve_view(view).frontier, formula))  # It may refuse.
        tell_page("ask", changes={"rank_by": formula})
        return None

    @app.callback(Input("ranking-asked", "data"), State("view", "data"))
    def compare_with_ranking(_asked: object, view: View) -> None:
        resolved = resolve_view(view)
        ranking, ranked = _ranked(resolved)
        name = sentences.ranking_key(ranking)[0]
        tell_page("compareWith", scenario=_as_list(resolved, ranked, name))


def _ranked(resolved: ResolvedView) -> tuple[Ranking, Plan]:
    frontier, rank_by = resolved.frontier, resolved.scenario.rank_by
    return Ranking(frontier, rank_by), yardsticks(frontier, resolved.plan, rank_by)["ranking"]


def _as_list(resolved: ResolvedView, plan: Plan, name: str) -> dict[str, object]:
    projects = {project.id: project.action for project in plan.actions}
    return as_dict(replace(resolved.scenario, question="list", projects=projects, name=name))


def beside(resolved: ResolvedView) -> Children:
    """The plan beside the one that it is compared with, or else beside the ranking."""
    other, plan = resolved.other, resolved.plan
    show = command("Show it", "ranking", css="link")
    ranking, ranked = _ranked(resolved)
    called, how = sentences.ranking_key(ranking)
    told = sentences.on_ranking(ranking, resolved.presenter, ranked, plan)
    swaps = [html.P(line, className="note") for line in told[1:]]
    if other is None:
        bars = _bars(plan, ranked, called, is_same_goal=True)
        return [bars, *swaps, html.Small([how, " ", show])]
    name, is_same_goal = other.scenario.name or "The other plan", _goal(resolved) == _goal(other)
    lines: list[Children] = [_bars(plan, other.plan, name, is_same_goal=is_same_goal)]
    if not is_same_goal:
        lines.append(html.Small("Their gains count different things, so have no bars."))
    if other.scenario.question == "list" and name != called:
        best = yardsticks(other.frontier, other.plan)["best"]
        verdict = sentences.on_yardstick(other.presenter, "best", best, other.plan)
        lines.append(html.P(f"Beside {name}: {verdict}", className="note"))
    return [*lines, *swaps] if name == called else [*lines, html.Small([told[0], " ", show])]


def _goal(resolved: ResolvedView) -> tuple[object, ...]:
    """All that decides what a plan's value counts."""
    scenario, area = resolved.scenario, resolved.scenario.area
    counted_in = area if area and area.only_inside else None
    return (
        resolved.frontier.objective.name,
        scenario.within,
        resolved.presenter.species(),
        scenario.above,
        counted_in,
    )


def _bars(ours: Plan, theirs: Plan, name: str, *, is_same_goal: bool) -> html.Div:
    plans, presenter = (ours, theirs), presenter_for(ours)
    gains = [presenter.headline(ours).gain, presenter_for(theirs).headline(theirs).gain]
    pairs: list[pictures.Pair] = [
        (f"{presenter.measure.axis}: change from today", [p.gain for p in plans], gains),
        ("Cost", [p.cost for p in plans], [presenter.cost_of(p) for p in plans]),
        ("Projects", [len(p.chosen) for p in plans], [f"{len(p.chosen):,}" for p in plans]),
    ]
    return pictures.paired_bars(("This plan", name), pairs if is_same_goal else pairs[1:])
