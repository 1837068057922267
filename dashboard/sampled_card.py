"""The card of a crossing, a place, a parcel, a patch or a node."""

import numpy as np
import shapely
from dash import html

from ..engine import InputError
from ..engine.arrays import Ints
from ..engine.sampled.frontier import SampledFrontier
from ..engine.sampled.plan import SampledPlan
from . import card_parts
from .parts import Children, barrier_link, facts, tell_page
from .workspace import Look

_LISTED = 12


def contents(look: Look, frontier: SampledFrontier, point_id: str) -> Children:
    problem, points = frontier.problem, look.study.drawing.sketch.points
    rows = np.flatnonzero(points["id"] == point_id)
    if not len(rows):
        raise InputError(f'Nothing on this map is called "{point_id}".')
    row, plan = int(rows[0]), look.plan_if_any or frontier._scored({})
    assert isinstance(plan, SampledPlan)
    name, card = points["name"].iloc[row], plan._card(row)
    kind = problem.sites["type"].iloc[row] if row < len(problem) else points["kind"].iloc[row]
    lines = np.empty(0, object) if card.route is None else card.route
    tell_page(
        "showRoute", lines=[shapely.get_coordinates(line).round(6).tolist() for line in lines]
    )
    subtitle = " · ".join(filter(None, (name and point_id, kind.replace("reached", "node"))))
    heading = [html.H3(name or point_id), html.P(subtitle, className="quiet")]
    if row >= len(problem):
        return [*heading, facts(card.facts), _dependencies(plan, card.depends_on)]
    if kind == "reserve":
        return [*heading, html.P("Protected already.", className="verdict"), facts(card.facts)]
    [stake] = plan._stakes(np.array([row]))
    what = (
        "Lost if dropped" if row in problem.actions.site[plan._chosen] else "Would add to the plan"
    )
    return [
        *heading,
        card_parts.verdict(problem, row, plan),
        facts([*card.facts, (what, plan._in_words(stake))]),
        card_parts.tools(frontier, row),
        card_parts.own_columns(problem, row),
    ]


def _dependencies(plan: SampledPlan, sites: Ints | None) -> Children:
    if sites is None:
        return None
    problem, is_route = plan.problem, plan.problem._kind == "roads"
    if not len(sites):
        return html.P("Nothing on its usual route can fail.", className="verdict")
    before = problem._columns(sites, plan._outcome).get("survival_before", np.ones(len(sites)))
    is_chosen = np.isin(sites, problem.actions.site[plan._chosen])
    items = [
        html.Li(
            [
                barrier_link(problem.ids[sites[at]], problem.sites["name"].iloc[sites[at]]),
                " in the plan" if is_chosen[at] else f" survives {before[at]:.0%}" * is_route,
            ]
        )
        for at in np.lexsort((before, is_chosen))[:_LISTED]
    ]
    items += [html.Li(f"and {len(sites) - _LISTED:,} more")] * (len(sites) > _LISTED)
    title = "Its usual route (outlined) depends on" if is_route else "It lies in"
    return html.Section([html.H4(title), html.Ul(items)], id="depends-on")
