"""Where a project starts and ends: its line, its two ends, and the streets that cross near them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....runtime.arrays import Floats, Ints, Shapes, Texts
from .....runtime.geodata import shapely
from ..links.network import RoadLines
from .sampling import Chainage, Pieces
from .stretches import runs_of

_NEAR = 300.0
"""Metres within which a cross street says where an end is."""


@dataclass(frozen=True)
class Ends:
    roads: RoadLines
    chainage: Chainage
    road: Ints
    name: Texts
    """These two are by link."""

    def runs(self, pieces: Pieces, site: Ints) -> tuple[Shapes, Ints]:
        """The unbroken lines that the pieces make, in degrees; and the site of each."""
        run, start, stop = runs_of(pieces, site)
        lines = shapely.transform(self.chainage.lines(start, stop), self.roads.lon_lat)
        return lines, site[np.unique(run, return_index=True)[1]]

    def of(self, pieces: Pieces, site: Ints) -> pd.DataFrame:
        """By site. The ends are the two that lie farthest apart, the western or southern first."""
        lines, owner = self.runs(pieces, site)
        order = np.argsort(owner, kind="stable")
        sites, number = np.unique(owner[order], return_inverse=True)
        table = pd.DataFrame(index=sites)
        xy = self.chainage.points(np.r_[pieces.start, pieces.stop])
        group, road = np.tile(np.searchsorted(sites, site), 2), np.tile(self.road[pieces.link], 2)
        one = _farthest(xy, group, pd.DataFrame(xy).groupby(group).mean().to_numpy())
        other = _farthest(xy, group, xy[one])
        is_turned = (xy[one] - xy[other]).sum(axis=1) > 0
        ends = np.where(is_turned, [other, one], [one, other])
        for side, end in zip(("from", "to"), ends, strict=True):
            table[f"{side}_street"] = self._cross_streets(xy[end], road[end])
            table[[f"{side}_lon", f"{side}_lat"]] = self.roads.lon_lat(xy[end]).round(6)
        whole = shapely.multilinestrings(lines[order], indices=number) if len(lines) else lines
        return table.assign(line=shapely.line_merge(whole))

    def _cross_streets(self, xy: Floats, road: Ints) -> Texts:
        at = pd.DataFrame({"node": self.roads.ends.ravel(), "road": self.road.repeat(2)})
        at = at.assign(name=self.name.repeat(2)).drop_duplicates()
        meets = at.merge(at[at["name"] != ""], on="node", suffixes=("", "_met"))
        meets = meets[meets["road"] != meets["road_met"]]
        pairs = pd.DataFrame({"road": road}).reset_index(names="end").merge(meets)
        offset = self.roads.node_points()[pairs["node"].to_numpy()] - xy[pairs["end"].to_numpy()]
        pairs = pairs.assign(metres=np.hypot(*offset.T).round(1))
        pairs = pairs[pairs["metres"] <= _NEAR].sort_values(["metres", "name_met"], kind="stable")
        nearest = pairs.drop_duplicates("end").set_index("end")["name_met"]
        return nearest.reindex(range(len(xy)), fill_value="").to_numpy(object)


def _farthest(xy: Floats, group: Ints, origin: Floats) -> Ints:
    apart = pd.Series(np.hypot(*(xy - origin[group]).T).round(2))
    return apart.groupby(group).idxmax().to_numpy(np.int64)
