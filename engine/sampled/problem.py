"""A problem whose value is estimated from sampled scenarios. Each site has at most one action."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Shapes
from ..errors import InputError
from ..memo import Memo
from ..plan import Effect, Shading
from ..problem import Edit, Offers, Problem, action_called, actions_at, row_of
from ..sketch import Sketch
from ..wording import Measure
from .sample import Outcome, Sample, ScoringSample

TRAINING, HELD_OUT, REPLICATION = range(3)
"""Separate streams of random numbers from one seed."""


class Card(NamedTuple):
    """What there is to say about one point of the map."""

    facts: list[tuple[str, str]]
    route: Shapes | None = None
    depends_on: Ints | None = None
    """The sites on that route."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledProblem(Problem):
    _samples: Memo[Sample] = field(default_factory=lambda: Memo(3))
    _held_outs: Memo[ScoringSample] = field(default_factory=lambda: Memo(2))
    _outcomes: Memo[Outcome] = field(default_factory=lambda: Memo(24))
    """Costs play no part in a scenario, so an edited problem shares these three."""

    _verb: ClassVar[str]
    """What an action is called."""
    _effect: ClassVar[Effect]
    _meanings: ClassVar[dict[str, str]]
    """Of the columns that `_columns` gives."""

    def _training(self, samples: int | None, seed: int, steps: float) -> Sample:
        """Without `samples`, as many scenarios as keep one pass over all sites to `steps`."""

        def drawn() -> Sample:
            least, most = self._sample_sizes
            pilot = self._drawn(samples or least, (seed, TRAINING))
            if samples or pilot.is_exact:
                return pilot
            count = least * min(int(steps / steps_of_a_pass(pilot, len(self))), most // least)
            return self._drawn(count, (seed, TRAINING)) if count > least else pilot

        return self._samples.get((samples, seed, samples or steps), drawn)

    def _held_out(self, seed: int) -> ScoringSample:
        return self._held_outs.get(seed, lambda: self._drawn_for_scoring((seed, HELD_OUT)))

    def _outcome(self, chosen: Ints, seed: int) -> Outcome:
        flags = self._flags(chosen)
        return self._outcomes.get(
            (seed, flags.tobytes()), lambda: self._held_out(seed).outcome(flags)
        )

    def _edited(self, edit: Edit) -> Self:
        if edit.field != "cost":
            raise InputError(f"Only a river has a {edit.field} to edit. Here only costs can be.")
        row = row_of(self, edit.id)
        span, cost = actions_at(self, row), self._site_costs()
        if span.start < span.stop:
            action_called(self, row, edit.action)
        cost[row] = edit.value
        return replace(self, actions=offers_at(cost, self._verb))

    def _site_costs(self) -> Floats:
        cost = np.full(len(self), math.nan)
        cost[self.actions.site] = self.actions.cost
        return cost

    def _years(self) -> int:
        """How many years the map can show, if it has any."""
        return 0

    @property
    @abstractmethod
    def _sample_sizes(self) -> tuple[int, int]:
        """The fewest and the most training scenarios to choose."""

    @abstractmethod
    def _drawn(self, count: int, seed: tuple[int, ...]) -> Sample: ...

    @abstractmethod
    def _drawn_for_scoring(self, seed: tuple[int, ...]) -> ScoringSample:
        """Independent scenarios, as many as suit the size."""

    @property
    @abstractmethod
    def _measure(self) -> Measure: ...

    @property
    @abstractmethod
    def _sketch(self) -> Sketch: ...

    @abstractmethod
    def _meaning(self) -> str:
        """The words that follow a value."""

    def _remark(self, outcome: Outcome, today: Outcome) -> str:
        """A second figure, in a sentence."""
        return ""

    def _figures(self, outcome: Outcome) -> dict[str, float]:
        return {}

    @abstractmethod
    def _shading(self, today: Outcome) -> Shading: ...

    @abstractmethod
    def _shades(self, outcome: Outcome, today: Outcome, year: int | None) -> Floats: ...

    @abstractmethod
    def _columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]: ...

    @abstractmethod
    def _card(self, row: int, outcome: Outcome, today: Outcome) -> Card:
        """`row` is a point of the sketch."""


def offers_at(cost: Floats, verb: str) -> Offers:
    """An action at every site whose cost is not NaN."""
    site = np.flatnonzero(~np.isnan(cost))
    return Offers(site, np.full(len(site), verb, dtype=object), cost[site])


def steps_of_a_pass(sample: Sample, sites: int) -> float:
    """The work of flipping every site, judged from some of them in a half-done plan."""
    rng = np.random.default_rng(0)
    chosen, tried = rng.random(sites) < 0.5, rng.permutation(sites)[:64]
    base = sample.flips(chosen, tried[:0]).steps
    return 1 + base + (sample.flips(chosen, tried).steps - base) * sites / max(len(tried), 1)


def content_of(problem: Problem, arrays: Iterable[ArrayLike]) -> Iterator[bytes]:
    """For a fingerprint. Lengths can differ in their last digits between machines."""
    yield "\0".join([problem._kind, *problem.ids]).encode()
    yield np.r_[problem.actions.site, problem.actions.cost].astype("<f8").tobytes()
    for array in arrays:
        yield np.asarray(array, dtype="<f4").tobytes() + b"\1"
