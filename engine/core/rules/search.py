"""The best plan for a question.

Prices give a bound, and plans that disagree on a few actions. HiGHS decides those and the near
ties, with all else fixed. Goals that it cannot state exactly are linearised within a trust region.
Effort is counted, not timed, so that a question has one answer; only a proof has a time limit.
A user's time limit stops every step, but only once there is a plan to give.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.stopping import OutOfTimeError, checkpoint, deadline_in, within
from ..problem import NOTHING
from .goals import Total
from .pricing import Hint, hint_for
from .program import Program
from .question import Found, Question
from .repair import repaired

_FEW_ACTIONS = 60
"""So few are all left to HiGHS."""
_NEAR_TIES = 12
_NODES = 60
_MOST_BRANCHES, _LARGE_STAKE = 12, 0.02
_QUICK_GAP, _GOOD_ENOUGH = 1e-3, 8e-3
_MOST_ANCHORS, _MOST_STEPS, _MOST_MISSES = 5, 24, 3
_MOST_RETRIES = 20
_SECONDS_FOR_A_STEP = 10
"""A step takes a fraction of a second. This is in case HiGHS stalls."""
_GAIN_SCALE = 1e4
"""HiGHS stops at absolute tolerances, so the gain is put on a scale where they do not matter."""


class Effort(NamedTuple):
    gap: float = 1e-3
    """The share of the best gain that a proof may leave open."""
    seconds: float = 20.0
    """For a proof, or for finding any plan at all."""
    time_limit: float | None = None
    """The user's, in seconds for all the searches behind one answer."""
    deadline: float = np.inf

    def started(self, share: float = 1.0) -> "Effort":
        """With the clock running, for work that may take this share of the time that is left."""
        left = min(self.time_limit or np.inf, self.deadline - time.time())
        return self._replace(deadline=deadline_in(share * left))


def quick(question: Question, starts: Sequence[Ints], effort: Effort, bound: float) -> Found:
    """A good plan. The `starts` need not be within the limits; `bound` is one that is known."""
    search = _Search(question, effort, bound, starts)
    if not search.is_within(effort.gap):
        with suppress(OutOfTimeError):
            if effort.time_limit:  # A fair plan must be ready whenever the time runs out.
                search.repair(starts)
            search.explore(starts)
            if not effort.time_limit and not search.is_within(_GOOD_ENOUGH):
                search.repair(starts)
    return search.found()


def proven(question: Question, known: Found, effort: Effort) -> Found:
    """HiGHS on the whole question, from the known plan, until the gap or the time is reached."""
    search = _Search(question, effort, known.bound, [] if known.chosen is None else [known.chosen])
    if question.is_exact and not search.is_within(effort.gap):
        with suppress(OutOfTimeError):
            search.prove()
    return search.found()


def best_of(question: Question, plans: Sequence[Ints]) -> Found:
    """The best of those that are within the limits, without its idle projects."""
    return _Search(question, Effort(), np.inf, plans).found()


def is_small(question: Question) -> bool:
    return bool(question.free.sum() <= _FEW_ACTIONS)


def any_plan(question: Question, effort: Effort) -> Found:
    """Floors on goals that cannot be stated exactly must be left out."""
    aimless = replace(question, goal=Total(np.zeros(len(question.site))))
    search = _Search(aimless, effort, np.inf, [question.forced])
    if search.best is None:
        search.prove()
    return Found(search.best, -np.inf if search.bound == -np.inf else np.inf)


