"""All that a frontier asks of a plan: as one question, or piece by piece to find a conflict."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.memo import cached_property
from ...runtime.stopping import checkpoint
from .. import seam
from ..changes import Changes, Locked
from ..errors import InputError, counted
from ..money import total_cost
from ..problem import NOTHING, Problem, row_of
from .conflicts import ConflictError, Requirement, smallest_conflict
from .goals import Floor, Goal, Total
from .limits import Limits
from .question import Found, Question
from .rulebook import Rulebook
from .search import Accuracy, any_plan, proven, quick


@dataclass(frozen=True, eq=False)
class Requirements:
    locked: Locked[Problem]
    changes: Changes
    in_play: Flags
    """By site: whether it is in the tributary."""
    inside: Flags
    """By site: whether it is in the area."""
    total_cost: float
    """The cost of doing everything in play, beyond which a curve has no budgets."""
    most_projects: int | None
    rulebook: Rulebook
    accuracy: Accuracy
    floors: tuple[Floor, ...] = ()
    """Those that no rule states, such as what a redraw must do for a second goal."""
    known: tuple[Ints, ...] = ()
    """Plans that met them in another version of the problem, from which searches start."""

    @property
    def problem(self) -> Problem:
        return self.locked.problem

    @cached_property
    def forced(self) -> Ints:
        return self.locked.forced[self.in_play[self.problem.actions.site[self.locked.forced]]]

    @property
    def has_rules(self) -> bool:
        return bool(self.rulebook.clauses or self.rulebook.bundles or self.floors)

    @cached_property
    def least_cost(self) -> float:
        """The cost of the must-do projects in play."""
        return total_cost(self.problem.actions.cost[self.forced])

    def money(self, amount: float) -> str:
        return seam.presenter_for(self.problem).exact_money(amount)

    def check_locks_fit(self, budget: float) -> None:
        """Raises InputError if the must-do projects alone cost too much, or are too many."""
        if self.least_cost > budget:
            needed, given = map(self.money, (self.least_cost, budget))
            raise InputError(
                f"The must-do projects need a budget of {needed}, which is more than {given}."
            )
        count, most = len(self.forced), self.most_projects
        if most is not None and count > most:
            raise InputError(f"There are {count:,} must-do projects, and the limit is {most:,}.")

    def question(self, goal: Goal, budget: float) -> Question:
        limits = self._for_any_budget.limits
        most = np.r_[min(budget, limits.most[0]), limits.most[1:]]
        return replace(self._for_any_budget, goal=goal, limits=limits._replace(most=most))

    @cached_property
    def _for_any_budget(self) -> Question:
        site, book = self.problem.actions.site, self.rulebook
        allowed = self.in_play[site]
        allowed[self.locked.banned] = False
        parts = [self._spending(np.inf), *self._count(), *(each.limits for each in book.clauses)]
        bundle = None
        if book.bundles:
            parts.append(book.bundles.limits)
            bundle = book.bundles.of_site[site]
            can_be_done = self.problem.site_flags(np.r_[np.flatnonzero(allowed), self.forced])
            allowed &= (bundle < 0) | ~np.isin(bundle, book.bundles.of_site[~can_be_done])
        floors = (*(floor for clause in book.clauses for floor in clause.floors), *self.floors)
        goal = Total(-self.problem.actions.cost)
        return Question(goal, site, allowed, self.forced, Limits.stacked(parts), floors, bundle)

    def _spending(self, budget: float) -> Limits:
        cost = self.problem.actions.cost
        return Limits.single(cost, min(budget, 2 * float(cost.sum())))

    def _count(self) -> list[Limits]:
        ones, most = np.ones(len(self.problem.actions)), self.most_projects
        return [] if most is None else [Limits.single(ones, most)]

    @cached_property
    def cheapest(self) -> Found:
        """The cheapest plan found that meets them all, whatever the budget."""
        question = self._for_any_budget
        if not self.has_rules or question.admits(self.forced):
            return Found(self.forced)
        accuracy = self.accuracy._replace(is_endless=False).started()
        return proven(question, quick(question, self.known, accuracy, np.inf), accuracy)

    def least_budget(self) -> float:
        if self.cheapest.chosen is None:
            raise self.refusal(np.inf, self.cheapest)
        return total_cost(self.problem.actions.cost[self.cheapest.chosen])

    def refusal(self, budget: float, found: Found) -> InputError:
        """Why there is no plan."""
        if found.bound > -np.inf:
            return InputError(
                "No plan that meets the rules was found, nor a proof that there is none. Ease a "
                "rule, or give the search a longer time limit."
            )
        pieces = list(self._pieces(budget))
        accuracy = self.accuracy._replace(is_endless=False).started()

        def conflicts(picked: Sequence[int]) -> bool:
            """With no time left nothing more is spared, and those that remain still conflict."""
            checkpoint()
            if time.time() >= accuracy.deadline:
                return False
            return any_plan(self._joined([pieces[at][1] for at in picked]), accuracy).bound < 0

        members = [pieces[at][0] for at in sorted(smallest_conflict(len(pieces), conflicts))]
        advice = "Ease or drop one of them." if len(members) > 1 else ""
        if any(m.kind == "budget" for m in members) and self.cheapest.chosen is not None:
            advice = f"A budget of {self.money(self.least_budget())} would meet every rule."
        return ConflictError(members, advice)

    def _joined(self, pieces: Sequence["_Piece"]) -> Question:
        site = self.problem.actions.site
        allowed = np.ones(len(site), bool)
        allowed[np.concatenate([NOTHING, *(piece.banned for piece in pieces)])] = False
        return Question(
            Total(np.zeros(len(site))),
            site,
            allowed,
            np.sort(np.concatenate([NOTHING, *(piece.forced for piece in pieces)])),
            Limits.stacked([self._spending(np.inf), *(each for p in pieces for each in p.limits)]),
            tuple(floor for piece in pieces for floor in piece.floors),
        )

    def _pieces(self, budget: float) -> Iterator[tuple[Requirement, "_Piece"]]:
        book, none = self.rulebook, _Piece((), (), NOTHING, NOTHING)
        for rule, limits, _, floors, _ in book.clauses:
            piece = replace(none, limits=[limits], floors=floors)
            yield Requirement("rule", rule.text, f'the rule "{rule.text}"'), piece
        if budget < np.inf:
            piece = replace(none, limits=[self._spending(budget)])
            yield Requirement("budget", "", f"the budget of {self.money(budget)}"), piece
        if self.most_projects is not None:
            words = f"the limit of {counted(self.most_projects, 'project')}"
            yield Requirement("max_projects", "", words), replace(none, limits=self._count())
        ids, site = self.problem.ids, self.problem.actions.site
        for action in self.forced:
            key, piece = ids[site[action]], replace(none, forced=np.array([action]))
            yield Requirement("lock_in", key, f'must do "{key}"'), piece
        for requirement, banned in self._bans():
            if len(banned):
                yield requirement, replace(none, banned=banned)
        if bundles := book.bundles:
            for bundle in np.unique(bundles.of_row):
                name = bundles.names[bundle]
                piece = replace(none, limits=[bundles.limits.only(bundles.of_row == bundle)])
                yield Requirement("bundle", name, f'the bundle "{name}"'), piece

    def _bans(self) -> Iterator[tuple[Requirement, Ints]]:
        problem, site = self.problem, self.problem.actions.site
        yield Requirement("above", "", "the tributary"), np.flatnonzero(~self.in_play[site])
        banned = self.locked.banned[self.in_play[site[self.locked.banned]]]
        yield Requirement("area", "", "the area"), banned[~self.inside[site[banned]]]
        banned = banned[self.inside[site[banned]]]
        rows = [row_of(problem, key) for key in self.changes.lock_out]
        for key, row in zip(self.changes.lock_out, rows, strict=True):
            yield Requirement("lock_out", key, f'can\'t do "{key}"'), banned[site[banned] == row]
        words = "the projects of the later years"
        yield Requirement("programme", "", words), banned[~np.isin(site[banned], rows)]


@dataclass(frozen=True)
class _Piece:
    limits: Sequence[Limits]
    floors: Sequence[Floor]
    forced: Ints
    banned: Ints
