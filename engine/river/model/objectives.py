"""The goals that a river plan can serve."""

from abc import ABC, abstractmethod
from typing import ClassVar, final

import numpy as np

from ...core.errors import InputError
from ...core.problem import WHOLE, Objective
from ...runtime.arrays import Floats, Ints
from . import connectivity, upstream
from .arrays import RiverArrays, arrays_of, losses
from .merge_tree import MergeTree
from .river import BarrierActions, River, first_action_above, subtree
from .vector_model import VectorModel, for_resident, for_sea_run


class RiverObjective(Objective, ABC):
    """Its methods take a river, the chosen actions, and the top of the subtree in play.

    A new one needs only `values`, and its plans then carry no proof. The tables, the hulls and the
    MILP serve it only if it declares `solved_as`.
    """

    is_additive: ClassVar[bool] = False
    """True only for sea-run habitat, where sibling subtrees add up as RDP and the MILP need."""
    access = staticmethod(upstream.reach)
    """For each region and species, how well fish are served there, from 0 to 1."""

    @abstractmethod
    def values(self, river: River, chosen: Ints, top: int) -> Floats:
        """Each species' value, before weights."""

    @property
    def solved_as(self) -> "RiverObjective | None":
        """UPSTREAM or CONNECTIVITY, if that gives every plan this value on the `counted` river."""
        return self if type(self) in (Upstream, Connectivity) else None

    def counted(self, river: River) -> River:
        """The river with its habitat and weights as `solved_as` must count them."""
        return river

    def weights(self, river: River) -> Floats:
        """What each species' value is multiplied by in the plan's."""
        return river.weights

    def arrays(self, river: River, top: int) -> RiverArrays:
        """The subtree in play, in the form that kernels take."""
        if self.solved_as is None:
            raise InputError(f'This cannot be worked out for the objective "{self.name}".')
        return self.solved_as.arrays(self.counted(river), top)

    def vector_model(self, river: River, tree: MergeTree) -> VectorModel:
        """The whole river, in the form that RDPB takes."""
        arrays = self.arrays(river, WHOLE)
        return for_resident(arrays, tree) if arrays.is_resident else for_sea_run(arrays, tree)

    def more_columns(self, river: River, taken: BarrierActions) -> dict[str, Floats]:
        """Further columns for the table of these projects. Shapes: (projects, species)."""
        return {}

    def value(self, river: River, chosen: Ints, top: int) -> float:
        """The value of a plan, over all species."""
        return float(self.values(river, chosen, top) @ self.weights(river))

    def losses(self, river: River, chosen: Ints, top: int) -> Floats:
        """For each chosen action, the value lost by dropping it alone."""
        if self.solved_as is None:
            rest = [self.value(river, chosen[chosen != action], top) for action in chosen]
            return self.value(river, chosen, top) - np.array(rest)
        return losses(self.arrays(river, top), chosen - first_action_above(river, top))


@final
class Upstream(RiverObjective):
    """The habitat that sea-run fish reach, summed over the species (ch. 3)."""

    is_additive = True
    values = staticmethod(upstream.values)

    def arrays(self, river: River, top: int) -> RiverArrays:
        return arrays_of(subtree(river, top), river.weights, is_resident=False)


@final
class Connectivity(RiverObjective):
    """How freely resident fish move, from 0 to 100, averaged over the species (ch. 4)."""

    values, access = staticmethod(connectivity.values), staticmethod(connectivity.access)

    def weights(self, river: River) -> Floats:
        return river.weights / river.weights.sum()

    def arrays(self, river: River, top: int) -> RiverArrays:
        part = subtree(river, top)
        worth = self.weights(river) * connectivity.scale(part.habitat)
        return arrays_of(part, worth, is_resident=True)

    def more_columns(self, river: River, taken: BarrierActions) -> dict[str, Floats]:
        return {
            "passability_down_before": river.passability_down[taken.site],
            "passability_down_after": taken.passability_down,
        }


UPSTREAM, CONNECTIVITY = OBJECTIVES = (Upstream("upstream"), Connectivity("connectivity"))
