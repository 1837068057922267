"""Settling the junctions at which the routing ids and the drawing differ.

Lines come joined as they are drawn, and pointing downstream.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.graphs import components
from ...log import ImportLog
from ...tables.crs import Plane
from .channels import Channels, fused, place
from .direction import FARTHEST, Reaches
from .drainage import above, flows
from .noding import joining_pieces

_NEAR = 100.0
"""Metres within which ends that share an id surely belong together."""


@dataclass(frozen=True, eq=False)
class Junctions:
    ids: Ints
    """Each line's upper and lower id, or −1."""
    reaches: Reaches
    is_dissolved: Flags
    """For each line, whether it is one part of several that share a feature and its ids."""
    by_nodes: bool
    """Whether the ids name nodes. Ids that name the next line down cannot tell of a fork."""
    plane: Plane
    log: ImportLog

    def parted(self, channels: Channels) -> Channels:
        """Lines that only touch are parted: two sources on a divide, or a flume over a stream.

        A line that flows into another's end joins it, whatever the ids say.
        """
        node, group = channels.ends.ravel(), self._groups(channels)
        node_of = np.zeros(group.max() + 1, int)
        node_of[group] = node
        if len(node_of) == len(np.unique(node)):
            return channels

        def having(ends: Flags) -> Flags:
            return np.bincount(group, ends) > 0

        def at_node(groups: Flags) -> Flags:
            return np.bincount(node_of, groups)[node_of] > 0

        is_start = np.tile([True, False], len(channels))
        leaves, arrives = having(is_start), having(~is_start)
        stop = np.repeat(self.reaches.number, 2) * channels.node_count + node
        is_inner = having(is_start & np.isin(stop, stop[~is_start]))
        is_vague = np.repeat(~self.reaches.is_sure | self.is_dissolved, 2)
        is_unsure = having(is_vague | ((self.ids.ravel() < 0) & self.by_nodes))
        stops_short = ~leaves & at_node(leaves)
        names_its_source = having(is_start & np.repeat(self.reaches.meets_below, 2))
        names_its_source &= self.by_nodes
        forks = ~arrives & at_node(arrives) & (at_node(stops_short | is_inner) | ~names_its_source)
        order = np.lexsort((~arrives, ~leaves, node_of))
        main = np.zeros(channels.node_count, int)
        main[node_of[order[::-1]]] = order[::-1]
        joins = stops_short | forks | at_node(is_unsure)
        if not self.by_nodes:  # Two sources at one spot, in one basin, are the arms of a braid.
            basin = components(group.reshape(-1, 2), len(node_of))
            joins |= ~arrives & (basin == basin[main[node_of]])
        joined = np.where(joins, main[node_of], np.arange(len(node_of)))
        channels = replace(channels, ends=joined[group].reshape(-1, 2), node_count=len(joined))
        self._report_overruled(channels, stops_short[group[1::2]])
        self._report_parted(channels, np.flatnonzero(joined != main[node_of]), main[node_of])
        return channels

    def _groups(self, channels: Channels) -> Ints:
        """For each line end, a number that it shares with those that the ids join it to."""
        node, ids = channels.ends.ravel(), self.ids.ravel()
        end = np.arange(len(node))
        by_reach = np.repeat(self.reaches.number, 2) * channels.node_count + node
        by_id = np.where(ids >= 0, ids * channels.node_count + node, -1 - end)
        labels = [pd.factorize(codes)[0] for codes in (by_reach, by_id)]
        group = components(np.c_[labels[0], len(end) + labels[1]], 2 * len(end))[labels[0]]
        return np.asarray(pd.factorize(group)[0])

    def _report_overruled(self, channels: Channels, is_overruled: Flags) -> None:
        lines = np.flatnonzero(is_overruled & ~self.reaches.meets_below)
        if not len(lines):
            return
        habitat = channels.habitat.sum(axis=1)
        carried = (above(channels, habitat)[channels.ends[:, 0]] + habitat)[lines]
        # An id that names nothing is no evidence against the drawing.
        is_rival = np.isin(self.ids[lines, 1], self.ids[self.ids[:, 0] >= 0, 0])
        spots = self.plane.lon_lat(channels.node_points()[channels.ends[lines, 1]])
        for spot, stake, rival in zip(spots, carried * is_rival, is_rival, strict=True):
            says = "sends it elsewhere" if rival else "ends it there"
            message = (
                f"A line is drawn flowing into another at {place(spot)}, though the routing "
                f"{says}. The drawing is followed."
            )
            self.log.note_at("overruled_routing" if rival else "gap", message, spot, stake=stake)

    def _report_parted(self, channels: Channels, nodes: Ints, main: Ints) -> None:
        leaving, arriving = flows(channels)
        # A source on a passing river may be a side channel whose upper id is wrong.
        may_fork = (arriving[nodes] == 0) & (arriving[main[nodes]] > 0) & (leaving[nodes] > 0)
        habitat = np.bincount(
            channels.ends[:, 0], channels.habitat.sum(axis=1), channels.node_count
        )
        spots = self.plane.lon_lat(channels.node_points()[nodes])
        for spot, stake in zip(spots, habitat[nodes] * may_fork, strict=True):
            message = f"Lines touch at {place(spot)}, but the routing keeps them apart."
            self.log.note_at("parted_lines" if stake else "reading", message, spot, stake=stake)

    def bridged(self, channels: Channels) -> Channels:
        """Loose ends are joined to the nearest end that their id names, if that is believable."""
        tips = self._tips(channels)
        pairs = self._candidates(channels, tips)
        if not len(pairs):
            return channels
        xy, piece = channels.node_points(), channels.piece_of_node
        pairs = pairs.assign(metres=np.hypot(*(xy[pairs.node] - xy[pairs.node_to]).T))
        is_apart = piece[pairs.node] != piece[pairs.node_to]
        widest = _NEAR if self._repeats(tips) else FARTHEST
        may_be_wide = is_apart & pairs.is_foot & ~pairs.is_foot_to
        may_be_wide &= (pairs.id == pairs.id_to) | (pairs.feature == pairs.feature_to)
        pairs = pairs[pairs.metres <= np.where(may_be_wide, widest, _NEAR)]
        pairs = pairs.assign(is_alike=pairs.is_foot == pairs.is_foot_to)
        pairs = pairs.sort_values(["is_alike", "metres", "node_to"], kind="stable")
        pairs = pairs.drop_duplicates("node")
        pairs = pairs[pairs.is_foot | ~pairs.node.isin(pairs.node_to[pairs.is_foot])]
        pairs = pairs.sort_values("metres", kind="stable")
        is_first_link = joining_pieces(piece[pairs.node], piece[pairs.node_to])
        pairs = pairs[is_first_link | ((pairs.metres <= _NEAR) & (pairs.id == pairs.id_to))]
        if not len(pairs):
            return channels
        nodes = pairs[["node", "node_to"]].to_numpy()
        self._report_bridges(channels, nodes, pairs.metres.to_numpy())
        return fused(channels, nodes)

    def _tips(self, channels: Channels) -> pd.DataFrame:
        """The head and the foot of every reach, with the id that each has."""
        stops = self.reaches.number[:, None] * channels.node_count + channels.ends
        is_tip = np.c_[tuple(~pd.Index(stops[:, s]).isin(stops[:, 1 - s]) for s in range(2))]
        line, side = np.nonzero(is_tip)
        node, (leaving, arriving) = channels.ends[line, side], flows(channels)
        # Both arms of a braid have the same two ids, so one may be fed while the other is not.
        is_fed = self.reaches.meets_above[line] & self.is_dissolved[line]
        seeks_source = (arriving[node] == 0) & ~is_fed & self.by_nodes
        return pd.DataFrame(
            {
                "node": node,
                "id": self.ids[line, side],
                "other_id": self.ids[line, 1 - side],
                "reach": self.reaches.number[line],
                "feature": channels.feature[line],
                "is_foot": side == 1,
                "is_loose": np.where(side == 1, leaving[node] == 0, seeks_source),
            }
        )

    def _candidates(self, channels: Channels, tips: pd.DataFrame) -> pd.DataFrame:
        loose = tips[tips.is_loose]
        tips = tips[tips.id.isin(loose.id) | tips.other_id.isin(loose.id)]
        heads = tips[~tips.is_foot]
        named = loose[loose.id >= 0].merge(tips, on="id", suffixes=("", "_to"))
        named["id_to"] = named.id
        # The parts of one reach may have a gap between them.
        parts = loose[loose.is_foot & (loose.other_id >= 0)].merge(
            heads, left_on=["other_id", "id"], right_on=["id", "other_id"], suffixes=("", "_to")
        )
        pairs = pd.concat([named, parts[~parts.node_to.isin(channels.ends[:, 1])]])
        return pairs[(pairs.node != pairs.node_to) & (pairs.reach != pairs.reach_to)]

    def _repeats(self, tips: pd.DataFrame) -> bool:
        """Whether any id joins lines at two places, as when two basins were numbered apart."""
        named = tips[tips.id >= 0]
        feet, heads = (named[named.is_foot == side][["id", "node"]] for side in (True, False))
        junctions = feet.merge(heads).drop_duplicates()
        repeated = junctions.id[junctions.id.duplicated()].nunique()
        if repeated:
            message = (
                f"Routing ids that are used at more than one place: {repeated:,}. Lines that "
                "share one are joined only where they meet."
            )
            self.log.note("reading", message, stake=0.0)
        return bool(repeated)

    def _report_bridges(self, channels: Channels, nodes: Ints, metres: Floats) -> None:
        wide = np.flatnonzero(metres > max(self.log.settings.gap, 1))
        wide = wide[np.unique(np.sort(nodes[wide], axis=1), axis=0, return_index=True)[1]]
        stakes = above(channels, channels.habitat.sum(axis=1))[nodes[wide, 0]]
        spots = self.plane.lon_lat(channels.node_points()[nodes[wide, 0]])
        for spot, width, stake in zip(spots, metres[wide], stakes, strict=True):
            message = (
                f"The routing joins lines across a gap of {self.log.lengths.m(width)} at "
                f"{place(spot)}."
            )
            self.log.note_at("gap", message, spot, stake=stake * (width > _NEAR))
