"""The side panel: what is being planned, the budget, and the figures.

The slider and the figures are filled in by assets/budget.js and assets/answers.js.
"""

import numpy as np
from dash import Dash, Input, Output, html

from ..engine import InputError, River, wording
from ..engine.errors import counted
from ..engine.problem import Problem
from ..engine.river.frontier import RiverFrontier
from ..engine.river.network import WHOLE_RIVER, across_species, rows_above, rows_below
from ..engine.river.objectives import OBJECTIVES
from . import export_panel
from .parts import Children, aria, barrier_link, command, explained
from .workspace import Look, View, look_at

_BLOCKERS_LISTED = 3
_ON_ITS_OWN = "The score is for this tributary's own fish, as if it were a river of its own."
_REFINE = "The slider shows plans from near a few solved budgets. Solve this very budget too."
_FIRST_START = "The very first start compiles the solver, which takes up to a minute."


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
            html.Div([html.H1("Opening the river…"), html.Small(_FIRST_START)], id="scope"),
            html.Div(
                [
                    command(each.fish, "objective", objective=name)
                    for name, each in OBJECTIVES.items()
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
                    html.Div(id="question"),
                    html.Div(id="problem", className="problem", role="alert"),
                ],
                className="budget",
            ),
            html.Section(
                [
                    _figure(
                        "value",
                        html.Span(id="figure-gain", className="gain", title="More than today"),
                    ),
                    _figure("projects"),
                    _figure("proof", command("Refine", "refine", id="refine", title=_REFINE)),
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
                    command("Stop comparing", "stopComparing", look="link"),
                ],
                className="note comparison",
            ),
            html.Div(id="notice", className="problem", role="alert"),
            html.Div(id="species"),
            export_panel.layout(),
            html.Div(id="assumptions"),
        ],
        className="side",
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
        return scope(look_at(view))

    @app.callback(Output("assumptions", "children"), Input("scope-view", "data"))
    @explained
    def show_assumptions(view: View) -> Children:
        return assumptions(look_at(view).study.problem)

    @app.callback(Output("elsewhere", "children"), Input("view", "data"))
    def show_other_goal(view: View) -> str:
        try:
            return look_at(view).plan._elsewhere()
        except InputError:
            return ""  # The figures say why there is no plan, and the other view why it has none.


def scope(look: Look) -> Children:
    frontier, labels = look.frontier, look.study.problem.labels
    badges = [html.Span("Synthetic data", className="badge")] if labels.synthetic else []
    if not isinstance(frontier, RiverFrontier):
        if labels.relative_costs and frontier.problem._kind == "landscape":
            badges.append(html.Span("Synthetic prices", className="badge"))
        about = html.P([*badges, frontier.problem._size_in_words()], className="quiet")
        return [html.H1(labels.name), about]
    river, top = frontier.river, frontier._top
    rows = rows_above(river, top)
    habitat = wording.habitat((river.habitat[rows] @ river.weights).sum(), labels)
    size = html.P(
        [
            *badges,
            f"{counted(river._is_barrier[rows].sum(), 'barrier')} · "
            f"{habitat}" + ("" if labels.habitat_unit else " of habitat"),
        ],
        className="quiet",
    )
    if top == WHOLE_RIVER:
        return [html.H1(labels.name), size]
    return [
        command("← Back to the whole river", "wholeRiver", look="link"),
        html.H1(f"Above {river.sites['name'].iloc[top] or river.ids[top]}"),
        size,
        html.Div(
            _ON_ITS_OWN if frontier._objective.two_way else _foot(river, top),
            className="note",
            id="foot",
        ),
    ]


def _foot(river: River, top: int) -> Children:
    """How many fish get to the tributary today, and what stops the others."""
    below = np.array(rows_below(river, top), dtype=np.int64)
    passing = across_species(river, river.passability[below])
    arriving = float(across_species(river, river.passability[below].prod(axis=0)))
    order = np.argsort(passing, kind="stable")[: (passing < 1).sum()]
    if not len(order):
        return "All fish reach its foot today: nothing blocks them below."
    blockers = [
        html.Li(
            [
                barrier_link(river.ids[row], river.sites["name"].iloc[row]),
                f" passes {wording.percent(share)}",
            ]
        )
        for row, share in zip(below[order[:_BLOCKERS_LISTED]], passing[order], strict=False)
    ]
    if len(order) > _BLOCKERS_LISTED:
        blockers.append(html.Li(f"and {len(order) - _BLOCKERS_LISTED} more"))
    return [
        html.Strong(f"Today {wording.percent(arriving)} of fish reach its foot."),
        " The figures are for those that do. The rest are stopped by:",
        html.Ul(blockers),
    ]


def assumptions(problem: Problem) -> Children:
    report = problem.report
    items = [html.Li(text, className="warning") for text in report.warnings()]
    items += [html.Li(text) for text in report.assumptions]
    summary = counted(len(report.assumptions), "assumption")
    if report.warnings():
        summary = f"{counted(len(report.warnings()), 'warning')}, {summary}"
    if problem.labels.relative_costs:
        summary += "; costs are relative"
    return [
        html.Details([html.Summary(summary), html.Ul(items)]) if items else None,
        command("Import report", "drawer", look="link", panel="report"),
    ]
