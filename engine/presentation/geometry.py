"""What a map of any problem is made of, for the dashboard and the briefing alike."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags, Floats, Ints, Shapes, Texts

WIDEST = 6
OUT_OF_REACH = "#c9a26b"
TEALS = ("#cfd1cb", "#8ed8c3", "#2fb39a", "#007a67", "#003f36")
RAMP_STOPS = (0.0, 0.15, 0.4, 0.7, 1.0)
RAMP_EDGES = (0.05, 0.27, 0.55, 0.85)
"""Where one colour gives way to the next, on a map that does not blend them."""
BLUES = ("#c2c8c6", "#9cc3de", "#4a94c8", "#1b5e9b", "#082a55")
PURPLES = ("#a9bcc6", "#bfa3d1", "#b45cb0", "#821c7a", "#3f0340")
GREENS = ("#cfcdbd", "#b5d48a", "#5fae55", "#1f7a3e", "#053d22")


@dataclass(frozen=True, eq=False)
class MapGeometry:
    """In longitude and latitude. A plan gives each *row* a shade from 0 to 1.

    The first rows are the points, of which the first are the problem's sites. Lines name their row.
    """

    style: str
    """"lines", "points" (joined by straight lines) or "schematic"."""
    points: pd.DataFrame
    """Columns id, name, kind, lon, lat. assets/map/symbols.js says how each kind is drawn."""
    lines: Shapes
    line_row: Ints
    line_width: Floats
    """From 0 to WIDEST. The narrowest are left out first when the map is crowded."""
    line_name: Texts
    ramp: tuple[str, ...]
    """The colours at RAMP_STOPS."""
    note: str = ""
    cut_off: Shapes = field(default_factory=lambda: np.empty(0, object))
    """Lines that the import left out."""
    outlined_site: Ints | None = None
    """If the lines are the outlines of areas, each one's site."""
    line_stopped: Floats | float = 0.0
    """The share of fish that natural barriers keep from each line, whatever its row's shade."""
    line_is_shut: Flags | bool = False
    """Whether each line lies above a barrier that passes nothing and has no action."""

    @property
    def lon_lat(self) -> Floats:
        return self.points[["lon", "lat"]].to_numpy(float)


def widths_for(size: Floats) -> Floats:
    return WIDEST * (size / (size.max(initial=0) or 1)) ** 0.3


def scale_end(change: Floats) -> float:
    """Small changes in shade get a shorter scale, or they would not show."""
    most = np.nanmax(change, initial=0)
    return next((end for end in (0.1, 0.25, 0.5) if most <= end), 1.0)
