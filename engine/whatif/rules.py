"""What each rule costs, and what a second goal can have for each share of the first."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.answering import targets
from ..core.answering.model import Effort
from ..core.answering.planner import Planner
from ..core.errors import InputError
from ..core.frontier import Frontier, check_amount
from ..core.plan import Plan
from ..core.rules.columns import amounts_of, bundle_column
from ..core.rules.parsing import checked_keep
from ..core.rules.search import Accuracy
from ..runtime.progress import Progress, silent
from ..runtime.stopping import checkpoint

BUNDLES = "bundles"
KEEPS = (1.0, 0.98, 0.95, 0.9, 0.8, 0.7, 0.6, 0.45, 0.25, 0.0)
_COSTED_SINGLY = 8
_COST_COLUMNS = ("rule", "total", "limit", "group", "binds", "loss", "loss_at_most")

_Ask = Callable[[Planner, Accuracy | None], Plan]


def rule_costs(
    frontier: Frontier, budget: float, *, quick: bool = False, progress: Progress = silent
) -> pd.DataFrame:
    """See what each rule costs, by solving again without it. A second goal plays no part.

    The frontier's time limit holds for all these solves together. A rule that was not reached in
    that time has a `loss` of 0, and no `loss_at_most`.

    Args:
        frontier: A frontier with rules or bundles.
        budget: In the unit of the costs.
        quick: Skip the proofs, which can take seconds for each rule.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        A row for each `rule`, and one called "bundles" for all of those. `total` is the plan's,
        beside the `limit`, in the `group` that stands worst. A rule `binds` if a better plan was
        found that breaks it, and `loss` is by how much that is better. `loss_at_most` is a proven
        limit on the loss, or NaN. Losses are in the unit of a plan's value, and do not add up.

    Raises:
        InputError: If the budget is below 0, or the rules cannot all hold.
    """
    check_amount("budget", budget)
    effort = Effort.QUICK if quick else Effort.FINISHED

    def ask(planner: Planner, accuracy: Accuracy | None) -> Plan:
        return planner.for_first(budget, effort, accuracy)

    return _cost_table(frontier, ask, progress)


def rule_costs_for(frontier: Frontier, plan: Plan, progress: Progress = silent) -> pd.DataFrame:
    """As `rule_costs`, for the question that a plan answers.

    Under a target a loss is the extra money, and under a price the surplus that is given up.
    """

    def ask(planner: Planner, accuracy: Accuracy | None) -> Plan:
        if plan.target is not None:
            return targets.at_target(planner, plan.target, accuracy)
        if plan.price is not None:
            return targets.at_price(planner, plan.price, accuracy)
        return planner.for_first(plan.money, Effort.FINISHED, accuracy)

    frontier = frontier if plan.is_for_a_budget else frontier.for_every_budget()
    return _cost_table(frontier, ask, progress)


def _cost_table(frontier: Frontier, ask: _Ask, progress: Progress) -> pd.DataFrame:
    if not frontier.planner.requirements.has_rules:
        return pd.DataFrame([], columns=_COST_COLUMNS)
    planner = frontier.planner.alone
    plan, book = ask(planner, None), planner.requirements.rulebook
    rows: list[dict[str, Any]] = [each._asdict() for each in book.standings(plan.chosen)]
    rows += [{"rule": BUNDLES}] * bool(book.bundles)
    rows = [row | {"binds": False, "loss": 0.0, "loss_at_most": np.nan} for row in rows]
    progress("Costing the rules", 0.0)
    for dropped, losses in _costed(planner, plan, ask, len(rows)):
        for at in dropped:
            rows[at] |= losses
        progress("Costing the rules", dropped.start / len(rows))
    return pd.DataFrame(rows, columns=_COST_COLUMNS)


def _costed(
    planner: Planner, plan: Plan, ask: _Ask, count: int
) -> Iterator[tuple[range, dict[str, Any]]]:
    """Runs of rules, with what each of them costs. The bundles count as a last rule.

    Of many rules, few bind. So a run is dropped whole, which limits the loss of each of its rules,
    and is halved only if that pays. A later answer on a rule replaces an earlier one.
    """
    book, accuracy = planner.requirements.rulebook, planner.model.accuracy.started()
    waiting = _split(range(count))
    while waiting and time.time() < accuracy.deadline:
        checkpoint()
        run = waiting.pop()
        fewer = replace(
            book,
            clauses=book.clauses[: run.start] + book.clauses[run.stop :],
            bundles=None if len(book.clauses) in run else book.bundles,
        )
        eased = Planner(planner.model, replace(planner.requirements, rulebook=fewer))
        freer = ask(eased, accuracy.started(1 / (len(waiting) + 1)))
        losses = _losses(plan, freer, not book.admits(freer.chosen))
        if losses["binds"] and len(run) > 1:
            waiting += _split(run)
            losses |= {"binds": False, "loss": 0.0}
        yield run, losses


def _split(run: range) -> list[range]:
    """Its halves, or if it is short its single rules; the last first."""
    size = 1 if len(run) <= _COSTED_SINGLY else (len(run) + 1) // 2
    return [run[at : at + size] for at in range(0, len(run), size)][::-1]


def _losses(plan: Plan, freer: Plan, is_broken: bool) -> dict[str, Any]:
    dust, loss = 1e-10 * abs(plan.value), plan.better_by(freer.value, plan.value)
    most = float("nan") if freer.bound is None else plan.better_by(freer.bound, plan.value)
    if plan.target is not None:
        dust, loss = 1e-10 * plan.cost, plan.cost - freer.cost
        most = float("nan") if freer.cost_bound is None else plan.cost - freer.cost_bound
    elif plan.price is not None:
        dust, loss = plan.price * dust, plan.price * loss + plan.cost - freer.cost
        most = float("nan")
    binds = is_broken and loss > dust
    return {
        "binds": binds,
        "loss": loss * binds + 0.0,
        "loss_at_most": 0.0 if most <= dust else most,
    }


class GoalChoice(NamedTuple):
    """A second goal that a frontier can have."""

    name: str
    """As `with_second_goal` takes it."""
    title: str
    """The goal, in words."""
    unit: str
    """Empty if it is not known."""
    less_is_better: bool
    """As for a travel time."""
    is_estimate: bool
    """Whether its values come from sampled scenarios."""
    is_column: bool
    """Whether it is one of the input's columns, summed over the projects."""


