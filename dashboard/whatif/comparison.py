"""Setting the plan beside a kept scenario, anyone's list, or plain ranking."""

from dataclasses import replace

from dash import Dash, Input, Output, State, html

from ...engine import Plan
from ...engine.io.project_list import read_list
from ...engine.io.study.study import Source
from ...engine.kinds import presenter_for
from ...engine.presentation import sentences
from ...engine.whatif.comparison import yardsticks
from ...engine.whatif.scenario import as_dict
from ..components import Children, command, explained, file_button, tell_page, text_field
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from . import pictures

_RANKING = "Plain ranking"


def layout() -> Children:
    keep = [
        text_field("Name this scenario", "name", hint="such as State roads only"),
        html.Button("Keep"),
    ]
    return [
        html.Form(keep, id="keep-form", className="inline"),
        html.Div(id="kept", className="stack"),  # Filled by assets/panels/kept.js.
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

    @app.callback(Input("ranking-asked", "data"), State("view", "data"))
    def compare_with_ranking(_asked: object, view: View) -> None:
        resolved = resolve_view(view)
        ranked = _as_list(
            resolved, yardsticks(resolved.frontier, resolved.plan)["ranking"], _RANKING
        )
        tell_page("compareWith", scenario=ranked)


def _as_list(resolved: ResolvedView, plan: Plan, name: str) -> dict[str, object]:
    projects = {project.id: project.action for project in plan.actions}
    return as_dict(replace(resolved.scenario, question="list", projects=projects, name=name))


def beside(resolved: ResolvedView) -> Children:
    """The plan beside the one that it is compared with, or else beside plain ranking."""
    other, plan = resolved.other, resolved.plan
    show = command("Show it", "ranking", css="link")
    ranked = yardsticks(resolved.frontier, plan)["ranking"]
    if other is None:
        bars = _bars(plan, ranked, _RANKING, is_same_goal=True)
        return [bars, html.Small(["Plain ranking buys by benefit per cost. ", show])]
    name, is_same_goal = other.scenario.name or "The other plan", _goal(resolved) == _goal(other)
    lines: list[Children] = [_bars(plan, other.plan, name, is_same_goal=is_same_goal)]
    if not is_same_goal:
        lines.append(html.Small("Their gains count different things, so have no bars."))
    if other.scenario.question == "list" and name != _RANKING:
        best = yardsticks(other.frontier, other.plan)["best"]
        verdict = sentences.on_yardstick(other.presenter, "best", best, other.plan)
        lines.append(html.P(f"Beside {name}: {verdict}", className="note"))
    if name != _RANKING:
        words = sentences.on_yardstick(resolved.presenter, "ranking", ranked, plan)
        lines.append(html.Small([words, " ", show]))
    return lines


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
