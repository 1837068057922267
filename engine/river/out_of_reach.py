"""The river that fish never reach, whatever is fixed."""

from dataclasses import dataclass

import numpy as np

from ..runtime.arrays import Flags, Floats
from .model.river import River, Streams, rows_above, sum_above
from .model.upstream import reach_given


@dataclass(frozen=True, eq=False, kw_only=True)
class StoppedStreams(Streams):
    """Streams on which fish stop by nature. Shapes: (pieces, species).

    A natural stop is no row of the river: the habitat from there up is in no region. So no solver,
    list or survey meets it, and no barrier is credited with that habitat.
    """

    is_open: Flags
    """Whether the line can be reached from a mouth without crossing a stop."""
    habitat_beyond: Floats
    """The habitat of the lines that cannot."""


def open_lines(river: River) -> Flags:
    """By line and species, whether no natural stop keeps fish from it."""
    if isinstance(river.streams, StoppedStreams):
        return river.streams.is_open
    return np.ones((len(river.streams.lines) if river.streams else 0, len(river.species)), bool)


def open_regions(river: River) -> Flags:
    """By row and species, whether the region has, or leads to, a line below the natural stops."""
    if not isinstance(streams := river.streams, StoppedStreams):
        return np.ones_like(river.habitat, bool)
    own = (np.bincount(streams.region, each, len(river)) for each in streams.is_open.T)
    return np.column_stack([sum_above(river.downstream, n.astype(float)) > 0 for n in own])


def shut_regions(river: River, top: int) -> Flags:
    """By row and species, whether a barrier that no action opens keeps all fish from the region."""
    passes, rows = (river.passability > 0).astype(float), rows_above(river, top)
    action, species = np.nonzero(river.actions.passability > 0)
    passes[river.actions.site[action], species] = 1
    return reach_given(river.downstream, passes, rows.start, rows.stop) == 0


def habitat_by_reach(river: River, top: int) -> tuple[float, float]:
    """The weighted habitat that some plan could bring fish to, and that which none could."""
    rows, streams = rows_above(river, top), river.streams
    habitat, is_shut = river.habitat[rows], shut_regions(river, top)[rows]
    within, beyond = (float((habitat * at).sum(0) @ river.weights) for at in (~is_shut, is_shut))
    if isinstance(streams, StoppedStreams):
        in_play = (streams.region >= rows.start) & (streams.region < rows.stop)
        beyond += float(in_play @ streams.habitat_beyond @ river.weights)
    return within, beyond
