"""Setting the plan beside a kept scenario, anyone's list, or plain ranking."""

from dataclasses import replace

from dash import Dash, Input, Output, State, html

from ...engine import Plan
from ...engine.io.plan_files import read_list
from ...engine.io.study import Source
from ...engine.whatif import sentences
from ...engine.whatif.comparing import yardsticks
from ...engine.whatif.scenario import as_dict
from ..parts import Children, command, explained, file_button, tell_page, text_field
from ..workspace import Look, View, look_at, workspace


def layout() -> Children:
    keep = [
        text_field("Name this scenario", "name", hint="such as State roads only"),
        html.Button("Keep"),
    ]
    return [
        html.Form(keep, id="keep-form", className="inline"),
        html.Div(id="kept", className="stack"),  # Filled by assets/kept.js.
        html.Div(id="yardsticks", className="stack"),
        file_button("Compare with a list of projects…", "list-file"),
        html.Small("Any table with a column id, and optionally action."),
        html.Div(id="list-result"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("yardsticks", "children"), Input("comparing-view", "data"))
    @explained
    def show_yardsticks(view: View) -> Children:
        return beside(look_at(view))

    @app.callback(
        Output("list-result", "children"), Input("list-file", "data"), State("view", "data")
    )
    @explained
    def open_list(sent: dict[str, str], view: View) -> Children:
        path = workspace().uploads[sent["token"]].only_file()
        listed = look_at(view).with_scenario(
            question="list", projects=read_list(Source(path)), name=sent["name"]
        )
        summary = sentences.on_plan(listed.plan)
        tell_page("compareWith", scenario=as_dict(listed.scenario))
        return html.Small(summary)

    @app.callback(Input("ranking-asked", "data"), State("view", "data"))
    def compare_with_ranking(_asked: object, view: View) -> None:
        look = look_at(view)
        ranked = _as_list(look, yardsticks(look.frontier, look.plan)["ranking"], "Plain ranking")
        tell_page("compareWith", scenario=ranked)


def _as_list(look: Look, plan: Plan, name: str) -> dict[str, object]:
    projects = {project.id: project.action for project in plan.actions}
    return as_dict(replace(look.scenario, question="list", projects=projects, name=name))


def beside(look: Look) -> Children:
    ranked = yardsticks(look.frontier, look.plan)["ranking"]
    lines = [
        html.P(
            [
                sentences.on_yardstick("ranking", ranked.value, look.plan),
                " ",
                command("Show it", "ranking", look="link"),
            ],
            className="note",
        )
    ]
    if look.other and look.other.scenario.question == "list":
        listed = look.other.plan
        best = yardsticks(look.other.frontier, listed)["best"]
        verdict = sentences.on_yardstick("best", best.value, listed)
        text = f"Beside {look.other.scenario.name}: {verdict}"
        lines.append(html.P(text, className="note"))
    return lines
