"""The best plan for a question.

Prices give a bound, and plans that nearly meet the limits. Local search takes those on, if a goal
has one. If none has, HiGHS decides the near ties, and goals that it cannot state exactly are
linearised within a trust region. Work is counted, never timed, so a question has one answer. Only
a user's time limit looks at the clock: it stops every step, but only once there is a plan to give.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.memo import cached_property
from ...runtime.stopping import OutOfTimeError, checkpoint, deadline_in, within
from ..problem import NOTHING
from .goals import LocalSearch, Total
from .pricing import Hint, hint_for
from .program import Program
from .question import Found, Question

_FEW_ACTIONS = 60
"""So few are all left to HiGHS."""
_NEAR_TIES, _NODES = 12, 60
_MOST_TIES, _MOST_PRICES = 120, 40
"""Beside a local search, a step by HiGHS pays only on so few actions and limits."""
_STALLED_GAP = 0.02
"""A step that uses up its nodes and leaves this much open is slow, and so would the next be."""
_MOST_BRANCHES, _LARGE_STAKE = 12, 0.02
_QUICK_GAP, _GOOD_ENOUGH = 1e-3, 8e-3
_MOST_ANCHORS, _MOST_STEPS, _MOST_MISSES = 5, 24, 3
_MOST_RETRIES, _MOST_RESTARTS, _FURTHER_RUNS = 20, 6, 2
_QUICK_WORK, _FINISHED_WORK = 2_000_000, 7_000_000
"""The search ends when it has done so much. Pricing one action is a unit, and so is one move."""
_MOVES_AN_ACTION, _LEAST_MOVES = 35, 50_000
_LARGEST_PROOF, _PROOF_WORK = 12_000, 3_000_000
"""The most rows and variables on which HiGHS pays, and its nodes times their number."""
_GAIN_SCALE = 1e4
"""HiGHS stops at absolute tolerances, so the gain is put on a scale where they do not matter."""


class Accuracy(NamedTuple):
    gap: float = 1e-3
    """The share of the best gain that a proof may leave open."""
    is_endless: bool = False
    """Whether a proof goes on until it has that gap, however much work that takes."""
    time_limit: float | None = None
    """The user's, in seconds for all the searches behind one answer."""
    deadline: float = np.inf
    worth_proving: float = 0.0
    """A gap below this is not taken to HiGHS, unless the user gave an accuracy or a time limit."""

    def started(self, share: float = 1.0) -> "Accuracy":
        """With the clock running, for work that may take this share of the time that is left."""
        left = min(self.time_limit or np.inf, self.deadline - time.time())
        return self._replace(deadline=deadline_in(share * left))


def quick(question: Question, starts: Sequence[Ints], accuracy: Accuracy, bound: float) -> Found:
    """A good plan. The `starts` need not be within the limits; `bound` is one that is known."""
    search = _Incumbent(question, accuracy, bound, starts)
    with suppress(OutOfTimeError):
        search.explore(starts)
    return search.found()


def finished(question: Question, starts: Sequence[Ints], accuracy: Accuracy, bound: float) -> Found:
    """The quick plan, improved by more work, and then proven as far as pays."""
    search = _Incumbent(question, accuracy, bound, starts)
    with suppress(OutOfTimeError):
        search.explore(starts)
        search.explore_further()
    return proven(question, search.found(), search.accuracy)


def continued(question: Question, starts: Sequence[Ints], accuracy: Accuracy) -> Found:
    """For a question much like one that a start answers: only the local search, if there is one."""
    search = _Incumbent(question, accuracy, np.inf, starts)
    if search.best is None or not search.local_search:
        return quick(question, starts, accuracy, np.inf)
    with suppress(OutOfTimeError):
        for _ in range(_FURTHER_RUNS):
            search.improve(search.best)
    return search.found()


def proven(question: Question, known: Found, accuracy: Accuracy) -> Found:
    """HiGHS on the whole question, from the known plan, until the gap or its nodes are reached."""
    starts = [] if known.chosen is None else [known.chosen]
    search = _Incumbent(question, accuracy, known.bound, starts)
    least = 0.0 if accuracy.is_endless or accuracy.time_limit else accuracy.worth_proving
    if question.is_exact and not search.is_within(max(accuracy.gap, least)):
        with suppress(OutOfTimeError):
            search.prove()
    return search.found()


def best_of(question: Question, plans: Sequence[Ints], bound: float = np.inf) -> Found:
    """The best of those that are within the limits, without its idle projects."""
    return _Incumbent(question, Accuracy(), bound, plans).found()


def is_small(question: Question) -> bool:
    """Whether HiGHS settles the whole question at once."""
    return bool(question.free.sum() <= _FEW_ACTIONS)


