"""What the card of every site has: the plan's verdict, locks and edits, and the user's columns."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from dash import html

from ..engine import Frontier, Plan, wording
from ..engine.errors import counted
from ..engine.problem import Problem, actions_at
from .parts import Children, command, editable, facts


def verdict(problem: Problem, row: int, plan: Plan | None) -> html.P:
    offered = range(len(problem.actions))[actions_at(problem, row)]
    if plan is None:
        return html.P("Not part of what is being planned.", className="verdict")
    for action in np.intersect1d(offered, plan._chosen).astype(int):
        cost = wording.money(problem.actions.cost[action], problem.labels)
        words = f"In the plan: {problem.actions.name[action]}, {cost}"
        return html.P(words, className="verdict chosen")
    words = "Not in the plan." if offered else f"There is no action for this {problem._noun}."
    return html.P(words, className="verdict")


def tools(
    frontier: Frontier,
    row: int,
    heading: Sequence[list[Children]] = (),
    effect: Callable[[int | None], Children] = lambda _action: "",
    more: Children = None,
) -> html.Section:
    """A line for each action: its name, its cost to edit, its `effect`, and Must do."""
    problem = frontier.problem
    key, span, lines = problem.ids[row], actions_at(problem, row), list(heading)
    for action in range(span.start, span.stop):
        name, is_forced = problem.actions.name[action], action in frontier._locked.forced
        cost = wording.exact_money(round(problem.actions.cost[action], 2), problem.labels)
        lock = "unlock" if is_forced else "lockIn"
        must = command("Must do", lock, pressed=is_forced, barrier=key, action=name)
        box = editable(f"Cost of {name}", cost, key, name, "cost")
        lines.append([name.capitalize(), box, effect(action), must])
    if span.start == span.stop:
        lines.append(
            ["Give a cost", editable("Cost of a fix", "", key, "", "cost"), effect(None), ""]
        )
    is_out = key in frontier._changes.lock_out
    cant = command("Can't do", "unlock" if is_out else "lockOut", pressed=is_out, barrier=key)
    return html.Section(
        [
            html.Div([html.Span(cell) for line in lines for cell in line], className="options"),
            html.Div([cant, more], className="row"),
            html.Div(id="why"),
        ]
    )


def own_columns(problem: Problem, row: int) -> Children:
    cells = problem.user_columns.iloc[[row]].astype(object).iloc[0].items()
    given = [(str(name), str(cell)) for name, cell in cells if pd.notna(cell) and cell != ""]
    summary = html.Summary(f"{counted(len(given), 'more column')} from the data")
    return html.Details([summary, facts(given)]) if given else None
