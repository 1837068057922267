"""The best plan at a price when species have prices too, which for an unwanted one is negative."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ..hulls.alike import AlikeSpecies
from ..hulls.options import Options, options_of
from ..hulls.species import DifferingSpecies
from ..model.river import River
from ..rdp.table_store import TooLargeError
from .grids import best_on_grids

_NO_SHARE = 1e-200
"""Of a cost. Not 0, so that what is barred by an infinite cost stays barred."""


class SpeciesMix:
    def __init__(self, river: River, priced: list[int]) -> None:
        weighted = np.flatnonzero(river.weights > 0).tolist()
        self.river, self.kinds = river, [*weighted, *sorted(set(priced) - set(weighted))]
        unweighted = replace(river, weights=np.ones(len(river.species)))
        self.options = [options_of(unweighted, kind) for kind in self.kinds]
        self.split = np.full((len(self.kinds), len(self.options[0].passability)), _NO_SHARE)
        self.split[: len(weighted)] = DifferingSpecies.of(river).split
        self.is_exact = True

    def best_at(self, cost: Floats, weights: Floats) -> tuple[float, Ints]:
        if self.river.passes_alike:
            together = self.options[0]._replace(habitat=self.river.habitat @ weights)
            return AlikeSpecies(together).best_at(cost)
        pairs = zip(self.options, weights[self.kinds], strict=True)
        options = [each._replace(habitat=each.habitat * weight) for each, weight in pairs]
        is_wanted = weights[self.kinds] >= 0
        if self.is_exact or is_wanted.all() or not is_wanted.any():
            try:
                return DifferingSpecies(options, self._split_for(options)).best_at(cost)
            except TooLargeError:
                if is_wanted.all() or not is_wanted.any():
                    raise
                self.is_exact = False
        return self._bound_at(cost, options, is_wanted)

    def _split_for(self, options: list[Options]) -> Floats:
        """A species of weight 0 that is wanted after all must bear its share of the costs."""
        worth = np.array([each.habitat.sum() for each in options])
        if (worth < 0).any() or not worth[self.river.weights[self.kinds] == 0].any():
            return self.split
        return np.ones_like(self.split) * (worth / worth.sum() + _NO_SHARE)[:, None]

    def _bound_at(self, cost: Floats, options: list[Options], wanted: Flags) -> tuple[float, Ints]:
        """Each wanted species is paired with each unwanted one, and the pairs share all out."""
        pairs = np.array(list(product(np.flatnonzero(wanted), np.flatnonzero(~wanted))))
        habitat = np.array([each.habitat for each in options])
        size = np.abs(habitat).sum(axis=1) + _NO_SHARE
        share = size / np.where(wanted, size[wanted].sum(), size[~wanted].sum())
        habitat = habitat[pairs] * share[pairs[:, ::-1], None]
        passability = np.array([each.passability for each in options])[pairs]
        split = self.split[pairs[:, 0]]
        return best_on_grids(
            options[0].downstream,
            options[0].first,
            np.ascontiguousarray(habitat.swapaxes(1, 2)),
            np.ascontiguousarray(passability.swapaxes(1, 2)),
            cost * (split / split.sum(axis=0)),
        )
