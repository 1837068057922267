"""Every plan whose surplus at a price is within an allowance of the best.

At each barrier an option has a *regret*: how far it falls below the best option for the fish that
arrive there. A plan's regrets add up to its shortfall in surplus. With a small allowance nearly
every barrier has one option left. The few others are *choices*, and one Pareto list of (projects,
cost, value) is passed through them in turn.
"""

from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import inner_kernel, kernel, lean_inner_kernel
from .building import NO_OPTION, Hulls, best_option, complete, worth
from .options import Options

PROJECTS, COST, VALUE, REGRET, TRAIL = range(5)
"""The columns of a list of plans. Counts and positions are exact in floats."""
_ROW, _OPTION, _KIND = range(4, 7)
"""A step has the first four columns of a plan, as amounts to add, and then these."""
_OPENS, _FOLLOWS, _CLOSES = range(3)
"""A step opens a choice with its first option, follows with another, or closes the choice."""


class NearPlans(NamedTuple):
    plans: Floats
    """By projects and then by cost, each with more value than the cheaper ones. Empty if the
    effort ran out."""
    steps: Floats
    trails: Ints
    """Linked lists of the steps at which a plan departs from the best option."""
    effort: int


def near_plans(
    options: Options, uses: Floats, priced: Floats, hulls: Hulls, allowance: float, effort: int
) -> NearPlans:
    """`uses` holds each option's projects and cost, and `priced` what they come to at the price."""
    steps = _choices(options, uses, priced, hulls, allowance, effort // 16 + 8)
    plans, trails, spent = _passed_through(steps, allowance, effort)
    return NearPlans(plans, steps, trails, spent)


def plan_at(near: NearPlans, entry: int, options: Options, priced: Floats, hulls: Hulls) -> Ints:
    plan, trail = np.full(len(options.downstream), NO_OPTION), int(near.plans[entry, TRAIL])
    while trail:
        trail, step = near.trails[trail]
        plan[int(near.steps[step, _ROW])] = near.steps[step, _OPTION]
    complete(options, priced, hulls, 1.0, plan)
    return plan


@kernel
def _choices(
    options: Options, uses: Floats, priced: Floats, hulls: Hulls, allowance: float, room: int
) -> Floats:
    """The steps, in depth-first order. A step holds the sums of all that follows from its option
    with no further choice; the first holds those of the rest of the river."""
    rows = len(options.downstream)
    steps, reach = np.empty((room, 7)), np.ones(rows + 1)
    # For each choice that is open: its latest step, and the regret of the steps up to it.
    latest, regrets = np.zeros(room, np.int64), np.zeros(room)
    count, depth, row = _step(steps, 0, -1, NO_OPTION, _OPENS, 0.0), 0, 0
    while (row < rows or depth) and count < room - 1:
        barrier, kind = int(steps[latest[depth], _ROW]), _FOLLOWS
        if depth and row == barrier + options.subtree_size[barrier]:
            after = int(steps[latest[depth], _OPTION]) + 1
        else:
            share = reach[options.downstream[row]]
            option, most, second = best_option(options, priced, hulls, row, share)
            if share == 0 or most - second > allowance - regrets[depth]:
                _take(options, uses, row, option, reach, steps[latest[depth]])
                row += 1
                continue
            barrier, kind, after, depth = row, _OPENS, options.first[row], depth + 1
        share, left = reach[options.downstream[barrier]], allowance - regrets[depth - 1]
        option, regret = _next_option(options, priced, hulls, barrier, share, after, left)
        if option == NO_OPTION:
            count, depth = _step(steps, count, barrier, option, _CLOSES, 0.0), depth - 1
            continue
        latest[depth], regrets[depth] = count, regrets[depth - 1] + regret
        count, row = _step(steps, count, barrier, option, kind, regret), barrier + 1
        _take(options, uses, barrier, option, reach, steps[count - 1])
    return steps[: count if count < room - 1 else 0]


@lean_inner_kernel
def _step(steps: Floats, count: int, row: int, option: int, kind: int, regret: float) -> int:
    step = steps[count]
    step[PROJECTS], step[COST], step[VALUE], step[REGRET] = 0.0, 0.0, 0.0, regret
    step[_ROW], step[_OPTION], step[_KIND] = row, option, kind
    return count + 1


@lean_inner_kernel
def _take(
    options: Options, uses: Floats, row: int, option: int, reach: Floats, step: Floats
) -> None:
    reach[row] = reach[options.downstream[row]] * options.passability[option]
    step[PROJECTS] += uses[PROJECTS, option]
    step[COST] += uses[COST, option]
    step[VALUE] += reach[row] * options.habitat[row]


@lean_inner_kernel
def _next_option(
    options: Options, priced: Floats, hulls: Hulls, row: int, share: float, start: int, most: float
) -> tuple[int, float]:
    """The first option from `start` on with at most this regret, and its regret."""
    best, surplus, _ = best_option(options, priced, hulls, row, share)
    for option in range(start, options.first[row + 1]):
        regret = surplus - (worth(hulls, row, share * options.passability[option]) - priced[option])
        if option == best:
            return option, 0.0
        if regret <= most:
            return option, max(regret, 1e-300)  # Only the best option leaves no trail.
    return NO_OPTION, 0.0


@kernel
def _passed_through(steps: Floats, allowance: float, effort: int) -> tuple[Floats, Any, int]:
    """An open choice has three lists on the stack: what came in, what its earlier options gave,
    and what the present one gives."""
    trails, last_trail, nothing = np.empty((effort + 1, 2), np.int32), 0, np.empty((0, 5))
    if not len(steps):
        return nothing, trails, effort
    stack, spent = [np.zeros((1, 5))], 0
    for number in range(len(steps)):
        kind = steps[number, _KIND]
        if kind == _OPENS:
            stack.append(nothing)
        else:
            present = stack.pop()
            stack[-1] = _united(stack[-1], present)
        if kind == _CLOSES:
            present = stack.pop()
            stack[-1] = present
            continue
        spent += len(stack[-2]) + 16
        if spent > effort:
            return nothing, trails, effort
        plans = _extended(stack[-2], steps[number], allowance)
        for at in range(len(plans) if steps[number, REGRET] > 0 else 0):
            last_trail += 1
            trails[last_trail, 0], trails[last_trail, 1] = plans[at, TRAIL], number
            plans[at, TRAIL] = last_trail
        stack.append(plans)
    return stack[-1], trails, spent


@inner_kernel
def _extended(plans: Floats, step: Floats, allowance: float) -> Floats:
    result, count = np.empty_like(plans), 0
    for at in range(len(plans)):
        if plans[at, REGRET] + step[REGRET] <= allowance:
            for column in range(TRAIL):
                result[count, column] = plans[at, column] + step[column]
            result[count, TRAIL] = plans[at, TRAIL]
            count += 1
    return result[:count]


@inner_kernel
def _united(first: Floats, second: Floats) -> Floats:
    """Both lists in order, without the plans that a cheaper one with as many projects matches."""
    result, count, left, right = np.empty((len(first) + len(second), 5)), 0, 0, 0
    while left < len(first) or right < len(second):
        if right == len(second) or (
            left < len(first)
            and (first[left, PROJECTS], first[left, COST])
            <= (second[right, PROJECTS], second[right, COST])
        ):
            count, left = _appended(result, count, first, left), left + 1
        else:
            count, right = _appended(result, count, second, right), right + 1
    return result[:count]


@lean_inner_kernel
def _appended(result: Floats, count: int, plans: Floats, at: int) -> int:
    if count and result[count - 1, PROJECTS] == plans[at, PROJECTS]:
        if plans[at, VALUE] <= result[count - 1, VALUE]:
            return count
        count -= plans[at, COST] == result[count - 1, COST]
    for column in range(5):
        result[count, column] = plans[at, column]
    return count + 1
