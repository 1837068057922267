"""Changing an open study's units, its currency and the estimates of its costs."""

from typing import Any

from dash import dcc, html

from ...engine.core.remedies import Remedy, change_setting
from ...engine.io.river.costs import published
from ...engine.io.river.costs.estimating import OFFER
from ...engine.io.study.settings import Settings
from ...engine.kinds import KINDS
from ..components import Children, command
from ..server.open_study import OpenStudy
from .remedy_controls import as_sent

FIGURES = {
    "culvert_cost": ("Cost of a culvert", f"{published.CULVERT_COST:.0f}"),
    "dam_removal_costs": (
        "Dam removal: low, middle, high",
        ",".join(f"{cost:.0f}" for cost in published.DAM_REMOVAL_COSTS),
    ),
    "road_factors": (
        "Multiplied by road",
        ",".join(f"{word}:{factor:g}" for word, factor in published.ROAD_FACTORS.items()),
    ),
    "dollar_rate": ("Your money per US dollar", "1"),
}
"""The settings that take the place of published figures, each with its label and its hint."""


def offer(study: OpenStudy) -> Children:
    """For beside the budget, whenever costs are missing."""
    if not _lacks_costs(study):
        return None
    words = (
        "Costs are relative. "
        if study.problem.labels.relative_costs
        else "Some costs are missing. "
    )
    return html.Small([words, _button("Estimate them", OFFER, css="link")])


def controls(study: OpenStudy) -> Children:
    if study.definition is None:
        return None
    settings, labels = study.definition.settings, study.problem.labels
    in_miles = "mi" in (labels.length_unit, labels.habitat_unit[:2])
    lengths = [
        _button(name, change_setting("Show lengths in", "units", unit), pressed=is_on)
        for name, unit, is_on in (("Kilometres", "km", not in_miles), ("Miles", "miles", in_miles))
    ]
    parts = [
        html.Summary("Units and costs"),
        html.Div(lengths, className="remedies"),
        _field("Currency", "currency", labels.currency, "$, € or CAD"),
        html.Small("The currency names your costs, and converts nothing."),
        *_on_estimates(study, settings),
    ]
    was_changed = bool(settings.units or settings.estimate_costs) and bool(study.origin.earlier)
    return html.Details(parts, id="units-and-costs", open=was_changed, key=study.key)


def _lacks_costs(study: OpenStudy) -> bool:
    findings = study.problem.report.findings
    return study.definition is not None and any(OFFER in each.remedies for each in findings)


def _on_estimates(study: OpenStudy, settings: Settings) -> list[Children]:
    if not (settings.estimate_costs or _lacks_costs(study)):
        return []
    stop = change_setting("Stop estimating costs", "estimate_costs", "false")
    switch = stop if settings.estimate_costs else OFFER
    parts: list[Children] = [html.Div(_button(switch.advice, switch), className="remedies")]
    if FIGURES.keys() <= set(KINDS[study.problem.kind].settings):
        parts.append(
            html.Small(
                "Where too few costs are known, published US figures are used. Give your own:"
            )
        )
        parts += [
            _field(label, name, as_typed(getattr(settings, name)), hint)
            for name, (label, hint) in FIGURES.items()
        ]
    return parts


def as_typed(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{key}:{as_typed(each)}" for key, each in value.items())
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
    return "" if value is None else f"{value:.15g}"


def _button(label: str, remedy: Remedy, **more: Any) -> html.Button:
    return command(label, "remedy", remedy=as_sent(remedy), **more)


def _field(label: str, setting: str, value: str, hint: str) -> html.Div:
    box = dcc.Input(value=value, placeholder=hint, autoComplete="off")
    field = html.Label([html.Span(label), box], className="field")
    return html.Div([field, _button("Apply", change_setting(label, setting))], className="remedy")
