"""Cut lines to a forest: regions between barriers, each entered through one of them."""

from dataclasses import dataclass

import numpy as np

from ....core.errors import quoted
from ....river.model.river import BarrierActions
from ....runtime.arrays import Floats, Ints
from ....runtime.graphs import components, shortest_ways
from ..barriers import Barriers
from ..inventory.corrections import offer
from ..inventory.stakes import Drainage, Stakes
from .channels import Channels

_CHANCE_OF_A_REPEAT = 0.5


@dataclass(frozen=True, eq=False)
class Forest:
    """Rows are the barriers in their given order, then the mouths."""

    downstream: Ints
    mouth_nodes: Ints
    row_of_line: Ints


@dataclass(frozen=True, eq=False)
class Regions:
    """What barriers divide the lines into, whatever their passabilities."""

    node: Ints
    """Of each barrier."""
    sides: Ints
    """The two regions of each barrier."""
    of_node: Ints
    of_line: Ints


def regions_of(channels: Channels, distance: Floats, mouths: Ints, node: Ints) -> Regions:
    """`distance` is `drainage_of`'s."""
    ends, sides = _opened_at_barriers(channels, distance, mouths, node)
    region = components(ends, channels.node_count + len(node))
    return Regions(node, region[sides], region, region[ends[:, 0]])


def forest_of(
    channels: Channels,
    mouths: Ints,
    regions: Regions,
    barriers: Barriers,
    actions: BarrierActions,
    stakes: Stakes,
) -> Forest:
    """Barriers come sorted by id, which settles the last ties."""
    node, sides, region = regions.node, regions.sides, regions.of_node
    _report_stacks(barriers, node, stakes)
    roots, first_mouth = np.unique(region[mouths], return_index=True)
    resistance = _resistance(barriers, actions)
    depth, entered_by, _ = shortest_ways(sides, resistance, region.max() + 1, roots)
    row_of_region = entered_by.copy()
    row_of_region[roots] = len(node) + np.arange(len(roots))
    rows = np.arange(len(node))
    enters = entered_by[sides] == rows[:, None]
    lower_side = np.where(enters.any(axis=1), enters[:, 0], depth[sides].argmin(axis=1))
    spare = np.flatnonzero(~enters.any(axis=1))
    _report_loops(barriers, channels.points_at(node[spare]), sides, spare, row_of_region, stakes)
    return Forest(
        downstream=np.r_[row_of_region[sides[rows, lower_side]], np.full(len(roots), -1)],
        mouth_nodes=mouths[first_mouth],
        row_of_line=row_of_region[regions.of_line],
    )


def _resistance(barriers: Barriers, actions: BarrierActions) -> Floats:
    """Lengths whose shortest route is the most passable, and among equals the easiest to open."""
    now = barriers.passability.mean(axis=1)
    best, cost = now.copy(), np.zeros(len(barriers))
    after = actions.passability.mean(axis=1)
    order = np.lexsort((-actions.cost, after))
    best[actions.site[order]], cost[actions.site[order]] = after[order], actions.cost[order]
    difficulty = np.argsort(np.lexsort((cost, -best)), kind="stable") / max(len(barriers), 1)
    return 1e-7 * (1 + difficulty) - np.log(np.maximum(now, 1e-20))


def _opened_at_barriers(
    channels: Channels, distance: Floats, mouths: Ints, node: Ints
) -> tuple[Ints, Ints]:
    """Line ends with a new node above each barrier, and each barrier's lower and upper node.

    Barriers at one node stand in series. All lines that flow into the node move to the top of the
    series; the lines that lead on towards a mouth stay below it.
    """
    upper = channels.node_count + np.arange(len(node))
    order = np.argsort(node, kind="stable")
    lower = node.copy()
    follows = np.flatnonzero(np.diff(node[order]) == 0)
    lower[order[follows + 1]] = upper[order[follows]]
    top = np.arange(channels.node_count)
    top[node[order]] = upper[order]

    ends = channels.ends.ravel()
    beyond = distance[channels.ends[:, ::-1]].ravel()
    flows_in = beyond >= distance[ends]
    # A barrier at the far side of a loop has two ways down. It still stands between them.
    is_loop = channels.ends[:, 0] == channels.ends[:, 1]
    real = np.flatnonzero(~np.repeat(is_loop, 2) & (top[ends] != ends))
    by_node = real[np.lexsort((beyond[real], ends[real]))]
    degree = np.bincount(ends[real], minlength=channels.node_count)
    degree[mouths] = 0
    second = by_node[1:][(np.diff(ends[by_node]) == 0) & (degree[ends[by_node[1:]]] == 2)]
    flows_in[second] = True
    return np.where(flows_in, top[ends], ends).reshape(-1, 2), np.c_[lower, upper]


def drainage_of(channels: Channels, mouths: Ints) -> tuple[Drainage, Floats]:
    """The lines as a tree, and each node's km from the nearest mouth."""
    distance, arrives_by, _ = shortest_ways(
        channels.ends, channels.km + 1e-9, channels.node_count, mouths
    )
    low_end = distance[channels.ends].argmin(axis=1)
    lower = channels.ends[np.arange(len(channels)), low_end]
    order = np.argsort(distance[lower], kind="stable")
    habitat = channels.habitat.sum(axis=1)
    return Drainage(channels.flat, habitat, arrives_by[lower], order, low_end == 0), distance


def _report_stacks(barriers: Barriers, node: Ints, stakes: Stakes) -> None:
    stacks: dict[int, list[int]] = {}
    for row in np.flatnonzero(np.bincount(node)[node] > 1).tolist():
        stacks.setdefault(node[row], []).append(row)
    if len(stacks) > 1:
        text = f"At {len(stacks):,} spots, several barriers stand together, and each counts."
        stakes.log.sum_up("stacked", f"{text} Is a structure listed twice?")
    for rows in stacks.values():
        message = f"{quoted(barriers.id[rows], 8)} stand at one spot, and act in series."
        mildest = rows[barriers.passability[rows].mean(axis=1).argmax()]
        name = barriers.id[mildest]
        remedy = offer("Count it once", "drop", name)
        # Rows of different inventories have been judged as twins.
        chance = _CHANCE_OF_A_REPEAT * (len(set(barriers.inventory[rows])) < len(rows))
        stakes.note("stacked", message, barriers, mildest, remedy, chance=chance)


def _report_loops(
    barriers: Barriers,
    spots: Floats,
    sides: Ints,
    spare: Ints,
    row_of_region: Ints,
    stakes: Stakes,
) -> None:
    for row, spot in zip(spare.tolist(), spots, strict=True):
        name = barriers.id[row]
        if sides[row, 0] == sides[row, 1]:
            kind, cause = "bypassed", f"Fish can swim around {barriers.called(row)}"
        else:
            ways = [
                barriers.id[way] if way < len(barriers) else "a mouth"
                for way in row_of_region[sides[row]]
            ]
            kind = "loop"
            cause = (
                f"{name} closes a loop. Its two sides are reached at least as easily through "
                f"{ways[0]} and {ways[1]}, so those routes are kept"
            )
        message, chance = f"{cause}; fixing it gains nothing.", float(kind == "bypassed")
        stakes.note(kind, message, barriers, row, chance=chance, spots=(spot,))
