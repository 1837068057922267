"""Plans and frontiers as a notebook shows them: HTML with no script, that needs no network."""

from base64 import b64encode
from typing import Any

import numpy as np

from ..core.answering.model import Effort
from ..core.frontier import Frontier
from ..core.money import DUST
from ..core.plan import Plan
from ..presentation.presenter import Presenter
from ..presentation.slider import opening_budget
from . import pictures
from .briefing import figures_of, headings_of, rows_of, title_of
from .templating import render

_MOST_ROWS, _MOST_SHAPES = 15, 4_000
_SHARES_OF_ALL = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


def plan_html(presenter: Presenter[Any, Any], plan: Plan) -> str:
    """Its curve is of its own projects, as a plan does not hold its frontier."""
    table = plan.to_dataframe()
    curve = pictures.build_up_svg(presenter, plan, table)
    caption = "The plan's value as its projects are done, in the order of the list."
    rows = rows_of(presenter, table.head(_MOST_ROWS))
    return _html(
        presenter,
        plan,
        (caption, curve),
        figures=figures_of(presenter, plan),
        headings=headings_of(presenter),
        rows=[(number, *row) for number, row in enumerate(rows, start=1)],
        more=f"{len(table) - len(rows):,} more are in to_dataframe()." * (len(table) > len(rows)),
    )


def frontier_html(presenter: Presenter[Any, Any], frontier: Frontier) -> str:
    """Its map is of the budget that the dashboard opens with."""
    least, whole = frontier.least_budget, frontier.for_every_budget()
    opening = max(opening_budget(whole, presenter.opening_share), least)
    plan, curve = whole.plan(opening, Effort.QUICK), whole.planner.curve
    rounded = [float(f"{share * whole.total_cost:.1g}") for share in _SHARES_OF_ALL]
    budgets = np.unique([least, *(each for each in rounded if each > least), whole.total_cost])
    values = curve.value[np.searchsorted(curve.cost, budgets * (1 + DUST), "right") - 1]
    caption = f"What each budget buys. The plan is for {presenter.money(opening)}."
    return _html(
        presenter,
        plan,
        (caption, pictures.curve_svg(presenter, whole, plan)),
        figures=[
            (presenter.in_words(frontier.baseline), "with no action"),
            (presenter.money(frontier.total_cost), "to do everything"),
        ],
        headings=("Budget", "Value"),
        rows=[
            (presenter.money(budget), presenter.in_words(value))
            for budget, value in zip(budgets, values, strict=True)
        ],
        more="From curve(). at_budget() gives a budget's finished plan, which can be better.",
    )


def _html(presenter: Presenter[Any, Any], plan: Plan, curve: tuple[str, str], **parts: Any) -> str:
    shading = presenter.shading(plan).title.replace("\n", ". ")
    caption = f"{shading}. Pale is low, dark is high. Orange diamonds are the projects."
    drawn = [curve, (caption, pictures.map_svg(presenter, plan, _MOST_SHAPES))]
    questions = [question.sentence for question in plan.problem.report.questions]
    page = render(
        "notebook.html",
        title=title_of(plan) + " (synthetic data)" * plan.problem.labels.synthetic,
        cautions=[*filter(None, [presenter.rests_on(plan)]), *questions[:2]],
        pictures=[(words, _as_image(str(svg))) for words, svg in drawn],
        **parts,
    )
    return str(page)


def _as_image(svg: str) -> str:
    """Notebook viewers strip inline SVG, but keep images."""
    own = '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"'
    return "data:image/svg+xml;base64," + b64encode(svg.replace("<svg", own, 1).encode()).decode()
