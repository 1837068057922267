"""Rules, bundles and a second goal in plain words."""

from typing import Any

import pandas as pd

from ..core.errors import counted, quoted
from ..core.plan import Plan
from ..core.rules.parsing import parse_rule
from ..core.rules.rulebook import Standing
from ..whatif.rules import BUNDLES
from . import wording
from .goals.balance import figures_of_balance, on_balance
from .goals.words import figures_of_estimate
from .goals.words import on_second_goal as on_second_goal
from .presenter import Presenter

SERVES = (
    "Which goal would lose without the project: the first, the second, both, or neither if only a "
    "rule or a lock asks for it. With travel as the second goal, it reads fish or roads."
)


def on_terms(plan: Plan) -> list[str]:
    """Nothing for a plan with no rule, bundle, second goal or balance."""
    goals = [*on_balance(plan), *on_second_goal(plan)]
    return [*goals, *map(on_standing, plan.rules), *on_bundles(plan), *notes(plan)]


def figures_of_terms(plan: Plan) -> list[tuple[str, Any]]:
    """For an export's About sheet."""
    rows: list[tuple[str, Any]] = [(f"Total for {each.rule}", each.total) for each in plan.rules]
    if second := plan.second_goal:
        rows += [
            ("Second goal", second.name),
            ("Second goal's value", second.value),
            *figures_of_estimate(second),
            ("Limit on the second goal at this share", second.bound),
            ("Second goal's best alone", second.best),
            ("Share of the best gain asked", second.keep),
            ("Share of the best gain kept", second.kept),
        ]
    return rows + (figures_of_balance(plan.balance) if plan.balance else [])


def notes(plan: Plan) -> list[str]:
    """What was assumed in reading the rules and the other goals."""
    lines = plan.rulebook.notes if plan.rulebook else []
    lines += (
        [note for goal, _ in plan.balance.claims for note in goal.notes] if plan.balance else []
    )
    return list(dict.fromkeys([*lines, *(plan.second_goal.goal.notes if plan.second_goal else ())]))


def on_standing(standing: Standing) -> str:
    total = wording.rounded(standing.total)
    if total == wording.rounded(standing.limit):  # Rounding must not hide which side it is on.
        total = f"{standing.total:,.12g}"
    total += "%" * parse_rule(standing.rule).is_share
    if standing.holds:
        nearest = f", nearest in {standing.group}" if standing.group else ""
        return f'The rule "{standing.rule}" holds{nearest}, at {total}.'
    if standing.group:
        where = quoted(standing.broken_in, 6)
        return f'It breaks the rule "{standing.rule}" in {where}; {standing.group} is at {total}.'
    return f'It breaks the rule "{standing.rule}", at {total}.'


def on_bundles(plan: Plan) -> list[str]:
    if not (plan.rulebook and plan.rulebook.bundles):
        return []
    if split := plan.rulebook.split_bundles(plan.chosen):
        return [f"It does only part of {counted(len(split), 'bundle')}: {quoted(split, 6)}."]
    return ["Each bundle is done whole or not at all."]


def on_costs(presenter: Presenter[Any, Any], plan: Plan, costs: pd.DataFrame) -> list[str]:
    """A sentence for each row of `rule_costs_for`."""
    return [
        cost_in_words(
            presenter, plan, row, "Bundling" if row["rule"] == BUNDLES else f'"{row["rule"]}"'
        )
        for row in costs.to_dict("records")
    ]


def cost_in_words(
    presenter: Presenter[Any, Any], plan: Plan, row: dict[Any, Any], name: str = "This"
) -> str:
    """In money, if the plan was made for a target or a price."""
    in_words = presenter.in_words if plan.is_for_a_budget else presenter.money
    loss, most = (in_words(row[n]) if row[n] > 0 else "" for n in ("loss", "loss_at_most"))
    limit = "not proven" if pd.isna(row["loss_at_most"]) else f"at most {most}"
    doubt = "" if most == loss and pd.notna(row["loss_at_most"]) else f" ({limit})"
    if row["binds"]:
        return f"{name} binds: it costs {'about ' * bool(doubt)}{loss}{doubt}."
    if doubt:
        return f"{name} was not found to cost anything{doubt}."
    return f"{name} does not bind: it costs nothing."
