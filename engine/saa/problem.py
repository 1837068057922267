"""A problem whose value is estimated from sampled scenarios.

Samples and searches flip *switches*, though they call them sites. Each site has one, for its first
action. Any further actions have theirs after those of all the sites.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, quoted
from ..core.problem import Actions, Edit, Objective, Problem, action_called, actions_at, row_of
from ..core.rules.question import Found, Question
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.memo import Memo, cached_property
from .greedy import Greedy
from .scenarios import IN_TURN, Choices, Outcome, Sample, ScoringSample

TRAINING, HELD_OUT, REPLICATION = range(3)
"""Separate streams of random numbers from one seed."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledProblem(Problem):
    _samples: Memo[Sample] = field(default_factory=lambda: Memo(9))
    _held_outs: Memo[ScoringSample] = field(default_factory=lambda: Memo(2))
    _outcomes: Memo[Outcome] = field(default_factory=lambda: Memo(24))
    """Costs play no part in a scenario, so an edited problem shares these three."""

    objective: Objective
    action_name: ClassVar[str]
    """What an action is called."""

    def training_sample(self, samples: int | None, seed: int, steps: float) -> Sample:
        """Without `samples`, as many scenarios as keep one pass over all sites to `steps`."""

        def drawn() -> Sample:
            least, most = self.sample_sizes
            if samples:
                return self.draw_sample(samples, (seed, TRAINING))
            pilot = self.training_sample(least, seed, steps)
            if pilot.is_exact:
                return pilot
            a_pass = steps_of_a_pass(pilot, len(self.switch_site))
            # More actions to choose from fit a sample's luck more closely, so need more scenarios.
            leeway = min(len(self.switch_site) / len(self), 3) ** 2 if self.has_rivals else 1
            count = least * min(int(leeway * steps / a_pass), most // least)
            return self.training_sample(max(count, least), seed, steps)

        return self._samples.get((samples, seed, samples or steps), drawn)

    def held_out(self, seed: int) -> ScoringSample:
        return self._held_outs.get(seed, lambda: self.draw_held_out((seed, HELD_OUT)))

    def outcome(self, chosen: Ints, seed: int) -> Outcome:
        flags = self.switched_on(chosen)
        return self._outcomes.get(
            (seed, flags.tobytes()), lambda: self.held_out(seed).outcome(flags)
        )

    def edited(self, edit: Edit) -> Self:
        if edit.field != "cost":
            raise InputError(f"Only a river has a {edit.field} to edit. Here only costs can be.")
        row = row_of(self, edit.id)
        span = actions_at(self, row)
        site, name, cost = self.actions.site, self.actions.name, self.actions.cost
        if span.start == span.stop:
            added = Actions(
                np.insert(site, span.start, row),
                np.insert(name, span.start, self.action_name),
                np.insert(cost, span.start, edit.value),
            )
            return replace(self, actions=added)
        if span.stop - span.start > 1 and not edit.action:
            raise InputError(
                f'"{edit.id}" has several actions: {quoted(name[span])}. Say whose cost this is.'
            )
        cost = cost.copy()
        cost[action_called(self, row, edit.action)] = edit.value
        return replace(self, actions=Actions(site, name, cost))

    @cached_property
    def switches(self) -> Ints:
        """By action."""
        return switches_of(self.actions.site, len(self))

    @cached_property
    def switch_site(self) -> Ints:
        return np.r_[np.arange(len(self)), self.actions.site[self.switches >= len(self)]]

    @property
    def has_rivals(self) -> bool:
        """Whether some site has several actions."""
        return len(self.switch_site) > len(self)

    def switched_on(self, actions: Ints) -> Flags:
        flags = np.zeros(len(self.switch_site), bool)
        flags[self.switches[actions]] = True
        return flags

    def actions_of(self, switched_on: Flags) -> Ints:
        return np.flatnonzero(switched_on[self.switches])

    def site_costs(self) -> Floats:
        """By switch; NaN for a site with no action."""
        cost = np.full(len(self.switch_site), math.nan)
        cost[self.switches] = self.actions.cost
        return cost

    def greedy(self, sample: Sample, choices: Choices, stride: float) -> Greedy:
        return Greedy(sample, choices, stride)

    def chained_plans(self, greedy: Greedy) -> list[Flags]:
        """Plans of sites that help only together, if the kind can find such."""
        return []

    def proved(
        self, sample: Sample, question: Question, known: Ints, work: float, deadline: float
    ) -> Found:
        """Where the sample holds every scenario: that plan or a better, and a bound if it can."""
        return Found(known)

    def gains(self, sample: Sample, chosen: Ints, switches: Ints) -> Floats:
        """What each switch adds over leaving its site alone, the other sites being as chosen."""
        flags, held = self.switched_on(chosen), np.full(len(self), -1)
        held[self.actions.site[chosen]] = self.switches[chosen]
        rival = held[self.switch_site[switches]]
        is_plain = (rival < 0) | (rival == switches)
        gains = np.empty(len(switches))
        gains[is_plain] = sample.flips(flags, switches[is_plain]).changes
        if not is_plain.all():
            there_and_back = np.c_[rival, switches, switches, rival][~is_plain].ravel()
            gains[~is_plain] = sample.flips(flags, there_and_back, IN_TURN).changes[1::4]
        return np.abs(gains)

    def action_columns(self, actions: Ints) -> dict[str, Floats]:
        """Those of `project_columns` that depend on which action is taken."""
        return {}

    @property
    @abstractmethod
    def sample_sizes(self) -> tuple[int, int]:
        """The fewest and the most training scenarios to choose."""

    @abstractmethod
    def draw_sample(self, count: int, seed: tuple[int, ...]) -> Sample: ...

    @abstractmethod
    def draw_held_out(self, seed: tuple[int, ...]) -> ScoringSample:
        """Independent scenarios, as many as suit the size."""

    def figures(self, chosen: Ints, seed: int) -> dict[str, Any]:
        """What a plan's JSON has besides its value."""
        return {}

    def scores(self, chosen: Ints, seed: int, value: float) -> dict[str, float]:
        return {self.objective.name: value}

    @abstractmethod
    def project_columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]: ...


def actions_at_sites(cost: Floats, verb: str) -> Actions:
    """An action at every site whose cost is not NaN."""
    site = np.flatnonzero(~np.isnan(cost))
    return Actions(site, np.full(len(site), verb, dtype=object), cost[site])


def switches_of(site: Ints, sites: int) -> Ints:
    """For actions at these sites, which are sorted."""
    is_further = np.diff(site, prepend=-1) == 0
    return np.where(is_further, sites + np.cumsum(is_further) - 1, site)


def steps_of_a_pass(sample: Sample, sites: int) -> float:
    """The work of flipping every site, judged from some of them in a half-done plan."""
    rng = np.random.default_rng(0)
    chosen, tried = rng.random(sites) < 0.5, rng.permutation(sites)[:64]
    base = sample.flips(chosen, tried[:0]).steps
    return 1 + base + (sample.flips(chosen, tried).steps - base) * sites / max(len(tried), 1)


def content_of(problem: Problem, arrays: Iterable[ArrayLike]) -> Iterator[bytes]:
    """For a fingerprint. Lengths can differ in their last digits between machines."""
    yield "\0".join([problem.kind, *problem.ids]).encode()
    yield np.r_[problem.actions.site, problem.actions.cost].astype("<f8").tobytes()
    for array in arrays:
        yield np.asarray(array, dtype="<f4").tobytes() + b"\1"
