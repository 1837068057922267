"""What landscapes and graphs have in common."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..sampled.problem import SampledProblem, content_of
from ..sampled.sample import Sample
from .sample import SpreadSample, bytes_a_word, held_out_count
from .web import WORD, Edges, Web


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpreadProblem(SampledProblem):
    _web: Web
    _edges: Edges

    def _footprint(self) -> float:
        words = 2 * held_out_count(self._web, self._edges) / WORD
        return words * bytes_a_word(self._web, self._edges)

    def _content(self) -> Iterator[bytes]:
        return content_of(self, (*self._web, *self._edges))

    @property
    def _sample_sizes(self) -> tuple[int, int]:
        return WORD, 32 * WORD

    def _drawn(self, count: int, seed: tuple[int, ...]) -> Sample:
        return SpreadSample(self._web, self._edges, count, seed)

    def _drawn_for_scoring(self, seed: tuple[int, ...]) -> SpreadSample:
        return SpreadSample(self._web, self._edges, held_out_count(self._web, self._edges), seed)
