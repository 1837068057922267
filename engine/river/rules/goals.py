"""Sea-run and resident fish as goals. Actions keep the whole river's numbers."""

from collections.abc import Sequence

import numpy as np

from ...core.problem import WHOLE
from ...core.rules.goals import Goal, LocalSearch, Pricer, Surplus, Tangent, Total
from ...core.rules.program import Expression, Program
from ...core.rules.question import Question
from ...core.rules.shares import SumOfShares
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.column_generation import NoPricesError
from ...runtime.memo import cached_property
from ..hulls.optimum import pricing_for
from ..hulls.options import actions_in, by_option
from ..hulls.prices import Pricing
from ..model import upstream
from ..model.arrays import RiverArrays, passabilities_with
from ..model.flows import flows
from ..model.objectives import CONNECTIVITY, UPSTREAM, RiverObjective
from ..model.river import River, first_action_above, subtree
from ..rdp.table_store import TooLargeError
from .chains import reach_in
from .local_search import Annealing
from .mixes import SpeciesMix


class RiverGoal(Goal):
    """One of a river's objectives, for the subtree above `top`."""

    def __init__(self, river: River, objective: RiverObjective, top: int) -> None:
        self.name, self.is_declared = objective.name, objective.solved_as is not None
        self.title, self.unit = {
            UPSTREAM: ("Habitat for sea-run fish", river.labels.habitat_unit),
            CONNECTIVITY: ("Connectivity for resident fish", "points"),
        }.get(objective, ("", ""))
        river, objective = objective.counted(river), objective.solved_as or objective
        self.river, self.objective, self.top = river, objective, top
        self.is_exact = self.is_declared and objective.is_additive
        self.part, self.offset = subtree(river, top), first_action_above(river, top)
        self.span = slice(self.offset, self.offset + len(self.part.actions))

    @cached_property
    def arrays(self) -> RiverArrays:
        return self.objective.arrays(self.part, WHOLE)

    @cached_property
    def _pricing(self) -> Pricing:
        return pricing_for(self.part, self.objective)

    def own(self, chosen: Ints) -> Ints:
        """By the subtree's numbers."""
        return chosen[(chosen >= self.span.start) & (chosen < self.span.stop)] - self.offset

    def value(self, chosen: Ints) -> float:
        return self.objective.value(self.river, chosen, self.top)

    def scores(self, chosen: Ints) -> Floats:
        if not self.is_declared:
            return self._scores_from_values(chosen)
        arrays, row = self.arrays, self.arrays.barrier
        up, down = passabilities_with(arrays, self.own(chosen))
        flow = flows(arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
        inward = (arrays.up_after - arrays.up[row]) * (flow.arriving * flow.reached_above)[row]
        outward = (arrays.down_after - arrays.down[row]) * (flow.from_above * flow.reached_below)[
            row
        ]
        scores = np.zeros(len(self.river.actions))
        scores[self.span] = (inward + outward) @ arrays.worth
        return scores

    def _scores_from_values(self, chosen: Ints) -> Floats:
        site, scores = self.river.actions.site, np.zeros(len(self.river.actions))
        for action in range(self.span.start, self.span.stop):
            others = chosen[site[chosen] != site[action]]
            scores[action] = self.value(np.union1d(others, [action])) - self.value(others)
        return scores

    def stated(self, program: Program) -> Expression:
        if not self.is_exact:
            return super().stated(program)
        return reach_in(program, self.arrays, self.own(program.fixed), self.offset)

    def can_join(self, other: Goal) -> bool:
        is_alike = isinstance(other, RiverGoal) and other.river is self.river
        return self.is_exact and other.is_exact and is_alike

    def pricer(self, allowed: Flags, forced: Ints, joined: Sequence[Goal]) -> Pricer | None:
        if not self.is_declared:
            return None
        species = [goal for goal in joined if isinstance(goal, RiverGoal)]
        kinds = [goal.kind for goal in (self, *species) if isinstance(goal, SpeciesReach)]
        mix = SpeciesMix(self.part, kinds) if kinds or species else None
        part, forced = self.part, self.own(forced)
        barred = np.where(allowed[self.span], 0.0, np.inf)
        barred[forced] = 0.0
        barred = by_option(part, barred)
        rows = part.actions.site[forced]
        barred[part.first_action[rows] + rows] = np.inf

        def best_at(cost: Floats, weights: Floats) -> tuple[float, Ints]:
            cost = by_option(part, cost[self.span]) + barred
            worth = self.arrays.worth + sum(
                w * s.arrays.worth for w, s in zip(weights, species, strict=True)
            )
            try:
                surplus, plan = mix.best_at(cost, worth) if mix else self._pricing.best_at(cost)
            except TooLargeError:
                raise NoPricesError from None
            return surplus, actions_in(part, plan) + self.offset

        return best_at

    def local_search(self, question: Question) -> LocalSearch | None:
        goals = [question.goal, *(floor.goal for floor in question.floors)]
        terms = [each for goal in goals if (each := self._terms_of(goal))]
        actions = np.r_[np.flatnonzero(question.free), question.forced]
        is_stated = len(terms) == len(goals) and len(self.own(actions)) == len(actions)
        return Annealing(self.part, self.offset, question, terms) if is_stated else None

    def _terms_of(self, goal: Goal) -> tuple[Floats, Floats] | None:
        """A goal as a weight for each species' habitat and an amount for each action, if it is."""
        if isinstance(goal, Total):
            return np.zeros(len(self.river.species)), goal.amounts
        if isinstance(goal, Surplus) and (terms := self._terms_of(goal.goal)):
            return terms[0], terms[1] - goal.charge
        if isinstance(goal, SumOfShares):
            parts = [(self._terms_of(each.goal), each.gain) for each in goal.scales]
            shares = [(terms[0] / gain, terms[1] / gain) for terms, gain in parts if terms]
            weights, amounts = (np.add.reduce([each[at] for each in shares]) for at in (0, 1))
            return (weights, amounts) if len(shares) == len(parts) else None
        if isinstance(goal, RiverGoal) and goal.is_exact and goal.river is self.river:
            return goal.arrays.worth, np.zeros(len(self.river.actions))
        return None


class SpeciesReach(RiverGoal):
    """The habitat that one species reaches from the sea, whatever its weight.

    A cap is a floor on its negative.
    """

    def __init__(self, river: River, top: int, kind: int, sign: int) -> None:
        super().__init__(river, UPSTREAM, top)
        self.name, self.kind, self.sign = river.species[kind], kind, sign

    @cached_property
    def arrays(self) -> RiverArrays:
        worth = self.sign * (np.arange(len(self.river.species)) == self.kind).astype(float)
        return UPSTREAM.arrays(self.part, WHOLE)._replace(worth=worth)

    def value(self, chosen: Ints) -> float:
        return self.sign * float(upstream.values(self.river, chosen, self.top)[self.kind])

    def tangent(self, chosen: Ints) -> Tangent:
        """Projects together open at least the sum of what each opens alone."""
        arrays = self.arrays
        only_raises = bool((arrays.up_after >= arrays.up[arrays.barrier]).all())
        is_above = self.sign < 0 and not len(chosen) and only_raises
        return super().tangent(chosen)._replace(is_above=is_above)
