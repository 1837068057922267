"""Lines that name their nodes, checked against how they are drawn."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.reading.questions import WORTH_ASKING
from .....core.remedies import change_setting, name_column
from .....runtime.arrays import Flags, Floats, Ints, Shapes
from .....runtime.geodata import shapely
from .....runtime.graphs import components
from ....river.hydrography.channels import end_points
from ....river.hydrography.noding import TOUCHING, spot_numbers
from ....tables.crs import Plane
from ....tables.roles import plain
from ...assembly import NetworkImport, Sheet
from ...nodes import numbered_ends
from ..tags import is_connector
from .network import RoadLines

_ONE_JUNCTION = 30.0
"""Metres within which the ends that share an id are in one place."""


def by_node_ids(
    job: NetworkImport, sheet: Sheet, lines: Shapes, row: Ints, plane: Plane, direction: Floats
) -> RoadLines:
    """Where an undirected graph's one-way road is turned round, `direction` changes in place."""
    is_blank = np.c_[sheet.keys("from"), sheet.keys("to")] == ""
    for role, blank in zip(("from", "to"), is_blank.T, strict=True):
        if blank.any():
            names = [f"{role} end of {sheet.where(at)}" for at in np.flatnonzero(blank)]
            keys = sheet.keys(role)
            keys[blank] = names
            sheet.fill(role, keys)
    ends, ids = numbered_ends(sheet, job.undriven_nodes)
    xy, part = shapely.get_coordinates(lines, return_index=True)
    lines = np.asarray(shapely.linestrings(xy, indices=row[part]))
    roads = RoadLines(ends, lines, np.arange(len(sheet)), np.ones(len(sheet)), plane, ids)
    return _as_drawn(sheet, _facing_their_nodes(sheet, roads, direction), is_blank.ravel())


def _facing_their_nodes(sheet: Sheet, roads: RoadLines, direction: Floats) -> RoadLines:
    """A line that is drawn from its `to` node to its `from` node is turned round.

    An undirected graph's u and v are in no order, so there a one-way road runs as drawn.
    """
    tips = spot_numbers(end_points(roads.lines).reshape(-1, 2)).reshape(-1, 2)
    claims = roads.ends[:, :, None] * (tips.max() + 1) + tips[:, None, :]
    _, claim, count = np.unique(claims.ravel(), return_inverse=True, return_counts=True)
    votes = count[claim].reshape(-1, 2, 2)
    is_turned = votes[:, 0, 1] + votes[:, 1, 0] > votes[:, 0, 0] + votes[:, 1, 1]
    against = np.flatnonzero(is_turned & (direction != 0))
    start, end = sheet.found["from"], sheet.found["to"]
    if len(against) and (plain(start), plain(end)) == ("u", "v"):
        direction[against] *= -1
        sheet.log.assume("One-way roads run as they are drawn, whichever end is u.")
    elif len(against):
        sheet.log.note(
            "drawn_against",
            f'One-way roads that are drawn from "{end}" to "{start}" follow those columns, and not '
            f"the drawing ({counted(len(against), 'road')}, such as {sheet.where(against[0])}).",
            name_column("Go by the drawing alone", "from", "to", column="", file=sheet.table.name),
            share=max(len(against) / len(sheet), WORTH_ASKING),
            chance=0.3,
        )
    return replace(roads, lines=np.where(is_turned, shapely.reverse(roads.lines), roads.lines))


def _as_drawn(sheet: Sheet, roads: RoadLines, is_blank: Flags) -> RoadLines:
    """An end with no id, or far from the others with its id, joins the ends that it touches."""
    log, node, xy = sheet.log, roads.ends.ravel(), end_points(roads.lines).reshape(-1, 2)
    spot, points = spot_numbers(xy), shapely.points(xy)
    votes = pd.Series(spot).groupby([node, spot]).transform("size")
    home = xy[votes.groupby(node).transform("idxmax").to_numpy()]
    # Either end will do, since a line may still face the wrong way.
    off = [
        np.hypot(*(tips - home).T) for tips in (xy, xy.reshape(-1, 2, 2)[:, ::-1].reshape(-1, 2))
    ]
    is_astray = (np.minimum(*off) > _ONE_JUNCTION) & ~is_connector(sheet).repeat(2)
    is_loose = is_blank | (is_astray & (not log.settings.trust_node_ids))
    pairs = shapely.STRtree(points).query(points, "dwithin", max(log.settings.gap, TOUCHING)).T
    place, first = components(pairs, len(node)), len(roads.node_ids)
    there = pd.Series(node).mask(is_loose).groupby(place).transform("first").to_numpy()
    new = first + pd.factorize(np.where(is_loose & np.isnan(there), place, np.nan))[0]
    joined = np.where(is_loose, np.where(np.isnan(there), new, there), node).astype(np.int64)
    is_unjoined = pd.Series(joined).groupby(place).transform("nunique").to_numpy() > 1
    is_unjoined &= np.bincount(joined)[joined] == 1
    _report(sheet, roads, is_loose & ~is_blank, is_unjoined)
    if is_blank.any():
        ends = counted(is_blank.sum(), "end")
        log.assume(
            f"A road's end with no node id joins those that it touches ({ends}).", "measured"
        )
    return replace(roads, ends=joined.reshape(-1, 2))


def _report(sheet: Sheet, roads: RoadLines, is_astray: Flags, is_unjoined: Flags) -> None:
    """The flags are for each end of each line."""
    file, said = sheet.table.name, []
    if is_astray.any():
        ids = roads.node_ids[pd.unique(roads.ends.ravel()[is_astray])]
        said.append(
            f"{counted(len(ids), 'node id stands', 'node ids stand')} in two places, such as "
            f'"{ids[0]}". There the drawing decides'
        )
    if is_unjoined.any() and not sheet.log.settings.trust_node_ids:
        said.append(
            f"{counted(is_unjoined.sum(), 'dead end touches', 'dead ends touch')} a node with "
            f"another id, such as {sheet.where(is_unjoined.argmax() // 2)}. There the ids decide"
        )
    if said:
        sheet.log.note(
            "node_ids",
            f"In {file}, the node ids and the drawing disagree: {'. And '.join(said)}.",
            name_column("Go by the drawing alone", "from", "to", column="", file=file),
            change_setting("Go by the ids alone", "trust_node_ids", "true"),
            file=file,
            rows=int((is_astray | is_unjoined).sum()),
            share=max(float((is_astray | is_unjoined).mean()), WORTH_ASKING),
            chance=0.2,
        )