def any_plan(question: Question, accuracy: Accuracy) -> Found:
    """A plan within the limits. Floors on goals that cannot be stated exactly must be left out."""
    aimless = replace(question, goal=Total(np.zeros(len(question.site))))
    search = _Incumbent(aimless, accuracy, np.inf, [question.forced])
    if search.best is None and not is_small(question):
        search.improve(question.forced)
    if search.best is None:
        search.prove()
    return Found(search.best, -np.inf if search.bound == -np.inf else np.inf)


class _Incumbent:
    """The best plan and the tightest bound so far, and the steps that improve them."""

    def __init__(
        self, question: Question, accuracy: Accuracy, bound: float, starts: Sequence[Ints]
    ) -> None:
        self.question, self.accuracy, self.bound = question, accuracy.started(), bound
        self.baseline = question.goal.value(NOTHING)
        self.best: Ints | None = None
        self.value, self.steps, self.work, self.most_work = -np.inf, 0, 0, _QUICK_WORK
        self.enough = max(_GOOD_ENOUGH if question.is_exact else _QUICK_GAP, accuracy.gap)
        self.has_stalled = False
        self.leaves: list[tuple[float, Question, Hint]] = []
        for start in starts:
            self._consider(start)
        self.deadline = np.inf
        self._heed_the_clock()

    @cached_property
    def local_search(self) -> LocalSearch | None:
        return self.question.local_search()

    def _heed_the_clock(self, *, is_solved: bool = False) -> None:
        """The first plan is always finished, and doing nothing is none unless HiGHS chose it."""
        if self.best is not None and (len(self.best) or is_solved):
            self.deadline = self.accuracy.deadline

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
        gap = 0.0 if is_small(self.question) else 0.9 * self.accuracy.gap
        self.bound = min(self.bound, self._solve(base, self.question.free, gap, is_proof=True))

    def explore(self, starts: Sequence[Ints]) -> None:
        question = self.question
        if self.is_within(self.accuracy.gap):
            return
        if self.accuracy.time_limit:  # A fair plan must be ready whenever the time runs out.
            self.improve(starts[-1] if starts else question.forced)
        if not question.free.any() or (question.is_exact and is_small(question)):
            self.prove()
            return
        hint = self._branch()
        for anchor in [] if self._is_settled(hint) else starts:
            hint = hint if self._is_done() else self._follow(anchor)
        if self.best is not None or self._find_any():
            self._refine(hint)

    def explore_further(self) -> None:
        """More branches and longer runs of the local search, where HiGHS will prove nothing."""
        self.enough, self.most_work = max(self.accuracy.gap, _GOOD_ENOUGH / 4), _FINISHED_WORK
        if not self.local_search or self._is_done() or is_small(self.question):
            return
        hint = self._branch()
        if self._has_work_left(0.8):
            self._refine(hint)
        else:
            self._restart(hint)

    def _restart(self, hint: Hint) -> None:
        """Where pricing took most of the work, a short run from each of its plans.

        A run seldom changes the largest projects, so its start matters more than its length.
        """
        for plan in hint.plans[1:_MOST_RESTARTS]:
            if not self.is_within(self.enough):
                self.improve(plan, hint.prices)
        if self.best is not None and not self.is_within(self.enough):
            self.improve(self.best, hint.prices, 2)

    def improve(self, start: Ints, prices: Floats | None = None, length: int = 1) -> None:
        """One run of the local search, if there is one. `length` is in usual runs."""
        question = self.question
        if self.local_search is None:
            return
        moves = length * max(_MOVES_AN_ACTION * int(question.free.sum()), _LEAST_MOVES)
        if prices is None:
            prices = np.zeros(len(question.floors) + len(question.limits.most))
        self.work += moves
        with within(self.deadline - time.time()):
            chosen = self.local_search(start, prices, moves, self.work)
        if chosen is not None and self._consider(chosen):
            self._heed_the_clock(is_solved=True)

    def _refine(self, hint: Hint) -> None:
        """Search around the best plan for as long as that gains anything."""
        is_priced, is_finished = self._is_settled(hint), self.most_work > _QUICK_WORK
        for turn in range(_MOST_ANCHORS):
            if self.best is None or self._is_done() or self.steps >= _MOST_STEPS:
                return
            before = self.value
            hint = hint if is_priced else self._follow(self.best)
            if self.local_search:
                self.improve(hint.plans[turn + 1 if turn + 1 < len(hint.plans) else 0], hint.prices)
                self.improve(self.best, hint.prices, 4 if is_finished else 1)
            if not self.question.is_exact:
                self._climb(hint)
            elif not self._is_done():
                self._around(hint, self.best, hint.plans, _NEAR_TIES * (turn + 2))
            has_gained = self.value - before > _QUICK_GAP * abs(self.value - self.baseline)
            if not (has_gained or (is_finished and turn < 2)):
                return

    def _is_settled(self, hint: Hint) -> bool:
        """Whether nothing is to be gained from pricing again around another plan."""
        return bool(self.local_search) or (hint.is_exact and self.question.is_exact)

    def _hint(self, question: Question, anchor: Ints, prices: Floats | None = None) -> Hint:
        join = len(question.site) <= self.most_work / 500 or not self.local_search
        with within(self.deadline - time.time()):
            hint = hint_for(question, anchor, prices, join=join)
        self.work += hint.work
        if question is self.question:
            self.bound = min(self.bound, hint.bound)
        return hint

    def _has_work_left(self, share: float = 1.0) -> bool:
        """Whether less than this share is done. Without a local search, other counts end it."""
        return not self.local_search or self.work < share * self.most_work

    def _is_done(self) -> bool:
        return self.is_within(self.enough) or not (self.best is None or self._has_work_left())

    def _branch(self) -> Hint:
        """Where the prices take a large project only in part, price with it and without it.

        It goes on from the leaves of an earlier call. Returns the prices that led to the best plan.
        """
        branches, self.leaves = sorted(self.leaves, key=lambda each: each[0]), []
        if not (branches and branches[-1][2].is_exact):
            root = self._hint(self.question, NOTHING)
            branches = [(self.bound, self.question, root)]
        leader, count = branches[-1][2], 1
        while branches and not self.is_within(self.enough / 2):
            bound, branch, hint = branches.pop()
            action, stake = hint.branching_action(branch)
            is_cheap = not self.local_search or hint.work < _QUICK_WORK / 2
            can_branch = count < _MOST_BRANCHES and is_cheap and self._has_work_left(0.5)
            if stake > _LARGE_STAKE and can_branch and hint.bound < np.inf:
                for half in branch.halves(action):
                    other = self._hint(half, NOTHING, hint.prices)
                    branches.append((min(other.bound, bound), half, other))
                branches.sort(key=lambda each: each[0])
                count += 2
            else:
                before = self.value
                room = self.enough / 2 * abs(bound - self.baseline)
                if (bound - self.value > room or bound == np.inf) and (
                    not self.leaves or self._has_work_left(0.7)
                ):
                    self._polish(hint)
                leader = hint if self.value > before else leader
                self.leaves.append((bound, branch, hint))
            highest = max(each[0] for each in self.leaves + branches)
            self.bound = min(self.bound, max(highest, self.value))
        self.leaves += branches
        return leader

    def _polish(self, hint: Hint) -> None:
        for plan in hint.plans:
            self._consider(plan)
        if self.is_within(_QUICK_GAP):
            return
        self._around(hint, hint.plans[0], hint.plans, _NEAR_TIES)
        if not self.is_within(self.enough):
            self.improve(hint.plans[0], hint.prices)

    def _follow(self, anchor: Ints) -> Hint:
        hint = self._hint(self.question, anchor)
        self._polish(hint)
        if not self.question.is_exact and len(anchor):
            self._around(hint, anchor, hint.plans, _NEAR_TIES)
        return hint

    def _find_any(self) -> bool:
        exact = tuple(floor for floor in self.question.floors if floor.goal.is_exact)
        chosen, bound = any_plan(replace(self.question, floors=exact), self.accuracy)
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
        free = self._opened(hint, base, others, ties)
        can_pay = hint.is_exact and free.sum() <= _MOST_TIES and len(hint.prices) <= _MOST_PRICES
        if not self.local_search:
            self._solve(base, free, _QUICK_GAP)
        elif can_pay and not self.has_stalled:
            bound = self._solve(base, free, _QUICK_GAP)
            if self.best is not None:
                gain = abs(self.value - self.baseline)
                self.has_stalled = bool(bound - self.value > _STALLED_GAP * gain)

    def _opened(self, hint: Hint, base: Ints, others: Sequence[Ints], ties: int) -> Flags:
        """Whole sites and whole bundles, around the actions that are in doubt."""
        question = self.question
        if is_small(question):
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
        *,
        is_proof: bool = False,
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
        if not is_proof:
            solver.hurry(_NODES)
        elif not (self.accuracy.time_limit or self.accuracy.is_endless):
            size = program.rows + program.size
            if size > _LARGEST_PROOF and self.best is not None:
                return np.inf
            solver.limit_nodes(_PROOF_WORK // size + 1)
        for plan in [] if tried is None else [base, *tried]:
            solver.exclude(np.isin(program.free, plan))
        if tried is None and base is self.best:
            solver.start_from(np.flatnonzero(np.isin(program.free, base)))
        for _ in range(_MOST_RETRIES):
            taken, bound = solver.best(self.deadline)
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
        is_idle = question.free[best] & (question.goal.losses(best) <= 0)
        if question.lead:
            is_idle &= question.lead.losses(best) <= 0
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
