"""The cheapest plan that reaches a target, and the plan that pays best at a price (§3.9)."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import seam
from ..errors import InputError
from ..money import DUST, total_cost
from ..plan import Plan
from ..rules.goals import Floor, Surplus, Total
from ..rules.question import Question
from ..rules.search import Accuracy
from .answer import answer
from .model import Effort
from .planner import Planner

_MOST_BUDGETS, _MOST_BUDGETS_WITHOUT_PROOF = 60, 12
_JUST_BELOW = 1 - 10 * DUST


def at_target(planner: Planner, target: float, accuracy: Accuracy | None = None) -> Plan:
    """The cheapest plan found that reaches it, with a proven limit on the cost of any that does.

    No gain can be spared for a second goal, which decides only among plans that do as well.
    """
    _refuse_a_balance(planner, "target")
    both, planner = planner, planner.alone
    goal, curve = planner.model.goal, planner.whole_curve
    accuracy = accuracy or planner.model.accuracy.started()
    least = goal.sign * target - target * DUST

    def reaches(plan: Plan) -> bool:
        return goal.sign * plan.value >= least

    budget, proven = np.inf, planner.requirements.least_cost
    if curve is not None:
        budget = curve.cost[:-1][goal.sign * curve.value[:-1] >= least].min(initial=curve.cost[-1])
        proven = curve.cost[np.argmin(goal.sign * curve.bound < least)]
    plan = planner.for_first(budget, Effort.QUICK, accuracy.started(1 / 4))
    if not reaches(plan):
        plan = planner.for_first(np.inf, Effort.FINISHED, accuracy.started(1 / 2))
    if not reaches(plan):
        raise _out_of_reach(plan, target)
    if _is_searched(planner):
        paying = planner.question(np.inf, Total(-plan.problem.actions.cost))
        question = replace(paying.above(Floor(goal, least)), lead=goal)
        plan, bound = _best_for_its_cost(planner, question, plan, accuracy)
        proven = max(proven, -bound)
    elif curve is None or not goal.is_estimate:
        plan, proven = _by_bisection(planner, plan, least, proven, accuracy)
    if both.second:
        tied = both.plan(plan.cost, Effort.FINISHED, keep=1.0)
        plan = tied if reaches(tied) else both.marked(plan)
    cost_bound = float(proven) if plan.bound is not None and proven > 0 else None
    if proven >= plan.cost * (1 - 1e-9):
        cost_bound = plan.cost
    return replace(plan, budget=plan.cost, target=float(target), cost_bound=cost_bound)


def at_price(planner: Planner, price: float, accuracy: Accuracy | None = None) -> Plan:
    """The plan found whose gain, at this price, exceeds its cost by the most.

    With a second goal, that plan's cost is the budget for both.
    """
    _refuse_a_balance(planner, "price")
    alone, goal, cost = planner.alone, planner.model.goal, planner.requirements.problem.actions.cost
    if price and _is_searched(alone):
        question = alone.question(np.inf, Surplus(goal, cost / price))
        plan, _ = _best_for_its_cost(
            alone, question, None, accuracy or alone.model.accuracy.started()
        )
    else:
        curve = alone.curve
        gain = goal.sign * (curve.value - curve.value[0])
        budget = curve.cost[np.argmax(price * gain - curve.cost)]
        plan = alone.for_first(budget, Effort.QUICK if alone.whole_curve else Effort.FINISHED)
    plan = planner.plan(plan.cost, Effort.FINISHED) if planner.second else plan
    return replace(plan, budget=plan.cost, price=float(price))


def _refuse_a_balance(planner: Planner, question: str) -> None:
    if planner.claims:
        raise InputError(
            f"A balance shares out what one budget can gain, so it has no {question}. Give a "
            "budget, or drop the balance."
        )


def _is_searched(planner: Planner) -> bool:
    """Whether one search answers it. Estimates and baselines are asked for budgets instead."""
    model = planner.model
    can_search = not model.goal.is_estimate and model.baseline_method in ("", "milp")
    return can_search and planner.whole_curve is None


def _best_for_its_cost(
    planner: Planner, question: Question, known: Plan | None, accuracy: Accuracy
) -> tuple[Plan, float]:
    """The question's answer, with its ties broken for the first goal; and the question's bound."""
    model, starts = planner.model, [known.chosen] if known else []
    found = answer(model, question, Effort.FINISHED, accuracy.started(2 / 3), starts)
    if found.chosen is None and not starts:
        raise planner.requirements.refusal(np.inf, found)
    chosen = starts[0] if found.chosen is None else found.chosen
    cost = total_cost(planner.requirements.problem.actions.cost[chosen])
    best, bound = answer(model, planner.question(cost), Effort.FINISHED, accuracy, [chosen])
    best = chosen if best is None else max(best, chosen, key=model.goal.value)
    return planner.plan_of(best, bound, cost), found.bound


def _by_bisection(
    planner: Planner, plan: Plan, least: float, proven: float, accuracy: Accuracy
) -> tuple[Plan, float]:
    """From a plan that is worth `least`, and a cost below which none is, to a closer such pair.

    A budget whose bound falls short proves that every such plan costs more. Every third budget is
    just below the cheapest plan so far, since only that can end the search.
    """
    sign, low, budget = planner.model.goal.sign, proven, plan.cost
    for turn in range(_MOST_BUDGETS_WITHOUT_PROOF if plan.bound is None else _MOST_BUDGETS):
        short_of = plan.cost if budget >= plan.cost * _JUST_BELOW and turn else budget
        with suppress(InputError):  # No plan for so little meets the rules.
            other = planner.for_first(budget, Effort.FINISHED, accuracy)
            if sign * other.value >= least:
                plan, short_of = other, low
            elif other.bound is not None and sign * other.bound < least:
                proven = short_of
        low = short_of if turn else low
        if low >= plan.cost or time.time() > accuracy.deadline:
            break
        budget = plan.cost * _JUST_BELOW if turn % 3 == 0 else (low + plan.cost) / 2
    return plan, proven


def _out_of_reach(best: Plan, target: float) -> InputError:
    words = seam.presenter_for(best)
    is_proven = best.bound is not None and best.better_by(target, best.bound) > 0
    return InputError(
        f"A value of {target:,.10g} {'cannot be' if is_proven else 'was not'} reached"
        f"{' under the rules' * bool(best.rulebook)}. The "
        f"{'most' if best.objective.sign > 0 else 'least'} that "
        f"{'any plan gives' if best.gap == 0 else 'was found'} is {best.value:,.6g}"
        f"{words.measure.as_a_mean(best.value)}, for {words.exact_money(best.cost)}."
    )
