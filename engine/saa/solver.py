"""The best plan on the training scenarios for one budget, by each method."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError, quoted
from ..runtime.arrays import Flags, Ints
from ..runtime.memo import Memo, cached_property
from ..runtime.stopping import OutOfTimeError, deadline_in, within
from .budget_curve import Chain, chain_of, chain_through
from .greedy import LONG_STRIDE, MANY_SITES, STEPS_OF_A_CALL, Greedy, Limits, flipped
from .local_search import local_search
from .milp import by_highs
from .price_search import bisected
from .problem import SampledProblem, steps_of_a_pass
from .scenarios import Ascent, Choices, Sample

DEFAULT_METHOD = "combined"
METHODS = (DEFAULT_METHOD, "primal-dual", "greedy", "milp", "ranking")
MILP_SAMPLES = 20
FOR_A_FIRST_LOOK, FOR_A_CURVE, FOR_ONE_BUDGET = 0.25, 1.0, 3.0
_MOST_SAMPLES = 100_000
_STEPS_A_PASS = 4e6
_HEAVY, _VERY_HEAVY = 5e7, 2e8
_STEPS_FOR_GREEDY = 6e8


@dataclass(frozen=True)
class Options:
    method: str = DEFAULT_METHOD
    samples: int | None = None
    seed: int = 0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f'There is no method "{self.method}". Choose from {quoted(METHODS)}.')
        if self.seed < 0 or not (self.samples is None or 1 <= self.samples <= _MOST_SAMPLES):
            raise InputError(f"Ask for 1 to {_MOST_SAMPLES:,} samples, and a seed from 0 up.")


class Task(NamedTuple):
    limits: Limits
    starts: Sequence[Flags] = ()
    effort: float = 0
    """Steps for local search."""
    is_fresh: bool = True
    """Whether to run the primal-dual algorithm too."""
    deadline: float = np.inf
    """When to stop improving on the starts."""


class Found(NamedTuple):
    chosen: Flags
    bound: float | None = None
    """On the worth of any plan on these scenarios."""


@dataclass(frozen=True, eq=False)
class SaaSolver:
    """It travels to other machines without its scenarios, which a seed draws again."""

    problem: SampledProblem
    options: Options
    choices: Choices
    thoroughness: float = FOR_A_CURVE
    """Scales the number of scenarios, unless the options give it."""
    _ascending: Memo[Ints] = field(default_factory=lambda: Memo(2), init=False)
    _bought: Memo[Flags] = field(default_factory=lambda: Memo(256), init=False)
    _ascent: Memo[Ascent] = field(default_factory=lambda: Memo(1), init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return SaaSolver, (self.problem, self.options, self.choices, self.thoroughness)

    @cached_property
    def sample(self) -> Sample:
        usual = MILP_SAMPLES if self.options.method == "milp" else None
        steps = _STEPS_A_PASS * self.thoroughness
        return self.problem.training_sample(self.options.samples or usual, self.options.seed, steps)

    @cached_property
    def steps(self) -> float:
        """The work of one pass over all sites."""
        return steps_of_a_pass(self.sample, len(self.choices.cost)) + STEPS_OF_A_CALL

    @cached_property
    def stride(self) -> float:
        if self.choices.free.sum() <= 60 and self.steps < 2e7:
            return 0.0
        return 0.15 if self.steps < 2e7 else 0.3 if self.steps < _VERY_HEAVY else LONG_STRIDE

    @property
    def is_heavy(self) -> bool:
        """Whether only a few passes can be afforded."""
        return self.steps >= _HEAVY

    @property
    def is_large(self) -> bool:
        return self.is_heavy or self.choices.free.sum() > MANY_SITES

    @cached_property
    def first_pass(self) -> "SaaSolver":
        """The same search on fewer scenarios, if that saves much."""
        asked = self.options.samples
        if asked and asked <= self.problem.sample_sizes[0]:
            return self
        options = replace(self.options, samples=None)
        fewer = replace(self, options=options, thoroughness=FOR_A_FIRST_LOOK)
        return self if asked and asked <= len(fewer.sample.weights) else fewer

    def on_scenarios(self, count: int) -> "SaaSolver":
        return replace(self, options=replace(self.options, samples=count))

    def ascending(self, limits: Limits) -> Ints:
        """The order in which sites are added to the must-do projects."""
        greedy = self.greedy(LONG_STRIDE if self.is_heavy else None)
        return self._ascending.get(limits, lambda: greedy.padding(self.choices.forced, limits))

    @cached_property
    def chained_plans(self) -> list[Flags]:
        """The best last."""
        return sorted(self.problem.chained_plans(self.greedy()), key=self.sample.worth)

    def chain(self, start: Flags, order: Ints) -> Chain:
        held_out = self.problem.held_out(self.options.seed)
        return chain_of(start, order, self.choices.cost, self.sample, held_out)

    def chain_through(self, plans: Sequence[Flags]) -> Chain:
        held_out = self.problem.held_out(self.options.seed)
        return chain_through(plans, self.choices.cost, self.sample, held_out)

    def greedy(self, stride: float | None = None) -> Greedy:
        stride = self.stride if stride is None else stride
        return self.problem.greedy(self.sample, self.choices, stride)

    def search(self, task: Task) -> Found:
        limits, forced = task.limits, self.choices.forced
        match self.options.method:
            case "milp":
                return Found(*by_highs(self.greedy(), limits, deadline_in(self.options.time_limit)))
            case "greedy":
                return Found(self.plain_greedy(limits))
            case "ranking":
                return Found(self.ranked(limits))
            case "primal-dual":
                fitting, _ = self.primal_dual(limits)
                return Found(forced if fitting is None else fitting)
        if not self.choices.free.any():
            return Found(forced)
        fitting_chains = [plan for plan in self.chained_plans if self.greedy().fits(plan, limits)]
        starts = [*task.starts, *fitting_chains[-1:]]
        if task.is_fresh:
            with suppress(OutOfTimeError), within(task.deadline - time.time()):
                starts += [plan for plan in self.primal_dual(limits) if plan is not None]
        rng = np.random.default_rng([self.options.seed, *float(limits.budget).as_integer_ratio()])
        return Found(local_search(self.greedy(), starts, limits, task.effort, rng, task.deadline))

    def plain_greedy(self, limits: Limits) -> Flags:
        """One site at a time, with every gain worked out afresh."""
        forced = self.choices.forced
        return flipped(forced, self.greedy(0).padding(forced, limits))

    def can_afford_greedy(self, limits: Limits) -> bool:
        cheapest_first = np.sort(self.choices.cost[self.choices.free])
        picks = np.searchsorted(np.cumsum(cheapest_first), limits.budget, side="right")
        return bool(picks * self.steps <= _STEPS_FOR_GREEDY)

    def ranked(self, limits: Limits) -> Flags:
        """Down a list that is scored once, by each site's gain alone for its cost."""
        (cost, chosen, _), greedy = self.choices, self.greedy()
        room = limits.budget * (1 + 1e-9) - cost[chosen].sum()
        for site, price in zip(self._ranking, cost[self._ranking].tolist(), strict=True):
            if price <= room and greedy.fits(with_it := flipped(chosen, np.array([site])), limits):
                chosen, room = with_it, room - price
        return chosen

    @cached_property
    def _ranking(self) -> Ints:
        cost, forced, free = self.choices
        sites = np.flatnonzero(free)
        gains = self.sample.flips(forced, sites).changes
        order = np.argsort(cost[sites] / np.maximum(gains, self.sample.dust), kind="stable")
        return sites[order[gains[order] > self.sample.dust]]

    def primal_dual(self, limits: Limits) -> tuple[Flags | None, Flags | None]:
        cost, forced, free = self.choices
        greedy = self.greedy()
        ascent = self._ascent.get(None, lambda: self.sample.ascent(self.choices, self.stride))

        def buy(price: float) -> Flags:
            bought = self._bought.get(price, lambda: greedy.without_rivals(ascent(price)))
            if self.is_heavy and self.options.method == DEFAULT_METHOD:
                return bought  # Pruning is the slow part, and the two that are kept get it later.
            return self._bought.get(bought.tobytes(), lambda: greedy.pruned(bought))

        at_stake = max(abs(self.sample.worth(plan)) for plan in (forced, forced | free))
        dearest = 4 * at_stake / cost[free & (cost > 0)].min(initial=cost[free].sum() + 1)
        return bisected(buy, lambda plan: greedy.fits(plan, limits), dearest or 1.0)
