"""A plan as one HTML file that prints well and needs no network."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.frontier import Frontier
from ..core.plan import Plan
from ..presentation.goals.balance import share_in_words
from ..presentation.presenter import Presenter
from ..presentation.reasons.benefits import by_project, on_benefits
from . import pictures
from .plan_files import remarks
from .table_files import whole_file
from .templating import render


def write_briefing_page(
    presenter: Presenter[Any, Any], frontier: Frontier, plan: Plan, path: Path
) -> None:
    """Write the map, figures, curve, list and assumptions of one of this frontier's plans."""
    labels = plan.problem.labels
    about = [] if plan.budget is None else [f"Budget {presenter.exact_money(plan.budget)}"]
    about += ["synthetic data"] * labels.synthetic + [f"River Explorer, {date.today():%d %B %Y}"]
    questions = [question.sentence for question in plan.problem.report.questions]
    benefits = on_benefits(plan)
    page = render(
        "briefing.html",
        title=title_of(plan),
        about=about,
        figures=figures_of(presenter, plan),
        floods=presenter.each_flood(plan),
        cautions=[*filter(None, [presenter.rests_on(plan)]), *questions[:2]],
        map=pictures.map_svg(presenter, plan),
        shading=presenter.shading(plan).title.replace("\n", ". "),
        curve=pictures.curve_svg(presenter, frontier.for_every_budget(), plan),
        headings=headings_of(presenter),
        rows=rows_of(presenter, plan.to_dataframe()),
        benefits=benefits,
        ratios=by_project(benefits, plan),
        remarks=remarks(presenter, plan),
    )
    with whole_file(path) as draft:
        draft.write_text(page, encoding="utf-8")


def figures_of(presenter: Presenter[Any, Any], plan: Plan) -> list[tuple[str, str]]:
    words = presenter.headline(plan)
    figures = [(words.lead, words.lead_note)] * bool(words.lead) + [
        (f"{words.value} ({words.gain})", words.value_note),
        (words.projects, words.projects_note),
        (words.proof, words.proof_note),
    ]
    for each in plan.balance.goals if plan.balance else ():
        share = "–" if each.share is None else share_in_words(each.share)
        figures.append((share, f"of the best gain for {each.goal}"))
    return figures + [
        (presenter.in_words(value), name) for name, value in presenter.by_species(plan).items()
    ]


def title_of(plan: Plan) -> str:
    return plan.problem.labels.name + (f", above {plan.above}" if plan.above else "")


def headings_of(presenter: Presenter[Any, Any]) -> tuple[str, ...]:
    return "#", "Id", "Name", "Action", "Cost", presenter.effect.heading, "Lost if dropped"


def rows_of(presenter: Presenter[Any, Any], table: pd.DataFrame) -> list[tuple[str, ...]]:
    columns = (
        *(table[name] for name in ("id", "name", "action")),
        presenter.costs_in(table),
        presenter.effect.in_words(table),
        map(presenter.in_words, table["loss_if_dropped"]),
    )
    return list(zip(*columns, strict=True))
