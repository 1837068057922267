"""What a slider step sends back: figures and colours, never geometry."""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np

from ..engine import Plan, wording
from ..engine.errors import counted
from ..engine.river.listing import across_species
from ..engine.river.network import rows_above
from . import scale
from .curve_panel import value_range
from .workspace import Look, OpenStudy

_SHADES = 32
_OUT_OF_PLAY = 255


def describe_study(study: OpenStudy) -> dict[str, Any]:
    """What a tab needs once."""
    return {
        "study": study.key,
        "fingerprint": study.fingerprint,
        "scenario": asdict(study.opening),
        "style": study.drawing.style,
        "name": study.river.labels.name,
        "box": study.drawing.box(slice(None)),
        "species": [*zip(study.river.species, study.river.weights.tolist(), strict=True)],
        "power": scale.POWER,
        "shades": _SHADES,
    }


def describe_scope(look: Look) -> dict[str, Any]:
    """What holds whether or not the question has an answer."""
    frontier, labels = look.frontier, look.study.river.labels
    rows = rows_above(frontier.river, frontier._top)
    return {
        "total": frontier.total_cost,
        "totalText": wording.money(frontier.total_cost, labels, short=True),
        "opening": scale.opening_budget(frontier),
        "rows": [rows.start, rows.stop],
        "box": look.study.drawing.box(rows),
    }


def describe_plan(look: Look) -> dict[str, Any]:
    plan, frontier, river = look.plan, look.frontier, look.frontier.river
    budget = plan.budget or 0.0
    low, high = value_range(frontier)
    chosen = np.zeros(len(river), bool)
    chosen[river.actions.barrier[plan._chosen]] = True
    return {
        "budgetText": wording.exact_money(budget, river.labels),
        "position": scale.position(budget, frontier.total_cost),
        "across": min(budget / (frontier.total_cost or 1), 1),
        "height": (plan.value - low) / (high - low),
        "figures": figures(plan),
        "species": [wording.habitat(value, river.labels) for value in plan.species_values.values()],
        "shades": base64.b64encode(_shades(plan)).decode(),
        "chosen": base64.b64encode(chosen.tobytes()).decode(),
    }


def figures(plan: Plan) -> dict[str, str]:
    """By the id of the element that shows each."""
    river, labels, gap = plan.river, plan.river.labels, plan.gap
    everything = float((river.habitat[rows_above(river, plan._top)] @ river.weights).sum())
    count = len(plan._chosen)
    what = "of river" if labels.habitat_unit == "km" else "habitat"
    what = "weighted habitat" if len(river.species) > 1 else what
    return {
        "figure-value": wording.habitat(plan.value, labels),
        "figure-gain": f"+{wording.habitat(plan.gain, labels)}",
        "figure-value-note": f"{what} "
        f"reachable, {wording.percent(plan.value / (everything or 1))} of all",
        "figure-projects": counted(count, "project"),
        "figure-projects-note": f"costing {wording.money(plan.cost, labels)}"
        if count
        else "Nothing that helps fits this budget",
        "figure-proof": "No bound"
        if gap is None
        else f"Within {wording.gap_percent(gap)}"
        if gap
        else "Best possible",
        "figure-proof-note": "How close this is to the best is not proven"
        if gap is None
        else "of the best possible gain, proven"
        if gap
        else "No plan does more for this money, proven",
    }


def _shades(plan: Plan) -> bytes:
    river = plan.river
    access = across_species(river, plan._objective.access(river, plan._chosen, plan._top))
    shades = np.full(len(river), _OUT_OF_PLAY, np.uint8)
    rows = rows_above(river, plan._top)
    shades[rows] = np.rint(access[rows] * _SHADES)
    return shades.tobytes()
