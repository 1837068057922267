"""The travel time on a study's roads in a flood, as a second goal for its river."""

from typing import cast

import numpy as np

from ...core import seam
from ...core.errors import InputError, counted, quoted
from ...core.money import DUST, total_cost
from ...core.problem import NOTHING, WHOLE
from ...core.rules.columns import has_bundles
from ...core.rules.goals import Goal, Total
from ...core.rules.question import Question
from ...roads.problem import Roads
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.memo import Memo, cached_property
from ...runtime.workers import long_work
from ...saa.greedy import Limits, flipped
from ...saa.plan import SampledPlan
from ...saa.scenarios import IN_TURN, Choices, Sample
from ...saa.solver import FOR_ONE_BUDGET, Options, SaaSolver, Task
from ..model.river import River
from .crossings import crossing_of_actions, crossing_of_sites, fullest_actions, lacking_actions
from .with_roads import REINFORCE, costs_add_up

TRAVEL = Roads.objective.name
_THOROUGHNESS = 3 * FOR_ONE_BUDGET
"""A small gain rests on few crossings, which a search on few floods picks by luck."""
_PASSES = 4
"""Over all crossings: the effort of the local search for the roads' own plan."""
_NEAR_GREEDY = 0.75
"""Plans that gain less than this share of greedy's, even beyond the budget, are no rivals to it."""
_SORTINGS = 3
_FEW_FLOODS, _RESCORED = 20, 150


