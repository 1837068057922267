"""The figures behind the budget–benefit curve, which assets/curve/ draws and fits to the budget.

The ranking comes in calls of its own, made when the user pauses, so the slider never waits.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from ...engine import Frontier, InputError
from ...engine.core.answering.model import Effort
from ...engine.kinds import presenter_for
from ...engine.presentation.sentences import on_ranking_gap, ranking_key
from ...engine.presentation.slider import curve_to_draw
from ...engine.runtime.arrays import Floats
from ...engine.runtime.stopping import StoppedError
from ...engine.whatif.other_curves import ranking_curve
from ...engine.whatif.rankings import Ranking
from ..components import aria
from ..server.answers import point_in_words
from ..server.tickets import unless_abandoned
from ..server.workspace import ResolvedView, View, as_shown

Drawn = dict[str, Any]


def layout() -> html.Section:
    whole = html.Button("Whole range", id="curve-range", type="button", className="link")
    plot = [
        html.Div(id="curve", role="img", **aria(label="What each budget buys")),
        html.Div([html.Div(id="curve-marker"), html.Div(id="curve-tip")], id="curve-area"),
    ]
    return html.Section(
        [
            html.H2(["What each budget buys", whole]),
            html.Div([html.Div(id="curve-keys"), html.Div(plot, id="curve-plot")], id="curve-body"),
            *(dcc.Store(id=f"curve-{name}") for name in ("view", "lines", "ranking", "gap")),
        ],
        className="curve",
    )


def register(app: Dash) -> None:
    _feed(app, "lines", "scope-view", lines)
    _feed(app, "ranking", "curve-view", ranking)
    _feed(app, "gap", "view", gap)


def _feed(app: Dash, part: str, asked_in: str, work: Callable[[ResolvedView], Drawn]) -> None:
    """Each reply names the view that it is for, so that the page can tell when it is stale."""

    @app.callback(Output(f"curve-{part}", "data"), Input(asked_in, "data"))
    def reply(view: View) -> Drawn:
        try:
            resolved = as_shown(view)
            # A curve's tables serve the next what-ifs too, so are left to finish.
            is_needless = part != "lines" or any(
                each and each.frontier.planner.is_ruled for each in (resolved, resolved.other)
            )
            drawn = unless_abandoned(view if is_needless else {}, lambda: work(resolved))
        except StoppedError:
            raise PreventUpdate from None
        except InputError:
            drawn = {}  # The side panel says why.
        return {"part": part, "view": view, "drawn": drawn or None}

    app.clientside_callback(ClientsideFunction("river", "curve"), Input(f"curve-{part}", "data"))


def lines(resolved: ResolvedView) -> Drawn:
    """The curve, its axes, and whatever it is being compared with."""
    presenter, other = resolved.presenter, resolved.other
    most_money, most_value = resolved.axis_ends
    before, _, after = presenter.money(1).partition("1")
    can_be_rough = resolved.effort is Effort.AT_ONCE and other is None
    first = resolved.frontier.planner.first_curve() if can_be_rough else None
    drawn = {
        "own": _line(resolved.frontier, *curve_to_draw(resolved.frontier, first)),
        "isFirstLook": first is not None or resolved.frontier.is_provisional,
        "ends": [most_money, most_value * presenter.measure.scale],
        "axis": presenter.measure.axis,
        "currency": [before, after],
    }
    if other and other.presenter.measure == presenter.measure and (plan := other.plan_if_any):
        point = [plan.cost, plan.value * presenter.measure.scale]
        drawn["rival"] = {"name": other.scenario.name or "The other plan", "point": point}
        if other.frontier is not resolved.frontier:
            drawn["other"] = _line(other.frontier, *curve_to_draw(other.frontier))
    return drawn


def ranking(resolved: ResolvedView) -> Drawn:
    """Up to the scenario's amount. A plain list cannot follow rules, so under them it has none."""
    frontier, rank_by = resolved.frontier, resolved.scenario.rank_by
    if frontier.planner.is_ruled:
        return {}
    line = _line(frontier, *ranking_curve(frontier, resolved.scenario.amount, rank_by))
    return line | {"key": ranking_key(Ranking(frontier, rank_by))}


def gap(resolved: ResolvedView) -> Drawn:
    """What the ranking gives beside the finished plan on screen. A list has no budget."""
    is_plain = resolved.effort is Effort.FINISHED and not resolved.frontier.planner.is_ruled
    if not is_plain or resolved.plan.budget is None:
        return {}
    plan, measure = resolved.plan, resolved.presenter.measure
    listed = Ranking(resolved.frontier, resolved.scenario.rank_by)
    ranked = listed.at_budget(plan.money)
    return {
        "key": ranking_key(listed),
        "budget": min(plan.money, resolved.frontier.total_cost),
        "values": [plan.value * measure.scale, ranked.value * measure.scale],
        "words": on_ranking_gap(resolved.presenter, plan, ranked),
    }


def _line(frontier: Frontier, budgets: Floats, values: Floats) -> Drawn:
    presenter = presenter_for(frontier)
    return {
        "x": budgets.tolist(),
        "y": (values * presenter.measure.scale).tolist(),
        "text": list(map(partial(point_in_words, presenter), budgets.tolist(), values.tolist())),
    }
