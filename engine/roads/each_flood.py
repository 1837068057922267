"""How a plan fares in each of the user's floods by itself."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Floats


class NamedFlood(NamedTuple):
    name: str
    years: float | None = None
    """Its return period, if the floods are nested."""

    @classmethod
    def once_in(cls, years: float) -> "NamedFlood":
        return cls(f"{years:g}-year flood", float(years))


class InFloods(NamedTuple):
    """Shapes: (floods,). A trip *fails* if it is cut off or, under a standard, late."""

    mean_cost: Floats
    share_failed: Floats
    failed_places: NDArray[np.uint8]
    """For each flood, a bit for each point of the map: whether a trip from it fails."""
