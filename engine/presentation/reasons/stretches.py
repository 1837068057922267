"""What is built on a flooded stretch: where it starts and ends, and what each standard costs."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...core.plan import Plan
from ...core.problem import Problem, actions_at
from ...io.networks.roads.flood_maps.problem import FloodedRoads
from .. import wording
from ..views import Facts

_NO_BREAK = "\xa0"
_MEANINGS = {
    "from_street, to_street": "The nearest cross street to each end of the work, within 300 m.",
    "from_lon, from_lat, to_lon, to_lat": "The two ends of the work (WGS 84).",
    "raised_length": "The length that is raised. Dry gaps between the ends are not.",
    "raised_height": "The most by which the road is raised, with any freeboard.",
    "height_assumed": "Whether some of it lies in a zone that gives no depth.",
}


def stretch_meanings(problem: Problem) -> dict[str, str]:
    return _MEANINGS if isinstance(problem, FloodedRoads) else {}


def lines_of(plan: Plan) -> dict[str, Any]:
    """By id, the line of each project that has one, in longitude and latitude."""
    if not isinstance(roads := plan.problem, FloodedRoads):
        return {}
    ids = roads.ids[roads.actions.site[plan.chosen]]
    return roads.works_of(plan.chosen)["line"].set_axis(ids).dropna().to_dict()


def on_work(plan: Plan, row: int) -> Facts:
    """For a card or a sheet: the plan's work at a site, or else the most that could be done."""
    roads, offered = plan.problem, np.arange(len(plan.problem.actions))
    if not isinstance(roads, FloodedRoads) or not len(offered := offered[actions_at(roads, row)]):
        return []
    taken = np.intersect1d(offered, plan.chosen)
    [work] = roads.works_of(taken if len(taken) else offered[-1:]).to_dict("records")
    if pd.isna(work["from_lon"]):
        return []
    facts = [(side.capitalize(), _end(work, side)) for side in ("from", "to")]
    for unit in ("m", "ft"):
        if pd.notna(length := work.get(f"raised_length_{unit}")):
            height = (
                f"{work[f'raised_height_{unit}']:g} {unit}" + " (assumed)" * work["height_assumed"]
            )
            facts.append(("Raised", f"{wording.rounded(length)} {unit}, by up to {height}"))
    return facts


def on_standards(problem: Problem, row: int, money: Callable[[float], str]) -> Facts:
    """For a sheet, the cost of each choice at a stretch. A card has these among its tools."""
    span = actions_at(problem, row)
    offers = problem.actions.name[span], problem.actions.cost[span], problem.cost_is_estimate[span]
    return [
        (f"Cost to {name}", wording.ESTIMATE * bool(is_estimate) + money(cost))
        for name, cost, is_estimate in zip(*offers, strict=True)
        if isinstance(problem, FloodedRoads) and span.stop - span.start > 1
    ]


def _end(work: dict[Any, Any], side: str) -> str:
    place, street = (
        f"{work[f'{side}_lat']:.5f},{_NO_BREAK}{work[f'{side}_lon']:.5f}",
        work[f"{side}_street"],
    )
    return f"near {street[:40]} ({place})" if street else place
