"""The what-if drawer: a module for each of its sections."""

from dash import Dash, dcc, html

from . import (
    area,
    budget_changes,
    comparison,
    locks,
    questions,
    scenario_files,
    sensitivity,
    survey,
    totals,
)
from .terms import rules, second_goal

_SECTIONS = {
    "locks": ("Must do, can't do", locks),
    "rules": ("Rules", rules),
    "second_goal": ("A second goal", second_goal),
    "area": ("Plan for an area", area),
    "totals": ("Totals by any column", totals),
    "questions": ("Ask another question", questions),
    "budget_changes": ("As the budget moves, and phases", budget_changes),
    "sensitivity": ("How sure?", sensitivity),
    "survey": ("What to survey next", survey),
    "comparing": ("Compare", comparison),
    "scenario_files": ("Save and reopen", scenario_files),
}


def layout() -> html.Div:
    """While a section is open, assets/state/state.js keeps the view in its store "NAME-view"."""
    sections = [
        html.Details(
            [html.Summary(title), html.Div(module.layout())],
            id=f"section-{name}",
            className="section",
            open=name == "locks",
        )
        for name, (title, module) in _SECTIONS.items()
    ]
    stores = [dcc.Store(id=f"{name}-view") for name in _SECTIONS]
    return html.Div([html.H1("What if…"), *sections, *stores], className="panel panel-whatif")


def register(app: Dash) -> None:
    for _, module in _SECTIONS.values():
        module.register(app)
