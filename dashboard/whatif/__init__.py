"""The what-if drawer: a module for each of its sections."""

from dash import Dash, dcc, html

from . import comparing, keeping, locks, moving, questions, sureness

_SECTIONS = {
    "locks": ("Must do, can't do", locks),
    "questions": ("Ask another question", questions),
    "moving": ("As the budget moves, and phases", moving),
    "sureness": ("How sure?", sureness),
    "comparing": ("Compare", comparing),
    "keeping": ("Save and reopen", keeping),
}


def layout() -> html.Div:
    """While a section is open, assets/state.js keeps the view in its store "NAME-view"."""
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
