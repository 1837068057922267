"""The part of a road network that searches run on: risks, trips' ends, and the ways between."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.graphs import grouped
from .contraction import contracted
from .network import Hub, Links, Risks, Trips

_MOST_SPOTS = 60_000_000


class SearchGraph(NamedTuple):
    """A *spot* is a node in one hub's search: hub × nodes + node. The last spot is always at 0."""

    first: Ints
    """(2, nodes + 1). With the next three, (2, arcs): each node's arcs out, then its arcs in."""
    other: Ints
    time: Floats
    risk: Ints
    """−1, which indexes a time lost of 0, for an arc that is safe."""
    site_first: Ints
    """With the next three: the arcs that each site covers."""
    site_ends: Ints
    site_time: Floats
    site_risk: Ints
    hub_side: Ints
    """1 where the search runs against the traffic."""
    hub_radius: Floats
    is_start: Flags
    spot_first: Ints
    spot_trip: Ints
    trip_spots: Ints
    weight: Floats
    penalty: Floats
    """A trip costs `time_counts` × its time if that is at most its `limit`, and else this."""
    limit: Floats
    time_counts: float


def search_graph_of(
    links: Links,
    risks: Risks,
    hubs: Sequence[Hub],
    trips: Trips,
    sites: int,
    within: float | None = None,
) -> SearchGraph:
    """A trip costs its time, up to its penalty. With `within`, it costs 1 if it takes longer."""
    ends, time, risk = _arcs(links, risks)
    named = np.concatenate([trips.node[trips.hub >= 0], *(hub.nodes for hub in hubs)])
    is_kept = np.zeros(ends.max() + 1, bool)
    is_kept[named] = True
    ends, time, risk = contracted(ends, time, risk, is_kept)
    is_kept[ends] = True
    number, nodes = np.cumsum(is_kept) - 1, int(is_kept.sum())
    risky_first = np.argsort(risk < 0, kind="stable")
    ends, time, risk = number[ends[risky_first]], time[risky_first], risk[risky_first]
    spots = len(hubs) * nodes
    if spots > _MOST_SPOTS:
        raise InputError(
            f"These trips start and end at too many different places ({len(hubs):,} searches of "
            f"{nodes:,} junctions). Gather them into zones, or give calls, stations and hospitals."
        )

    first, order = zip(*(grouped(ends[:, side], nodes) for side in range(2)), strict=True)
    site_first, by_site = grouped(risks.site[risk[risk >= 0]], sites)
    is_start = np.zeros(spots, bool)
    for at, hub in enumerate(hubs):
        is_start[at * nodes + number[hub.nodes]] = True
    trip_spots = np.where(trips.hub >= 0, trips.hub * nodes + number[trips.node], spots)
    spot_first, legs = grouped(trip_spots.ravel(), spots + 1)
    radius = np.zeros(len(hubs) + 1)
    limit = trips.penalty if within is None else np.full(len(trips.weight), float(within))
    np.maximum.at(radius, trips.hub.ravel(), np.repeat(limit, 2))
    return SearchGraph(
        np.array(first),
        np.array([ends[order[0], 1], ends[order[1], 0]]),
        time[np.array(order)],
        risk[np.array(order)],
        site_first,
        ends[by_site],
        time[by_site],
        risk[by_site],
        np.array([hub.is_destination for hub in hubs], dtype=np.int64),
        radius[:-1],
        is_start,
        spot_first,
        legs // 2,
        trip_spots,
        trips.weight,
        trips.penalty if within is None else np.ones(len(limit)),
        limit,
        float(within is None),
    )


def _arcs(links: Links, risks: Risks) -> tuple[Ints, Floats, Ints]:
    """A link's first risk rides on it, and each further one on an added link of no time."""
    is_further = pd.Series(risks.link).duplicated().to_numpy()
    ends, risk = links.ends.copy(), np.full(len(links.time), -1)
    risk[risks.link[~is_further]] = np.flatnonzero(~is_further)
    further = np.flatnonzero(is_further)
    added = np.empty((len(further), 2), np.int64)
    for node, on in enumerate(risks.link[further].tolist(), start=(base := links.node_count)):
        added[node - base] = node, ends[on, 1]
        ends[on, 1] = node
    arcs, link = links._replace(
        ends=np.r_[ends, added], two_way=np.r_[links.two_way, links.two_way[risks.link[further]]]
    ).arcs()
    return arcs, np.r_[links.time, np.zeros(len(further))][link], np.r_[risk, further][link]
