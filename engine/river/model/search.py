"""What the tables of RDP and of RDPB have in common, and the answer that any solver gives."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from ...core.curve import Curve
from ...core.money import DUST, total_cost
from ...runtime.arrays import Floats, Ints
from ...runtime.progress import Progress
from .river import River


class Answer(NamedTuple):
    chosen: Ints
    bound: float | None
    """A proven limit on the best value, if the method has one."""


class Tables(Protocol):
    """The best plans of every subtree, for every budget."""

    def best(self, top: int, budget: float) -> Answer: ...

    def curve(self, top: int) -> Curve: ...

    def after_change(self, river: River, changed: Ints, progress: Progress) -> "Tables":
        """The tables of a river that differs only at the `changed` barriers."""


def affordable_entry(
    river: River, costs: Floats, budget: float, chosen_at: Callable[[int], Ints]
) -> tuple[int, Ints]:
    """The last entry that seems to fit a budget, and the actions of the last that really does.

    A table adds costs in its own order, so at the very edge the input's costs have the last word.
    """
    last = int(np.searchsorted(costs, budget * (1 + DUST), side="right")) - 1
    entry, chosen = last, chosen_at(last)
    while total_cost(river.actions.cost[chosen]) > budget:
        entry -= 1
        chosen = chosen_at(entry)
    return last, np.sort(chosen)


def tightest(bounds: Iterable[float | None], value: float) -> float | None:
    """The least of the bounds that a plan of this value does not disprove."""
    return min((b for b in bounds if b is not None and b >= value * (1 - DUST)), default=None)


def trimmed_to(river: River, chosen: list[int], budget: float) -> Answer:
    """Without its last picks, if exact addition puts a list over the budget."""
    while total_cost(river.actions.cost[chosen]) > budget:
        chosen.pop()
    return Answer(np.array(sorted(chosen), dtype=np.int64), None)
