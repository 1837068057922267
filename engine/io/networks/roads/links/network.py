"""Roads as links between junctions, each a row of the file or a stretch of one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .....core.errors import InputError
from .....core.remedies import add_file
from .....runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from ....flat_lines import FlatLines
from ....river.hydrography.channels import Channels, cut
from ....river.hydrography.snapping import in_plane
from ....tables.crs import Plane
from ...assembly import Sheet


@dataclass(frozen=True, eq=False)
class RoadLines:
    """Shapes: (links,). A link is a row of the file, or a stretch of one."""

    ends: Ints
    lines: Shapes
    """In the plane or, if there is none, as a schematic in degrees."""
    row: Ints
    share: Floats
    """Of its row's length."""
    plane: Plane | None
    node_ids: Texts
    """Of the first nodes, where the file names them."""
    centroids: Mapping[int, int] = field(default_factory=dict)
    """For a zone's node that trips leave from, the node at which they arrive."""

    def lon_lat(self, xy: Floats) -> Floats:
        return self.plane.lon_lat(xy) if self.plane and len(xy) else xy

    def node_points(self) -> Floats:
        return self.as_channels().node_points()

    def take(self, links: Flags | Ints) -> "RoadLines":
        return self.with_channels(self.as_channels().take(links))

    def located(self, sheet: Sheet) -> Floats:
        """A table's points in the roads' plane."""
        if self.plane is None:
            raise InputError(
                f"{sheet.table.name} gives points, but the roads have no place on Earth. Name "
                "nodes and links by their ids instead.",
                add_file("Or give the nodes' longitudes and latitudes", "nodes"),
            )
        return in_plane(sheet.table, *sheet.points(), FlatLines.of(self.lines), self.plane)

    def cut_at(self, link: Ints, points: Shapes, tolerance: float) -> tuple["RoadLines", Ints]:
        channels, node = cut(self.as_channels(), link, points, tolerance)
        return self.with_channels(channels), node

    def as_channels(self) -> Channels:
        """Cutting shares out what a river calls km, and carries what it calls a feature."""
        count, nothing = max(self.ends.max() + 1, len(self.node_ids)), np.empty((len(self.row), 0))
        blank, aside = np.full(len(self.row), "", object), np.zeros(len(self.row), bool)
        flat = FlatLines.of(self.lines)
        return Channels(flat, self.ends, self.share, nothing, blank, count, blank, self.row, aside)

    def with_channels(self, channels: Channels) -> "RoadLines":
        row = channels.feature.astype(np.int64)
        return replace(self, ends=channels.ends, lines=channels.lines, row=row, share=channels.km)
