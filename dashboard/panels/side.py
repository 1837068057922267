"""The side panel: what is being planned, the budget, and the figures.

The slider and the figures are filled in by assets/panels/budget.js and assets/state/answers.js,
and the what-ifs in force by assets/panels/in_force.js.
"""

from dash import Dash, Input, Output, html

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.core.problem import Problem
from ...engine.kinds import KINDS
from ...engine.presentation.remedies import for_page
from ...engine.presentation.views import Scope
from ...engine.runtime.compiling import is_claimed
from ..components import Children, aria, command, explained, problem, site_links
from ..report import units_and_costs
from ..server.workspace import View, as_shown, resolve_view, workspace
from ..whatif.terms import second_goal
from . import export

_WARNINGS_SHOWN = 2


def layout() -> html.Aside:
    return html.Aside(
        [
            html.Div(
                [
                    html.Img(src="/assets/logo.svg", alt=""),
                    html.Span("River Explorer"),
                    command("Open your data", "openImport"),
                ],
                className="brand",
            ),
            html.Nav(id="views", **aria(label="View")),
            html.Div(html.H1("Opening…"), id="scope"),
            html.Div(
                [
                    command(title, "objective", objective=name)
                    for kind in KINDS.values()
                    for name, title in kind.presenter.objective_titles.items()
                ],
                className="switch",
                role="group",
                **aria(label="Plan for"),
            ),
            html.Section(
                [
                    html.Div(
                        [
                            html.Label("Budget", htmlFor="amount", id="amount-label"),
                            html.Div(id="amount-slot"),
                        ],
                        className="budget-row",
                    ),
                    html.Div(id="slider-slot"),
                    html.Div([html.Span("0"), html.Span(id="slider-end")], className="slider-ends"),
                    html.Div(id="cost-offer"),
                    html.Ul(id="in-force", **aria(label="What-ifs in force")),
                    html.Div(
                        [
                            html.Small(id="removed-words", role="status"),
                            command("Undo", "undo", css="link", id="undo-removal"),
                        ],
                        id="removed",
                        hidden=True,
                    ),
                    html.Div(id="problem", className="problem", role="alert"),
                    command("See the ways out", "showSection", section="rules", id="conflict-link"),
                ],
                className="budget",
            ),
            html.Section(
                [
                    _figure("lead", html.Span(id="figure-lead-gain", className="gain")),
                    html.Div(id="each-flood", **aria(live="off")),
                    _figure(
                        "value",
                        html.Span(id="figure-gain", className="gain", title="More than today"),
                    ),
                    second_goal.figure(),
                    _figure("projects"),
                    _figure("proof"),
                    html.Small(id="improving"),
                    html.Small(id="rests-on", className="warning"),
                    html.Div(id="warnings"),
                    html.Small(id="figure-other"),
                    html.Small(id="elsewhere"),
                ],
                id="figures",
                **aria(live="polite", label="What the plan achieves"),
            ),
            html.Div(
                [
                    html.Span("Compared with "),
                    html.Span(id="comparison"),
                    " ",
                    command("Stop comparing", "stopComparing", css="link"),
                ],
                className="note comparison",
            ),
            html.Div(id="not-saved", className="problem", role="alert"),
            html.Div(id="notice", className="problem", role="alert"),
            html.Div(id="species"),
            export.layout(),
            html.Div(id="assumptions"),
        ],
        className="side",
        **aria(label="The budget and its plan"),
    )


def _figure(name: str, beside: Children = None) -> html.Div:
    return html.Div(
        [
            html.Div([html.Strong(id=f"figure-{name}"), beside]),
            html.Small(id=f"figure-{name}-note"),
        ],
        className=f"figure figure-{name}",
    )


def register(app: Dash) -> None:
    @app.callback(Output("scope", "children"), Input("scope-view", "data"))
    @explained
    def show_scope(view: View) -> Children:
        resolved = resolve_view(view)
        about = resolved.presenter.scope()
        if resolved.scenario.area and resolved.scenario.area.only_inside:
            about = about._replace(size=f"{about.size} in the area")
        return scope(about)

    @app.callback(
        Output("warnings", "children"),
        Output("assumptions", "children"),
        Output("cost-offer", "children"),
        Input("shown-study", "data"),
    )
    def show_doubts(key: str) -> tuple[Children, Children, Children]:
        try:
            study = workspace().study(key)
        except InputError as fault:
            return problem(fault), None, None
        return warnings(study.problem), assumptions(study.problem), units_and_costs.offer(study)

    @app.callback(Output("rests-on", "children"), Input("view", "data"))
    def show_reliance(view: View) -> str:
        try:
            resolved = as_shown(view)
            return resolved.presenter.rests_on(resolved.plan)
        except InputError:
            return ""  # The figures say why there is no plan.

    @app.callback(Output("elsewhere", "children"), Input("view", "data"))
    def show_other_goal(view: View) -> str:
        try:
            resolved = as_shown(view)
            if resolved.scenario.has_travel:
                return ""  # The second goal's figure says it.
            if is_claimed(KINDS[resolved.study.problem.kind].twin):
                return ""  # A side remark is not worth compiling for a second time.
            return resolved.presenter.elsewhere(resolved.plan)
        except InputError:
            return ""  # The figures say why there is no plan, and the other view why it has none.


def scope(about: Scope) -> Children:
    badges = [html.Span(badge, className="badge") for badge in about.badges]
    heading = [html.H1(about.title), html.P([*badges, about.size], className="quiet")]
    if not about.note:
        return heading
    note: list[Children] = [about.lead and html.Strong(about.lead), about.note]
    note += [site_links(about.links)] if about.links.shown else []
    back = command("← Back to the whole river", "wholeRiver", css="link")
    return [back, *heading, html.Div(note, className="note", id="foot")]


def warnings(problem: Problem) -> Children:
    """The largest, cut short. Each opens the review, which has them in full."""
    return [
        command(
            html.Span(
                [
                    html.Strong(f"About {doubt.amount} at stake. ") if doubt.amount else "",
                    doubt.text,
                ]
            ),
            "openReview",
            title=doubt.text,
        )
        for doubt in problem.report.questions[:_WARNINGS_SHOWN]
    ] or None


def assumptions(problem: Problem) -> Children:
    report = problem.report
    items = [html.Li(for_page(each.statement), className="warning") for each in report.questions]
    items += [html.Li(text) for text in report.assumptions]
    summary = counted(len(report.assumptions), "assumption")
    if report.questions:
        summary = f"{counted(len(report.questions), 'open question')}, {summary}"
    if problem.labels.relative_costs:
        summary += "; costs are relative"
    elif problem.estimated:
        summary += "; ≈ marks estimated costs"
    return [
        html.Details([html.Summary(summary), html.Ul(items)]) if items else None,
        command("Import report", "drawer", css="link", panel="report"),
    ]