class _Search:
    def __init__(
        self, question: Question, effort: Effort, bound: float, starts: Sequence[Ints]
    ) -> None:
        self.question, self.effort, self.bound = question, effort.started(), bound
        self.baseline = question.goal.value(NOTHING)
        self.best: Ints | None = None
        self.value, self.steps = -np.inf, 0
        for start in starts:
            self._consider(start)
        self.deadline = np.inf
        self._heed_the_clock()

    def _heed_the_clock(self, *, is_solved: bool = False) -> None:
        """The first plan is always finished, and doing nothing is none unless HiGHS chose it."""
        if self.best is not None and (len(self.best) or is_solved):
            self.deadline = self.effort.deadline

    def is_within(self, gap: float) -> bool:
        if not np.isfinite(self.bound):
            return self.bound < 0
        room = gap * abs(self.bound - self.baseline) + 1e-12 * abs(self.bound)
        return self.bound - self.value <= room

    def found(self) -> Found:
        if self.best is None:
            return Found(None, self.bound)
        self._prune()
        is_sound = self.bound >= self.value - 1e-7 * max(abs(self.value), abs(self.baseline), 1e-3)
        return Found(self.best, max(self.bound, self.value) if is_sound else np.inf)

    def prove(self) -> None:
        base = self.question.forced if self.best is None else self.best
        deadline = deadline_in(self.effort.seconds)
        is_few = self.question.free.sum() <= _FEW_ACTIONS
        gap = 0.0 if is_few else 0.9 * self.effort.gap
        self.bound = min(self.bound, self._solve(base, self.question.free, gap, deadline))

    def explore(self, starts: Sequence[Ints]) -> None:
        question = self.question
        if not question.free.any() or (question.is_exact and question.free.sum() <= _FEW_ACTIONS):
            self.prove()
            return
        hint = self._branch()
        is_priced = hint.is_exact and question.is_exact
        for anchor in [] if is_priced else starts:
            hint = hint if self._is_done() else self._follow(anchor)
        if self.best is None and not self._find_any():
            return
        for turn in range(_MOST_ANCHORS):
            if self.best is None or self._is_done() or self.steps >= _MOST_STEPS:
                return
            before = self.value
            hint = hint if is_priced else self._follow(self.best)
            if question.is_exact:
                self._around(hint, self.best, hint.plans, _NEAR_TIES * (turn + 2))
            else:
                self._climb(hint)
            if self.value - before <= _QUICK_GAP * abs(self.value - self.baseline):
                return

    def repair(self, plans: Sequence[Ints]) -> None:
        """Only exact goals are quick enough to score for this."""
        for plan in plans if self.question.is_exact else []:
            if (chosen := repaired(self.question, plan)) is not None:
                self._consider(chosen)
                self._heed_the_clock()

    def _hint(self, question: Question, anchor: Ints, prices: Floats | None = None) -> Hint:
        with within(self.deadline - time.time()):
            hint = hint_for(question, anchor, prices)
        if self.effort.time_limit:  # It may run out before these prices are followed up.
            self.bound = min(self.bound, hint.bound if question is self.question else np.inf)
            self.repair(hint.plans[:2])
        return hint

    def _is_done(self) -> bool:
        return self.is_within(_GOOD_ENOUGH if self.question.is_exact else _QUICK_GAP)

    def _branch(self) -> Hint:
        """Where one large project straddles a limit, price the question with it and without.

        Returns the prices that led to the best plan.
        """
        leader = self._hint(self.question, NOTHING)
        branches, settled, count = (
            [(min(leader.bound, self.bound), self.question, leader)],
            -np.inf,
            1,
        )
        while branches and not self.is_within(_GOOD_ENOUGH / 2):
            bound, branch, hint = branches.pop()
            action, stake = hint.straddler(branch)
            if stake > _LARGE_STAKE and count < _MOST_BRANCHES and hint.bound < np.inf:
                for half in branch.halves(action):
                    other = self._hint(half, NOTHING, hint.prices)
                    branches.append((min(other.bound, bound), half, other))
                branches.sort(key=lambda each: each[0])
                count += 2
            else:
                before, settled = self.value, max(settled, bound)
                if (
                    bound - self.value > _GOOD_ENOUGH / 2 * abs(bound - self.baseline)
                    or bound == np.inf
                ):
                    self._polish(hint)
                leader = hint if self.value > before else leader
            self.bound = min(
                self.bound, max([settled, self.value, *(each[0] for each in branches)])
            )
        return leader

    def _polish(self, hint: Hint) -> None:
        for plan in hint.plans:
            self._consider(plan)
        if not self.is_within(_QUICK_GAP):
            self._around(hint, hint.plans[0], hint.plans, _NEAR_TIES)

    def _follow(self, anchor: Ints) -> Hint:
        hint = self._hint(self.question, anchor)
        self._polish(hint)
        if not self.question.is_exact and len(anchor):
            self._around(hint, anchor, hint.plans, _NEAR_TIES)
        return hint

    def _find_any(self) -> bool:
        exact = tuple(floor for floor in self.question.floors if floor.goal.is_exact)
        chosen, bound = any_plan(replace(self.question, floors=exact), self.effort)
        self.bound = min(self.bound, bound)
        return chosen is not None and self._consider(chosen)

    def _climb(self, hint: Hint) -> None:
        """Take the best step that the scores promise, and shorter ones where they mislead."""
        assert self.best is not None
        changes, misses, tried = max(len(self.best) // 2, 4), 0, list[Ints]()
        while self.steps < _MOST_STEPS:
            base, before, self.steps = self.best, self.value, self.steps + 1
            free = self._opened(hint, base, [], 2 * _NEAR_TIES)
            self._solve(base, free, _QUICK_GAP, changes=changes, tried=tried)
            if self.value - before <= _QUICK_GAP / 10 * abs(self.value - self.baseline):
                misses += changes <= 4
                changes = max(changes // 2, 3)
            if misses > _MOST_MISSES:
                return

    def _around(self, hint: Hint, base: Ints, others: Sequence[Ints], ties: int) -> None:
        question = self.question
        base = np.union1d(base[question.free[base]], question.forced)
        self._solve(base, self._opened(hint, base, others, ties), _QUICK_GAP)

    def _opened(self, hint: Hint, base: Ints, others: Sequence[Ints], ties: int) -> Flags:
        """Whole sites and whole bundles, around the actions that are in doubt."""
        question = self.question
        if question.free.sum() <= _FEW_ACTIONS:
            return question.free
        doubts = [np.setxor1d(base, other, assume_unique=True) for other in others]
        actions = np.concatenate([hint.near_ties(question, base, ties), *doubts])
        is_open = np.isin(question.site, question.site[actions])
        if (bundle := question.bundle) is not None:
            is_open |= (bundle >= 0) & np.isin(bundle, bundle[is_open])
        return is_open & question.free

    def _solve(
        self,
        base: Ints,
        free: Flags,
        gap: float,
        deadline: float | None = None,
        *,
        changes: int | None = None,
        tried: list[Ints] | None = None,
    ) -> float:
        """Returns a bound on the plans that differ from `base` only at the `free` actions."""
        with within(self.deadline - time.time()):
            checkpoint()
        question = self.question
        program = Program(question.site, base, free)
        if not free.any():
            return question.goal.value(base) if self._consider(base) else -np.inf
        if not question.limits.write(program):
            return -np.inf
        for goal, least in question.floors:
            program.at_least(goal.stated(program), least)
        if changes is not None:
            program.near_base(changes)
        aim = question.goal.stated(program)
        scale = _GAIN_SCALE / (np.abs(aim.weights).max(initial=0) or 1.0)
        solver = program.solver(aim._replace(constant=aim.constant - self.baseline), scale, gap)
        if deadline is None:
            solver.hurry(_NODES)
        for plan in [] if tried is None else [base, *tried]:
            solver.exclude(np.isin(program.free, plan))
        if tried is None and base is self.best:
            solver.start_from(np.flatnonzero(np.isin(program.free, base)))
        for _ in range(_MOST_RETRIES):
            end = min(deadline or deadline_in(_SECONDS_FOR_A_STEP), self.deadline)
            taken, bound = solver.best(end)
            if taken is None:
                break
            if tried is not None:
                tried.append(program.plan(taken))
            if self._consider(program.plan(taken)) or not question.is_exact:
                break
            solver.exclude(taken)  # It is over a limit by less than HiGHS's tolerance.
        self._heed_the_clock(is_solved=True)
        bound = self.baseline + bound / scale
        is_met = self.best is not None and abs(bound - self.value) * scale <= 1e-4
        return self.value if is_met else bound

    def _consider(self, chosen: Ints) -> bool:
        """Keep a plan if it is the best so far. Returns whether it is allowed."""
        if not self.question.admits(chosen):
            return False
        if (value := self.question.goal.value(chosen)) > self.value:
            self.best, self.value = chosen, value
        return True

    def _prune(self) -> None:
        """HiGHS is free to spend spare money on projects that do nothing."""
        question, best = self.question, self.best
        assert best is not None
        is_idle = question.free[best] & (question.goal.scores(best)[best] <= 0)
        if question.lead:
            is_idle &= question.lead.scores(best)[best] <= 0
        idle = best[is_idle]
        bundle = np.full(len(idle), -1) if question.bundle is None else question.bundle[idle]
        unit = np.where(bundle < 0, -1 - idle, bundle)
        groups = [np.unique(unit)] if len(idle) else []
        while groups:
            group = groups.pop()
            fewer = np.setdiff1d(best, idle[np.isin(unit, group)])
            if question.admits(fewer) and question.goal.value(fewer) >= self.value:
                best = fewer
            elif len(group) > 1:
                groups += np.array_split(group, 2)
        self.best, self.value = best, question.goal.value(best)
