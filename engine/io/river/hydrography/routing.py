"""Routing columns, as NHDPlus and HydroRIVERS give them, checked against the drawing."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....core.cells.spellings import MISSING_WORDS
from ....core.errors import counted
from ....runtime.arrays import Flags, Ints
from ...formats.table import Table
from ...log import ImportLog
from ...tables.columns import Found
from ...tables.crs import Plane
from .channels import Channels
from .direction import Reaches, reaches_of
from .drainage import dead_ends
from .flow import turned
from .junctions import Junctions
from .noding import joined_by_geometry, without_duplicates

_ROUTING_ROLES: list[tuple[str, str]] = [("from_node", "to_node"), ("line_id", "next_down")]
_NO_NUMBER = (-1, -9998, -9999)
_NO_NODE = {*MISSING_WORDS, *map(str, _NO_NUMBER)}

UNROUTED, GUESSED, LEADS_ON, LAST = range(4)
"""How well a line that ends in nothing would do as a mouth: it has no ids; its direction is a
guess; its ids name a line below it; they name none."""


@dataclass(frozen=True, eq=False)
class Routing:
    ids: Ints
    """Each feature's upper and lower id, −1 where it has none."""
    by_nodes: bool
    columns: str

    @property
    def says_last(self) -> Flags:
        """The features that name no next line at all, as opposed to one outside the file."""
        return (self.ids[:, 0] >= 0) & (self.ids[:, 1] < 0) & (not self.by_nodes)

    @property
    def leads_out(self) -> Flags:
        """The features whose next line is not in the file."""
        is_named = (self.ids[:, 1] >= 0) & (not self.by_nodes)
        return is_named & ~np.isin(self.ids[:, 1], self.ids[:, 0])


def read_routing(table: Table, found: Found, kept: Ints, log: ImportLog) -> Routing | None:
    """None if there are no routing columns to speak of, among the kept features."""
    roles = next((pair for pair in _ROUTING_ROLES if set(pair) <= set(found)), None)
    if roles is None:
        return None
    ids, is_zero = _numbered(table, [found[role] for role in roles])
    columns, by_nodes = " and ".join(found[role] for role in roles), roles[0] == "from_node"
    if (ids[kept, 0] < 0).mean() > 0.5 or (ids[kept, 0] == ids[kept, 1]).mean() > 0.5:
        log.note(
            "empty_routing",
            f"{table.name}: {columns} are mostly empty, so were not used.",
            stake=0.0,
        )
        return None
    # 0 means "none", unless a line is called 0 and the file has another way to say none.
    if by_nodes or not (is_zero[:, 0].any() and (ids[:, 1] < 0).any()):
        ids[is_zero] = -1
    ids[ids[:, 0] == ids[:, 1], 1] = -1
    return Routing(ids, by_nodes, columns)


def _numbered(table: Table, columns: list[str]) -> tuple[Ints, Flags]:
    """The two columns' ids as numbers from 0 up, or −1, and which of them are written as 0."""
    cells = table.frame[columns]
    if all(kind.kind in "iuf" for kind in cells.dtypes) and not (cells.abs() > 2**53).any(
        axis=None
    ):
        values = cells.to_numpy(float, na_value=np.nan)
        values = np.where(np.isin(values, _NO_NUMBER), np.nan, values)
        return pd.factorize(values.ravel())[0].reshape(-1, 2), values == 0
    keys = np.column_stack([table.column(column).keys for column in columns])
    numbers, names = pd.factorize(keys.ravel())
    numbers[np.array([name.casefold() in _NO_NODE for name in names], bool)[numbers]] = -1
    return numbers.reshape(-1, 2), keys == "0"


def routed(
    drawn: Channels, routing: Routing, plane: Plane, log: ImportLog
) -> tuple[Channels, Ints | None]:
    """The lines joined and pointing downstream, and how well each feature would do as a mouth.

    If the ids do not fit the drawing at all, the lines are joined as drawn, and there is no rating.
    """
    count = len(routing.ids)
    is_multipart = np.bincount(drawn.feature, minlength=count) > 1
    joined = joined_by_geometry(drawn, plane, log, routing.ids[drawn.feature])
    channels = without_duplicates(joined, plane, log)
    before, after = (np.bincount(each.feature, minlength=count) for each in (joined, channels))
    ids = routing.ids[channels.feature]
    reaches = reaches_of(channels, ids, is_multipart & (after < before))
    leads_on = (ids[:, 1] >= 0) & np.isin(ids[:, 1], ids[:, 0])
    named, wrong = (
        len(np.unique(reaches.number[rows])) for rows in (leads_on, leads_on & reaches.is_misplaced)
    )
    if wrong > max(10, named / 2):
        message = (
            f"The columns {routing.columns} disagree with the drawing for {wrong:,} of {named:,} "
            "reaches, so they seem stale. Lines are joined as they are drawn."
        )
        log.note(
            "stale_routing", message, stake=float(channels.habitat[reaches.is_misplaced].sum())
        )
        return channels, None
    log.assume(
        f"Lines are joined by the columns {routing.columns}, checked against the drawing.",
        "measured",
    )
    is_dissolved = is_multipart[channels.feature]
    junctions = Junctions(ids, reaches, is_dissolved, routing.by_nodes, plane, log)
    is_backwards = reaches.is_backwards & ~_better_as_drawn(channels, reaches, is_dissolved)
    if count_turned := is_backwards.sum():
        message = f"The routing turns round {counted(count_turned, 'line')} drawn against the flow."
        log.note("reading", message, stake=0.0)
    channels = junctions.bridged(junctions.parted(turned(channels, is_backwards)))
    # Numbered as they come in the fixed order of lines.
    numbers, distinct = pd.factorize(channels.ends.ravel())
    channels = replace(channels, ends=numbers.reshape(-1, 2), node_count=len(distinct))

    fitness = np.full(count, LAST)
    causes = [ids.max(axis=1) < 0, ~reaches.is_sure, leads_on]
    np.minimum.at(fitness, channels.feature, np.select(causes, [UNROUTED, GUESSED, LEADS_ON], LAST))
    return channels, fitness


def _better_as_drawn(channels: Channels, reaches: Reaches, is_dissolved: Flags) -> Flags:
    """A dissolved feature keeps one part's ids, which can turn the other parts the wrong way.

    That shows as more dead ends in its piece than the drawing has.
    """
    if not (is_dissolved.any() and reaches.is_backwards.any()):
        return np.zeros(len(channels), bool)
    piece = channels.piece_of_node
    turned = np.where(reaches.is_backwards[:, None], channels.ends[:, ::-1], channels.ends)
    as_drawn, as_turned = (
        np.bincount(piece[dead_ends(replace(channels, ends=ends))], minlength=len(piece))
        for ends in (channels.ends, turned)
    )
    of_line = piece[channels.ends[:, 0]]
    is_better = (as_drawn > 0) & (as_drawn < as_turned)
    return np.isin(of_line, of_line[is_dissolved]) & is_better[of_line]
