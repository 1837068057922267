"""The plan's benefit and cost, from figures that are kept with the study."""

from typing import Any

from dash import Dash, Input, Output, dcc, html

from ...engine.core.remedies import Remedy
from ...engine.presentation.reasons.benefits import by_project, on_benefits
from ...engine.roads.benefit_cost import NO_RETURN_PERIODS
from ..components import Children, barrier_link, command, explained, facts
from ..report.remedy_controls import as_sent
from ..report.units_and_costs import as_typed
from ..server.workspace import ResolvedView, View, resolve_view

_FIELDS = {
    "value_of_hour": ("Value of an hour of one trip", ""),
    "trips_a_day": ("Trips a day, for each unit of weight", ""),
    "closure_days": ("Days of closure", "or by flood: 10:1,100:5"),
    "lifetime": ("Lifetime in years", ""),
    "discount_rate": ("Discount rate", "as a share, or with %"),
    "repair_cost": ("Repairs, for a metre closed", "optional"),
    "repair_fixed_cost": ("Repairs, for a site closed", "optional"),
    "raise_cost": ("Cost of raising a metre", "with flood maps"),
}
_MOST_PROJECTS = 15


def layout() -> Children:
    return [html.Div(id="benefits", className="stack"), html.Div(id="benefits-form")]


def register(app: Dash) -> None:
    @app.callback(Output("benefits", "children"), Input("benefits-view", "data"))
    @explained
    def show_benefits(view: View) -> Children:
        return results(resolve_view(view))

    @app.callback(Output("benefits-form", "children"), Input("benefits-view", "data"))
    def show_form(view: View) -> Children:
        resolved = resolve_view(view)
        study, summary = resolved.study, on_benefits(resolved.plan, is_asked=True).summary
        if study.definition is None or summary == NO_RETURN_PERIODS:
            return None
        return _form(study.definition.settings, study.key)


def results(resolved: ResolvedView) -> Children:
    plan = resolved.plan
    words = on_benefits(plan, is_asked=True)
    if words.found is None:
        return html.P(words.summary, className="note")
    projects = by_project(words, plan)
    rows = [
        html.Tr([html.Td(barrier_link(key, name)), *map(html.Td, figures)])
        for key, name, *figures in projects[:_MOST_PROJECTS]
    ]
    heading = html.Tr([html.Th(text) for text in ("Project", "Avoids a year", "Ratio", "Alone")])
    more = [f"Export has all {len(projects):,} projects."] * (len(projects) > _MOST_PROJECTS)
    return [
        html.P(words.summary),
        facts(words.facts),
        html.Table([html.Thead(heading), html.Tbody(rows)], className="benefits") if rows else None,
        *map(html.Small, (*more, *words.notes)),
    ]


def _form(settings: Any, key: str) -> html.Div:
    fields = [
        html.Label(
            [
                html.Span(label),
                dcc.Input(value=as_typed(getattr(settings, name)), placeholder=hint),
            ],
            className="field",
        )
        for name, (label, hint) in _FIELDS.items()
    ]
    remedy = Remedy("Benefit and cost", "setting", tuple(_FIELDS))
    apply = command("Apply, and keep with the study", "remedy", remedy=as_sent(remedy))
    return html.Div([html.Div(fields, className="fields"), apply], className="remedy", key=key)
