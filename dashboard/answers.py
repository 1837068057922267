"""What a slider step sends back: figures and colours, never geometry."""

import base64
from typing import Any

import numpy as np

from ..engine import Plan, wording
from ..engine.frontier import SLIDER_POWER
from ..engine.river.listing import across_species
from ..engine.river.network import rows_above
from ..engine.whatif import sentences
from ..engine.whatif.scenario import as_dict
from .curve_panel import axis_ends
from .workspace import Look, OpenStudy

_SHADES = 32
_OUT_OF_PLAY = 255


def describe_study(study: OpenStudy) -> dict[str, Any]:
    """What a tab needs once."""
    river = study.river
    return {
        "study": study.key,
        "fingerprint": study.fingerprint,
        "scenario": as_dict(study.opening),
        "style": study.drawing.style,
        "name": river.labels.name,
        "box": study.drawing.box(slice(None)),
        "species": [*zip(river.species, river.weights.tolist(), strict=True)],
        "power": SLIDER_POWER,
        "shades": _SHADES,
    }


def describe_scope(look: Look) -> dict[str, Any]:
    """What holds whether or not the question has an answer."""
    frontier, labels = look.frontier, look.study.river.labels
    rows = rows_above(frontier.river, frontier._top)
    scope = {
        "total": frontier.total_cost,
        "totalText": wording.money(frontier.total_cost, labels, short=True),
        "box": look.study.drawing.box(rows),
        "mustDo": list(frontier._changes.lock_in),
        "cantDo": frontier._changes.lock_out,
        "shading": frontier._objective.shading,
    }
    return scope | (
        _budget(look, look.scenario.amount) if look.scenario.question == "budget" else {}
    )


def describe_plan(look: Look) -> dict[str, Any]:
    plan, other = look.plan, look.other
    most_money, most_value = axis_ends(look)
    figures = {
        f"figure-{name.replace('_', '-')}": text
        for name, text in plan._headline()._asdict().items()
    }
    figures["question"] = _question(look)
    figures["comparison"] = (
        f"{other.scenario.name}: {sentences.on_plan(other.plan)}" if other else ""
    )
    return _budget(look, plan._money) | {
        "marker": [min(plan._money / most_money, 1), plan.value / most_value],
        "figures": figures,
        "species": [plan._in_words(value) for value in plan.species_values.values()],
        "shades": base64.b64encode(_shades(plan)).decode(),
        "chosen": _chosen(plan),
        "other": other and _chosen(other.plan),
    }


def _budget(look: Look, budget: float) -> dict[str, Any]:
    return {
        "budget": budget,
        "budgetText": wording.exact_money(budget, look.study.river.labels),
        "position": min(budget / (look.frontier.total_cost or 1), 1) ** (1 / SLIDER_POWER),
    }


def _question(look: Look) -> str:
    """Whatever makes this other than the best plan for a budget."""
    scenario, frontier = look.scenario, look.frontier
    price = wording.money(scenario.amount, frontier.river.labels)
    unit = frontier._objective.unit_in_words(frontier.river.labels)
    changes, most = frontier._changes, scenario.max_projects
    counts = {
        "must do": len(changes.lock_in),
        "can't do": len(changes.lock_out),
        "edited": len(changes.edits),
    }
    parts = [
        {
            "target": f"The cheapest way to {frontier._in_words(scenario.amount)}",
            "price": f"What pays at {price} for each {unit}",
            "list": f"The list {scenario.name}",
        }.get(scenario.question),
        None if most is None else f"at most {most:,} projects",
        *(f"{count:,} {what}" for what, count in counts.items() if count),
    ]
    return " · ".join(filter(None, parts))


def _chosen(plan: Plan) -> str:
    flags = np.zeros(len(plan.river), bool)
    flags[plan.river.actions.barrier[plan._chosen]] = True
    return base64.b64encode(flags.tobytes()).decode()


def _shades(plan: Plan) -> bytes:
    river = plan.river
    access = across_species(river, plan._objective.access(river, plan._chosen, plan._top))
    shades = np.full(len(river), _OUT_OF_PLAY, np.uint8)
    rows = rows_above(river, plan._top)
    shades[rows] = np.rint(access[rows] * _SHADES)
    return shades.tobytes()
