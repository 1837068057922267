"""Which way lines flow when no routing says so: by heights, by size, or by the tree's shape."""

from dataclasses import replace

import numpy as np

from ....core.reading.decisions import Basis
from ....core.remedies import confirming, give_meaning
from ....runtime.arrays import Flags, Floats, Shapes
from ....runtime.geodata import shapely
from ...formats.table import Table
from ...log import ImportLog
from ...meanings.aspects import DRAWN
from ...meanings.facets import Told, record_all
from .attributes import Attributes
from .channels import Channels
from .drainage import dead_ends

_CLEAR = 4
"""How many times one side must outweigh the other."""
_BEYOND_DOUBT = 10
"""So many forks, where a river would have confluences, are no delta."""


def turned(channels: Channels, rows: Flags) -> Channels:
    if not rows.any():
        return channels
    ends = np.where(rows[:, None], channels.ends[:, ::-1], channels.ends)
    return replace(channels, flat=channels.flat.turned(rows), ends=ends)


def with_the_flow(
    channels: Channels, table: Table, said: Attributes, log: ImportLog, *, by_shape: bool
) -> Channels:
    """The lines pointing downstream, as far as the file tells. What it measures beats a profile."""
    assert table.geometry is not None
    rise = _rises(table.geometry)[channels.feature] * channels.km
    is_natural = ~np.isin(said.kind.meanings, ["canal", "pipe"])[channels.feature]
    forks, confluences = _spare_ends(channels, is_natural)
    is_profiled = bool((said.drawn.meanings == "upstream").all())
    votes: dict[str, tuple[float, float]] = {
        "heights": (rise[rise > 0].sum(), -rise[rise < 0].sum()),
        "drainage areas": _shrinking(channels, said.area),
        "stream orders": _shrinking(channels, said.order),
        "branching": (forks * (by_shape or is_profiled), confluences),
        "source": (is_profiled, 0),
    }
    clear = [name for name, sides in votes.items() if max(sides) > _CLEAR * min(sides)]
    # Some orders count up from the mouth, so a tree of confluences outranks them.
    is_tree = "branching" in clear and (confluences > forks or forks >= _BEYOND_DOUBT)
    cause = "branching" if is_tree else next(iter(clear), "")
    is_upstream = bool(cause) and votes[cause][0] > votes[cause][1]
    whole = turned(channels, np.full(len(channels), is_upstream))
    if rise.any():
        each = turned(channels, np.where(rise == 0, is_upstream, rise > 0))
        # A few lines that seem to climb are noise, unless turning them mends the tree.
        is_common = channels.km[(each.ends != whole.ends)[:, 0]].sum() > channels.km.sum() / _CLEAR
        if len(dead_ends(each)) < len(dead_ends(whole)) + is_common:
            log.assume("Each line flows from its higher end to its lower.", "measured")
            return each
    if not is_upstream:
        return channels
    is_guess = cause == "branching" and forks < _BEYOND_DOUBT and not is_profiled
    basis: Basis = "guessed" if is_guess else "profile" if cause == "source" else "measured"
    text = f"To judge by their {cause}, the lines of {table.name} are drawn upstream."
    log.assume(text, basis)
    if not is_profiled:
        record_all(table, DRAWN, Told("upstream", basis), len(table.frame), log)
    if is_guess:
        log.note(
            DRAWN.name,
            f"{text} Do they start at the mouth?",
            give_meaning("No, they are drawn with the flow", "downstream", table.name),
            confirming(give_meaning("Yes, they start at the mouth", "upstream", table.name)),
            file=table.name,
            share=0.2,
            chance=0.2,
        )
    return whole


def _rises(shapes: Shapes) -> Floats:
    """For each feature, 1 if it climbs a metre or more, −1 if it falls so, and otherwise 0."""
    rises = np.zeros(len(shapes))
    rows = np.flatnonzero(shapely.has_z(shapes))
    rows = rows[~shapely.is_empty(shapes[rows])]
    z = shapely.get_coordinates(shapes[rows], include_z=True)[:, 2]
    sizes = shapely.get_num_coordinates(shapes[rows])
    first, last = z[np.cumsum(sizes) - sizes], z[np.cumsum(sizes) - 1]
    # A height of 0, or one far below the sea, stands for none.
    is_known = (first * last != 0) & (np.minimum(first, last) > -500)
    rises[rows] = np.where(is_known & (abs(last - first) >= 1), np.sign(last - first), 0)
    return rises


def _spare_ends(channels: Channels, rows: Flags) -> list[int]:
    """How many dead ends, and how many sources, these lines have beyond one a piece."""
    piece, counts = channels.piece_of_node, []
    for side in (1, 0):
        is_end = np.zeros(channels.node_count, bool)
        is_end[channels.ends[rows, side]] = True
        is_end[channels.ends[:, 1 - side]] = False
        counts.append(int(is_end.sum() - np.count_nonzero(np.bincount(piece[is_end]))))
    return counts


def _shrinking(channels: Channels, size: Floats) -> tuple[int, int]:
    """How many lines are larger than all that they run into, and how many are smaller than one."""
    size, onward = size[channels.feature], np.full(channels.node_count, np.nan)
    np.fmax.at(onward, channels.ends[:, 0], size)
    step = onward[channels.ends[:, 1]] - size
    return int((step < 0).sum()), int((step > 0).sum())
