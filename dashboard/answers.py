"""What a slider step sends back: figures and colours, never geometry."""

import base64
from typing import Any

import numpy as np

from ..engine import Plan, River, wording
from ..engine.frontier import SLIDER_POWER
from ..engine.sampled.problem import SampledProblem
from ..engine.sketch import RAMP_STOPS
from ..engine.whatif import sentences
from ..engine.whatif.scenario import as_dict
from .curve_panel import axis_ends
from .open_study import VIEW_NAMES, OpenStudy
from .workspace import Look

_SHADES = 32
_OUT_OF_PLAY = 255


def describe_study(study: OpenStudy) -> dict[str, Any]:
    """What a tab needs once."""
    problem, sketch = study.problem, study.drawing.sketch
    species = (
        zip(problem.species, problem.weights.tolist(), strict=True)
        if isinstance(problem, River)
        else ()
    )
    return {
        "study": study.key,
        "kind": problem._kind,
        "views": [(kind, VIEW_NAMES[kind], key) for kind, key in study.view_keys().items()],
        "fingerprint": study.fingerprint,
        "scenario": as_dict(study.opening),
        "style": sketch.style,
        "note": sketch.note,
        "ramp": [*zip(RAMP_STOPS, sketch.ramp, strict=True)],
        "name": problem.labels.name,
        "box": study.drawing.box(slice(None)),
        "species": list(species),
        "years": problem._years() if isinstance(problem, SampledProblem) else 0,
        "power": SLIDER_POWER,
        "shades": _SHADES,
    }


def describe_scope(look: Look) -> dict[str, Any]:
    """What holds whether or not the question has an answer."""
    frontier, labels = look.frontier, look.study.problem.labels
    scope = {
        "total": frontier.total_cost,
        "totalText": wording.money(frontier.total_cost, labels, short=True),
        "box": look.study.drawing.box(frontier._rows_in_play),
        "mustDo": list(frontier._changes.lock_in),
        "cantDo": frontier._changes.lock_out,
    }
    return scope | (
        _budget(look, look.scenario.amount) if look.scenario.question == "budget" else {}
    )


def describe_plan(look: Look, year: int | None = None) -> dict[str, Any]:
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
        "species": [plan._in_words(value) for value in plan._by_species().values()],
        "shades": base64.b64encode(_shades(plan, year)).decode(),
        "shading": plan._shading,
        "isRefined": plan._money in look.scenario.refined,
        "chosen": _chosen(plan),
        "other": other and _chosen(other.plan),
    }


def _budget(look: Look, budget: float) -> dict[str, Any]:
    return {
        "budget": budget,
        "budgetText": wording.exact_money(budget, look.study.problem.labels),
        "position": min(budget / (look.frontier.total_cost or 1), 1) ** (1 / SLIDER_POWER),
    }


def _question(look: Look) -> str:
    """Whatever makes this other than the best plan for a budget."""
    scenario, frontier = look.scenario, look.frontier
    price = wording.money(scenario.amount / frontier._measure.scale, frontier.problem.labels)
    unit = frontier._measure.one_unit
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
    return base64.b64encode(plan.problem._flags(plan._chosen).tobytes()).decode()


def _shades(plan: Plan, year: int | None) -> bytes:
    shades = np.nan_to_num(np.rint(plan._shades(year) * _SHADES), nan=_OUT_OF_PLAY)
    return shades.astype(np.uint8).tobytes()
