"""The one refusal that a map can settle."""

import numpy as np

from ....core.errors import InputError
from ....core.remedies import Remedy
from ....runtime.arrays import Floats, Shapes
from ....runtime.geodata import shapely
from .lines import RiverLines


class UnclearOutletError(InputError):
    """The lines do not say where the mouth is."""

    def __init__(self, cause: str, *remedies: Remedy, ends: Floats, lines: Shapes) -> None:
        super().__init__(cause, *remedies)
        self.ends = ends
        """(lon, lat) of every line end, the loose ones first."""
        self.lines = lines


def unclear_outlet(lines: RiverLines) -> UnclearOutletError:
    """For lines that allow no guess, such as a ring."""
    channels = lines.channels
    nodes = np.unique(channels.ends)
    nodes = nodes[np.argsort(channels.degree()[nodes], kind="stable")]
    return UnclearOutletError(
        f"The outlet of {lines.name} is ambiguous: its lines flow to no end that could be a mouth.",
        Remedy("Give it", "outlet"),
        ends=lines.plane.lon_lat(channels.node_points()[nodes]),
        lines=shapely.transform(channels.lines, lines.plane.lon_lat),
    )
