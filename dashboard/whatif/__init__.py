"""The what-if drawer: a module for each of its sections, grouped by what the user wants."""

from dash import Dash, dcc, html

from ..components import command
from . import (
    area,
    benefits,
    budget_changes,
    comparison,
    locks,
    questions,
    scenario_files,
    sensitivity,
    standard,
    survey,
    totals,
)
from .terms import balance, rules, second_goal

_GROUPS = {
    "narrow": ("Narrow the choice", ("locks", "area", "rules")),
    "ask": (
        "Ask another question",
        ("questions", "standard", "second_goal", "balance", "budget_changes"),
    ),
    "doubt": ("Test the plan", ("sensitivity", "survey")),
    "keep": ("Sum up, compare and keep", ("totals", "benefits", "comparing", "scenario_files")),
}
_SECTIONS = {
    "locks": ("Must do, can't do", locks),
    "area": ("Plan for an area", area),
    "rules": ("Rules", rules),
    "questions": ("A target, a price or a limit", questions),
    "standard": ("A response-time standard", standard),
    "second_goal": ("A second goal", second_goal),
    "balance": ("Balance several goals", balance),
    "budget_changes": ("As the budget moves, and phases", budget_changes),
    "sensitivity": ("How sure?", sensitivity),
    "survey": ("What to survey next", survey),
    "totals": ("Totals by any column", totals),
    "benefits": ("Benefit and cost", benefits),
    "comparing": ("Compare", comparison),
    "scenario_files": ("Save and reopen", scenario_files),
}


def layout() -> html.Div:
    """While a section is open, assets/state/state.js keeps the view in its store "NAME-view"."""
    heading = [
        html.H1("What if…"),
        command("Undo", "undo", id="undo"),
        command("Reset", "reset", title="Remove every what-if"),
    ]
    groups = [
        html.Section(
            [html.H2(title), *map(_section, sections)],
            id=f"group-{name}",
            className="whatif-group",
        )
        for name, (title, sections) in _GROUPS.items()
    ]
    stores = [dcc.Store(id=f"{name}-view") for name in _SECTIONS]
    return html.Div(
        [html.Div(heading, className="whatif-heading"), *groups, *stores],
        className="panel panel-whatif",
    )


def _section(name: str) -> html.Details:
    title, module = _SECTIONS[name]
    return html.Details(
        [html.Summary(title), html.Div(module.layout())],
        id=f"section-{name}",
        className="section",
    )


def register(app: Dash) -> None:
    for _, module in _SECTIONS.values():
        module.register(app)