def second_goals(frontier: Frontier) -> list[GoalChoice]:
    """List the second goals that a frontier can have. Nothing is solved.

    Args:
        frontier: Any frontier.

    Returns:
        Travel and the other fish, where the study has them, then its columns of numbers.
    """
    model, problem, choices = frontier.model, frontier.problem, list[GoalChoice]()
    for make in reversed(list(model.other_goals.values())):
        with suppress(InputError):
            if (goal := make()).name != model.goal.name:
                facts = goal.unit, goal.sign < 0, goal.is_estimate
                choices.append(GoalChoice(goal.name, goal.title, *facts, is_column=False))
    taken = {model.goal.name, "cost", "projects", *(choice.name for choice in choices)}
    for name in problem.user_columns:
        if name.casefold() not in taken and name != bundle_column(problem):
            with suppress(InputError):
                if (np.nan_to_num(amounts_of(problem, name)) > 0).any():
                    choices.append(GoalChoice(name, name, "", False, False, is_column=True))
    return choices


def trade_off(
    frontier: Frontier,
    budget: float,
    keeps: Iterable[float] = KEEPS,
    *,
    progress: Progress = silent,
) -> pd.DataFrame:
    """See how much of the second goal each share of the first goal's best gain leaves room for.

    The plans are the quick ones, so `at_budget` can do a little better.

    Args:
        frontier: A frontier with a second goal.
        budget: In the unit of the costs.
        keeps: The shares to try, each from 0 to 1.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        A row for each share to `keep`, the largest first: the plan's `value`, the share that it
        `kept`, its `second` goal's value with a proven `second_bound` (NaN if none), its `cost`
        and its number of `projects`. For travel, which is an estimate, `second_low` and
        `second_high` give the 95% interval.

    Raises:
        InputError: If there is no second goal, a share is out of range, or the rules conflict.
    """
    check_amount("budget", budget)
    if frontier.terms.also is None:
        raise InputError("A trade-off needs a second goal.")
    shares, rows = sorted(set(map(checked_keep, keeps)), reverse=True), list[tuple[Any, ...]]()
    leader = None
    for at, keep in enumerate(shares):
        progress("Trading off", at / len(shares))
        plan = frontier.planner.plan(budget, Effort.QUICK, keep)
        assert plan.second_goal is not None
        bound, goal = plan.second_goal.bound, plan.second_goal.goal
        # A plan that keeps more also keeps less.
        plan = leader = max(plan, leader or plan, key=lambda each: goal.value(each.chosen))
        assert plan.second_goal is not None
        second = plan.second_goal
        row = keep, plan.value, second.kept, second.value, bound, plan.cost, len(plan.chosen)
        rows.append((*row, *(second.interval or ())))
    columns = ["keep", "value", "kept", "second", "second_bound", "cost", "projects"]
    columns += ["second_low", "second_high"] * any(len(row) > len(columns) for row in rows)
    return pd.DataFrame(rows, columns=columns).astype({"second_bound": float})