class TravelGoal(Goal):
    """The mean trip's time: searched on training floods, and reported on held-out ones.

    Plans are of the river's actions, so a shared site is paid for once.
    """

    name, sign, is_estimate, is_slow = TRAVEL, -1, True, True
    is_on_the_twin = True
    title, served = "Mean travel time in a flood", ("fish", "roads")

    def __init__(self, river: River, top: int) -> None:
        if river.read_twin is None:
            raise InputError(f'"{TRAVEL}" can be the second goal only if the study has roads.')
        self.river, self.roads = river, cast(Roads, river.read_twin())
        self.unit, self._trips = self.roads.labels.time_unit, float(self.roads.trips.weight.sum())
        self._switches = len(self.roads.switch_site)
        self._crossing = np.r_[self.roads.switches, -1][crossing_of_actions(river, self.roads)]
        """By action of the river: the switch that it turns on in the floods, or −1."""
        self._values, self._scores = Memo[float](512), Memo[Floats](32)
        self._losses, self._guides = Memo[Floats](32), Memo[Total](8)
        self.notes = (*self._on_shared_sites(), *self._on_other_crossings(top))

    def _reinforced(self, chosen: Ints) -> Flags:
        flags = np.zeros(self._switches + 1, bool)
        flags[self._crossing[chosen]] = True
        return flags[:-1]

    def _by_action(self, sites: Ints, changes: Floats) -> Floats:
        gains = np.zeros(self._switches + 1)
        gains[sites] = np.where(np.abs(changes) > self._sample.dust, np.abs(changes), 0.0)
        return gains[self._crossing] / self._trips

    def _solver(self, choices: Choices) -> SaaSolver:
        return SaaSolver(self.roads, Options(), choices, _THOROUGHNESS)

    @cached_property
    def _sample(self) -> Sample:
        nowhere = self._reinforced(NOTHING)
        return self._solver(Choices(np.zeros(len(nowhere)), nowhere, nowhere)).sample

    @property
    def has_sampling_error(self) -> bool:
        return not self._sample.is_exact

    def value(self, chosen: Ints) -> float:
        flags = self._reinforced(chosen)
        return self._values.get(flags.tobytes(), lambda: self._sample.worth(flags) / self._trips)

    def scores(self, chosen: Ints) -> Floats:
        flags = self._reinforced(chosen)

        def each_flipped() -> Floats:
            sites = np.unique(self._crossing[self._crossing >= 0])
            return self._by_action(sites, self._sample.flips(flags, sites).changes)

        return self._scores.get(flags.tobytes(), each_flipped)

    def losses(self, chosen: Ints) -> Floats:
        flags = self._reinforced(chosen)
        sites = np.flatnonzero(flags)
        changes = self._losses.get(
            flags.tobytes(), lambda: self._sample.flips(flags, sites).changes
        )
        return self._by_action(sites, changes)[chosen]

    @long_work
    def own_plan(self, question: Question, budget: float) -> Ints:
        """The roads' own solver sees crossings that help only together, which scores cannot."""
        cost = self.river.actions.cost
        offers = np.flatnonzero(question.free & (self._crossing >= 0))
        offers = offers[np.argsort(cost[offers], kind="stable")]
        offers = offers[np.unique(self.river.actions.site[offers], return_index=True)[1]]
        prices = np.zeros(self._switches)
        prices[self._crossing[offers]] = cost[offers]
        choices = Choices(prices, self._reinforced(question.forced), self._reinforced(offers))
        left = min(max(budget - total_cost(cost[question.forced]), 0.0), prices.sum())
        solver, limits = self._solver(choices), Limits(left)
        starts = [flipped(choices.forced, solver.ascending(limits))]
        task = Task(limits, starts, _PASSES * solver.steps)
        if solver.is_large:  # More search there fits the training floods, and no others.
            others = [each for each in solver.first_pass.primal_dual(limits) if each is not None]
            none, greedy, *worths = map(solver.sample.worth, [choices.forced, *starts, *others])
            starts += others * (max(worths, default=none) - none >= _NEAR_GREEDY * (greedy - none))
            task = Task(limits, starts, is_fresh=False)
        found = solver.search(task).chosen
        return np.union1d(question.forced, offers[found[self._crossing[offers]]])

    @long_work
    def guide(self, best: Ints, near: Ints | None = None) -> Total:
        """Shares out a plan's gain among its crossings, and scores the others beside it."""

        def whole() -> Total:
            is_held = np.isin(self._crossing, self._crossing[best])
            return Total(np.where(is_held, self._shares(best, _SORTINGS), self.scores(best)))

        def corrected(near: Ints) -> Total:
            flags = self._reinforced(near)
            others = self._promising(flags)
            scores = self._by_action(others, self._sample.flips(flags, others).changes)
            is_scored = np.isin(self._crossing, np.r_[others, self._crossing[near]])
            amounts = self._shares(near, 1) + scores
            return Total(np.where(is_scored, amounts, self.guide(best).amounts))

        if near is None:
            return self._guides.get(best.tobytes(), whole)
        return corrected(near)

    def _shares(self, plan: Ints, sortings: int) -> Floats:
        """By action: what its crossing adds, as the plan's are added best first.

        They are first sorted by their gains alone and beside all the rest, then by these shares.
        """
        taken, nowhere = plan[self._crossing[plan] >= 0], self._reinforced(NOTHING)
        sites, cost = self._crossing[taken], np.maximum(self.river.actions.cost, DUST)
        shares = self._by_action(sites, self._sample.flips(nowhere, sites).changes)
        shares[plan] += self.losses(plan)
        for _ in range(sortings):
            order = sites[np.argsort(-shares[taken] / cost[taken], kind="stable")]
            shares = self._by_action(order, self._sample.flips(nowhere, order, IN_TURN).changes)
        return shares

    def _promising(self, flags: Flags) -> Ints:
        """The crossings that add most to a plan in a few floods. Fish may pay for a dear one."""
        sites = np.unique(self._crossing[~np.r_[flags, True][self._crossing]])
        if len(sites) <= _RESCORED or self._sample.is_exact:
            return sites
        gains = self.roads.training_sample(_FEW_FLOODS, 0, 0).flips(flags, sites).changes
        return sites[np.argsort(-gains, kind="stable")[:_RESCORED]]

    def on_the_roads(self, chosen: Ints) -> SampledPlan:
        roads = self.roads
        taken = roads.actions_of(self._reinforced(chosen))
        return SampledPlan(problem=roads, chosen=taken, objective=roads.objective)

    def reported(self, chosen: Ints) -> float:
        return self.on_the_roads(chosen).value / self._trips

    def interval(self, chosen: Ints) -> tuple[float, float]:
        low, high = self.on_the_roads(chosen).interval
        return low / self._trips, high / self._trips

    def _on_shared_sites(self) -> tuple[str, ...]:
        river, crossing, actions = self.river, self._crossing, self.river.actions
        notes, at_a_road = [], crossing_of_sites(river, self.roads)[actions.site] >= 0
        if len(names := np.unique(actions.name[at_a_road & (crossing < 0)])):
            notes.append(
                f"These actions are taken to do nothing for a road: {quoted(names, 6)}. Put "
                '"replace" in the name of any that does replace the culvert.'
            )
        theirs = np.r_[self.roads.site_costs(), np.nan][crossing]
        agreeing = actions.site[np.isclose(actions.cost, theirs, rtol=1e-3)]
        others = np.flatnonzero((crossing >= 0) & ~np.isin(actions.site, agreeing))
        if len(others):
            at, sites = others[0], len(np.unique(actions.site[others]))
            ours, other = (seam.presenter_for(each).exact_money for each in (river, self.roads))
            notes.append(
                f"The roads give another cost at {counted(sites, 'shared site')}. The river's is "
                f'the one that is paid: at "{river.ids[actions.site[at]]}", '
                f"{ours(actions.cost[at])} and not {other(theirs[at])}."
            )
        return tuple(notes)

    def _on_other_crossings(self, top: int) -> tuple[str, ...]:
        river, roads, notes = self.river, self.roads, []
        offered, left_out = fullest_actions(roads), len(lacking_actions(river, roads))
        added = river.actions.site[river.actions.name == REINFORCE]
        apart = int((river.subtree_size[added] == 1)[river.downstream[added] < 0].sum())
        if left_out:
            why = (
                " Default costs cannot share a budget with another file's: give costs for both the "
                "barriers and the crossings."
            )
            notes.append(
                f"{counted(left_out, 'road crossing')} of {len(offered):,} cannot be chosen: "
                f"no action of the river replaces them.{why * (not costs_add_up(river, roads))}"
            )
        if apart and top != WHOLE:
            notes.append(
                f"A tributary leaves out the {counted(apart, 'road crossing')} with no barrier. An "
                "area can include them."
            )
        if roads.has_rivals:
            notes.append(
                "Only one of a crossing's own actions is offered: the fullest, or the river's."
            )
        if has_bundles(roads):
            notes.append("Only the river's bundles are kept whole, not those of the roads' files.")
        return tuple(notes)


def is_travel(goal: str | None) -> bool:
    return goal is not None and goal.casefold() == TRAVEL
