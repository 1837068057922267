"""A river's model: its hulls for one budget, its tables for all of them, and the baselines."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ..core.answering.model import Effort, Model
from ..core.curve import Curve
from ..core.errors import InputError
from ..core.money import DUST, enough_for, total_cost
from ..core.problem import NOTHING, WHOLE
from ..core.rules.question import Found, Question
from ..core.rules.search import Accuracy
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import Memo, cached_property
from ..runtime.parallel import stoppable
from ..runtime.stopping import OutOfTimeError, within
from ..runtime.workers import briefly
from .baselines.dp_plus import dp_plus
from .baselines.greedy import greedy
from .baselines.ranking import ranking, ranking_scores
from .hulls.building import hull_of_all_plans
from .hulls.optimum import optimum
from .hulls.options import by_option, options_of
from .lazy_tables import LazyTables
from .model.locks import LockedRiver
from .model.objectives import OBJECTIVES, RiverObjective
from .model.river import River, first_action_above, subtree
from .model.search import Answer, Tables, tightest
from .plan import RiverPlan
from .rdp.table_store import TooLargeError
from .rules.goals import RiverGoal, SpeciesReach
from .rules.travel import TRAVEL, TravelGoal

_GAP_FOR_A_START, _GAP_AT_ONCE, _WIDEST_FINISHED_GAP = 5e-3, 0.03, 1e-3
_SHARE_FOR_A_START = 0.25
"""The share of a time limit that goes to the plan from which a search under rules starts."""
_MOST_ROWS_FOR_EXACT_TABLES = 400
_MANY_ROWS = 30_000
"""From here up a plan takes long enough to need stopping, but less than sending the river away."""


class RiverModel(Model):
    """The subtree above `top`. Its solvers get what is left to decide there as a river."""

    def __init__(
        self, locked: LockedRiver, objective: RiverObjective, tables: LazyTables, top: int
    ) -> None:
        self.locked, self.objective, self.tables, self.top = locked, objective, tables, top
        river, method = locked.river, tables.method
        self.method, self.forced = method, locked.forced_above(top)
        self.goal = RiverGoal(river, objective, top)
        self.baseline_method = "" if method.name == "rdp" else method.name
        self.has_a_solver = objective.solved_as is not None
        self.must_prove = method.epsilon is not None
        is_endless = (self.must_prove or method.name == "milp") and not method.time_limit
        self.accuracy = Accuracy(method.loss, is_endless, method.time_limit)
        self.species = {
            name: partial(SpeciesReach, river, top, kind) for kind, name in enumerate(river.species)
        }
        self.other_goals = {
            **{each.name: partial(RiverGoal, river, each, top) for each in OBJECTIVES},
            TRAVEL: partial(TravelGoal, river, top),
        }
        self._offset = first_action_above(tables.river, top)
        self._starts, self._counting = Memo[Found](16), Memo[Tables](2)

    @cached_property
    def _part(self) -> River:
        return subtree(self.tables.river, self.top)

    def best(self, question: Question, effort: Effort) -> Found:
        return self._with_locks(question, partial(self._for_a_budget, self._room(question), effort))

    def start(self, question: Question, effort: Effort) -> Found:
        """A quick one comes from the hulls, so that a search under rules waits for no tables."""
        room = self._room(question)
        solver = partial(self._by_hulls, room, gap=_GAP_FOR_A_START)
        solver = partial(self._finished, room) if effort is Effort.FINISHED else solver
        # Resident fish start from their tables, which have no plan until they are finished.
        limit = self.method.time_limit if self.goal.is_exact else None
        with suppress(OutOfTimeError), within(limit and limit * _SHARE_FOR_A_START):
            key = question.budget, room, effort
            return self._starts.get(key, lambda: self._with_locks(question, solver))
        return Found(NOTHING)

    def curve(self, question: Question) -> Curve | None:
        room = self._room(question)
        tables, top = (
            (self.tables.built(), self.top) if room is None else (self._at_most(room), WHOLE)
        )
        cost, value, bound = tables.curve(top)
        if self.must_prove and self.goal.is_exact:
            room_to_lose = self.method.loss * (bound - self.goal.value(NOTHING)) + 1e-9 * bound
            if not (bound - value <= room_to_lose).all():
                return None  # HiGHS must prove each budget.
        return Curve(self._with_must_do(cost), value, bound)

    def first_curve(self, question: Question) -> Curve | None:
        """The corners of the hull of all plans. Each is the best plan for what it costs."""
        river, is_plain = self._part, self._room(question) is None
        if self.tables.is_built or not (is_plain and self.method.is_scalar(river)):
            return None
        try:
            value, cost = hull_of_all_plans(
                options_of(river), by_option(river, river.actions.cost)
            ).T
        except TooLargeError:
            return None
        return Curve(self._with_must_do(np.maximum(cost, 0)), value, np.full(len(cost), np.nan))

    def _with_must_do(self, cost: Floats) -> Floats:
        prices = self.locked.river.actions.cost
        return enough_for(cost + total_cost(prices[self.forced]), prices)

    def ranked(self, question: Question) -> Ints:
        solver = partial(ranking, self._part, most_projects=self._room(question))
        chosen = self._with_locks(question, solver).chosen
        assert chosen is not None
        return chosen

    def ranking_scores(self) -> Floats:
        return ranking_scores(self.objective.counted(self.locked.river))

    def listed(self, chosen: Ints) -> RiverPlan:
        river = self.locked.river
        return RiverPlan(problem=river, chosen=chosen, objective=self.objective, top=self.top)

    def _room(self, question: Question) -> int | None:
        """How many projects may be added to the must-do ones."""
        most = question.most_projects
        return None if most is None else max(most - len(self.forced), 0)

    def _with_locks(self, question: Question, solver: Callable[[float], Answer]) -> Found:
        """What a solver makes of the money that the must-do projects leave, together with those."""
        cost = self.locked.river.actions.cost
        needed = total_cost(cost[self.forced])
        spare = total_cost(np.array([question.budget, -needed]))
        # Costs with many digits can add up to a hair more than their parts allow.
        for margin in (0, 2 * DUST * needed):
            free, bound = solver(max(spare - margin, 0))
            chosen = self.locked.free_actions[free + self._offset]
            chosen = np.union1d(chosen, self.forced) if len(self.forced) else chosen
            if not needed or total_cost(cost[chosen]) <= question.budget:
                break
        return Found(chosen, np.inf if bound is None else bound)

    def _for_a_budget(self, room: int | None, effort: Effort, budget: float) -> Answer:
        if self.baseline_method in ("greedy", "dp"):
            if room is not None:
                raise InputError("A limit on projects needs the default method, milp or ranking.")
            self.method.check(self._part)  # An edit can make the species differ.
            if self.baseline_method == "dp":
                return dp_plus(self._part, budget)
            return greedy(self.method.objective, self._part, budget)
        if effort is Effort.FINISHED:
            return self._finished(room, budget)
        if effort is Effort.AT_ONCE and (room is not None or not self.tables.is_built):
            priced = self._by_hulls(room, budget, _GAP_AT_ONCE)
            if priced.bound is not None:  # The hulls of a long chain give up.
                return priced
        return self._by_tables(room, budget)

    def _finished(self, room: int | None, budget: float) -> Answer:
        """From the hulls if they prove enough, else from the tables too. Whether the tables are
        asked never depends on what is already built."""
        method, river, answers = self.method, self._part, []
        is_scalar, is_small = method.is_scalar(river), len(river) <= _MOST_ROWS_FOR_EXACT_TABLES
        is_quick = method.effort is Effort.QUICK
        # RDPB is exact on a small river, and gives resident fish a plan that is hard to beat.
        if not (self.must_prove or is_scalar) and (is_small or not method.objective.is_additive):
            answers.append(self._by_tables(room, budget))
            if is_quick or method.is_met(river, answers[0]):
                return answers[0]

        gap = 0 if is_scalar and not is_quick else min(method.loss, _WIDEST_FINISHED_GAP)
        known = answers[0].chosen if answers else NOTHING
        work = partial(optimum, river, method.objective, budget, room, gap=gap, known=known)
        if len(river) < _MANY_ROWS:
            with within(method.time_limit):
                answers.append(briefly(work, else_here=True))
        else:
            answers.append(stoppable(within(method.time_limit)(work)))
        if len(answers) == 1 and not method.is_met(river, answers[0]):
            with suppress(OutOfTimeError):  # A search under rules has only so long for its start.
                answers.append(self._by_tables(room, budget))
        return self._best_of(answers)

    def _by_hulls(self, room: int | None, budget: float, gap: float) -> Answer:
        return optimum(self._part, self.method.objective, budget, room, gap=gap)

    def _by_tables(self, room: int | None, budget: float) -> Answer:
        chosen, bound = self.tables.built().best(self.top, budget)
        any_count = Answer(chosen - self._offset, bound)
        if room is None:
            return any_count if self.method.is_scalar(self._part) else self._best_of([any_count])
        if len(chosen) > room:
            any_count = Answer(NOTHING, bound)
        return self._best_of([any_count, self._at_most(room).best(WHOLE, budget)])

    def _at_most(self, room: int) -> Tables:
        return self._counting.get(room, lambda: self.method.counting_tables(self._part, room))

    def _best_of(self, answers: list[Answer]) -> Answer:
        """The best plan, without its projects that add nothing, and the tightest bound."""
        objective, river, (chosen, bound) = self.method.objective, self._part, answers[0]
        if len(answers) > 1:
            values = [objective.value(river, each.chosen, WHOLE) for each in answers]
            chosen = answers[values.index(max(values))].chosen
            bound = tightest((each.bound for each in answers), max(values))
        # Projects only ever help each other, so those that add nothing can all go at once.
        return Answer(chosen[objective.losses(river, chosen, WHOLE) > 0], bound)
