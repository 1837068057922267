"""What a slider step sends back: figures and colours, never geometry."""

import base64
from typing import Any

import numpy as np

from ...engine import InputError, Plan
from ...engine.core.answering.model import Effort
from ...engine.core.rules.conflicts import ConflictError
from ...engine.kinds import KINDS, presenter_for
from ...engine.presentation import wording
from ...engine.presentation.geometry import RAMP_STOPS
from ...engine.presentation.goals.drawing import marks_of
from ...engine.presentation.presenter import Presenter
from ...engine.presentation.slider import SLIDER_POWER
from ...engine.presentation.views import SHADES
from .open_study import OpenStudy
from .second_goal import describe_balance, describe_second_goal, proof_headline
from .workspace import ResolvedView

_LARGE = 30_000
"""Sites from which a finished plan is too slow for the page to wait for."""


def describe_study(study: OpenStudy) -> dict[str, Any]:
    """What a tab needs once, as far as it is known before anything is solved."""
    problem, geometry = study.problem, study.drawing.geometry
    presenter = presenter_for(problem)
    return {
        "study": study.key,
        "kind": problem.kind,
        "traits": sorted(presenter.traits) + ["large"] * (len(problem) >= _LARGE),
        "views": [(kind, KINDS[kind].title, key) for kind, key in study.view_keys().items()],
        "fingerprint": study.fingerprint,
        "hasQuestions": any(study.question_counts().values()),
        "style": geometry.style,
        "note": geometry.note,
        "ramp": [*zip(RAMP_STOPS, geometry.ramp, strict=True)],
        "name": problem.labels.name,
        "lengthUnit": problem.labels.length_unit,
        "relativeCosts": problem.labels.relative_costs,
        "box": study.drawing.box(slice(None)),
        "species": presenter.species(),
        "years": presenter.years(),
        "power": SLIDER_POWER,
        "shades": SHADES,
    }


def describe_scope(resolved: ResolvedView) -> dict[str, Any]:
    """What holds whether or not the question has an answer."""
    frontier, labels = resolved.frontier, resolved.study.problem.labels
    scope = {
        "total": frontier.total_cost,
        "totalText": wording.money(frontier.total_cost, labels, short=True),
        "box": _box(resolved),
        "mustDo": list(frontier.changes.lock_in),
        "cantDo": frontier.changes.lock_out,
        "isRuled": frontier.planner.is_ruled,
    }
    return scope | (
        _budget(resolved, resolved.scenario.amount)
        if resolved.scenario.question == "budget"
        else {}
    )


def _box(resolved: ResolvedView) -> list[float]:
    """West, south, east and north of the tributary, or else of the area."""
    frontier, drawing, area = resolved.frontier, resolved.study.drawing, resolved.scenario.area
    if area and resolved.scenario.above is None:
        sites = len(resolved.study.problem)
        points = drawing.geometry.lon_lat[:sites][frontier.sites_inside[:sites]]
        if np.isfinite(points).any():
            low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
            margin = 0.1 * (high - low)
            return np.r_[low - margin, high + margin].clip((-540, -85) * 2, (540, 85) * 2).tolist()
    return drawing.box(frontier.rows_in_play)


def describe_plan(
    resolved: ResolvedView, year: int | None = None, showing: str = "plan"
) -> dict[str, Any]:
    plan, other, presenter = resolved.plan, resolved.other, resolved.presenter
    # A plan for travel can have road crossings after the sites that are drawn.
    sites, rows = len(resolved.study.problem), len(resolved.study.drawing.boxes)
    most_money, most_value = resolved.axis_ends
    shaded = presenter.map_shades(plan, resolved.study.drawing.geometry.ramp, showing, year)
    floods = presenter.each_flood(plan)
    figures = {
        f"figure-{name.replace('_', '-')}": text
        for name, text in presenter.headline(plan)._asdict().items()
    }
    if resolved.frontier.planner.is_ruled:
        figures["figure-proof"], figures["figure-proof-note"] = proof_headline(presenter, plan)
    figures["comparison"] = (
        f"{other.scenario.name}: {other.presenter.summary(other.plan)}" if other else ""
    )
    return _budget(resolved, plan.money) | {
        "marker": [min(plan.money / most_money, 1), plan.value / most_value],
        "point": _point_on_the_curve(resolved),
        "figures": figures,
        "floods": floods and floods._asdict() | {"rows": [row._asdict() for row in floods.rows]},
        "species": [presenter.in_words(value) for value in presenter.by_species(plan).values()],
        "shades": base64.b64encode(shaded.levels[:rows].tobytes()).decode(),
        "shading": shaded.shading,
        "showing": showing,
        "ramp": [*zip(RAMP_STOPS, shaded.ramp, strict=True)],
        "chosen": _chosen(plan, sites),
        "other": other and _chosen(other.plan, sites),
        "serves": None if other else marks_of(plan, sites),
        "roadsOf": resolved.study.key
        if plan.second_goal and plan.second_goal.goal.is_on_the_twin
        else None,
        "balance": describe_balance(resolved.scenario.goals, plan),
        "second": describe_second_goal(presenter, plan),
    }


def point_in_words(presenter: Presenter[Any, Any], budget: float, value: float) -> str:
    """What the curve says under the pointer."""
    return f"{presenter.money(budget, short=True)}: {presenter.in_words(value)}"


def _point_on_the_curve(resolved: ResolvedView) -> dict[str, Any] | None:
    """The plan as a point that the curve must pass through, where it may not hold it already.

    A finished plan can beat the curve's. Under rules, the curve has plans for a few budgets only.
    """
    plan, presenter, frontier = resolved.plan, resolved.presenter, resolved.frontier
    if plan.budget is None or not (resolved.effort is Effort.FINISHED or frontier.planner.is_ruled):
        return None
    budget = min(plan.budget, frontier.total_cost)
    text = point_in_words(presenter, budget, plan.value)
    return {"x": budget, "y": plan.value * presenter.measure.scale, "text": text}


def describe_refusal(fault: InputError) -> dict[str, Any]:
    """Besides the fault's own words."""
    return {"isConflict": isinstance(fault, ConflictError)}


def _budget(resolved: ResolvedView, budget: float) -> dict[str, Any]:
    return {
        "budget": budget,
        "budgetText": wording.exact_money(budget, resolved.study.problem.labels),
        "position": min(budget / (resolved.frontier.total_cost or 1), 1) ** (1 / SLIDER_POWER),
    }


def _chosen(plan: Plan, sites: int) -> str:
    return base64.b64encode(plan.chosen_sites[:sites].tobytes()).decode()
