"""A river layer to channels: measured, in a plane, with routing columns applied if it has them."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....core.errors import InputError, counted
from ....runtime.arrays import Flags, Floats, Ints, Texts
from ....runtime.geodata import shapely
from ...flat_lines import FlatLines
from ...formats.table import Table
from ...log import ImportLog
from ...meanings.facets import Meant
from ...study.study import FOLLOW_FLOW
from ...tables.columns import Found
from ...tables.crs import Plane
from ...tables.lines import lines_in_plane
from ..barriers import column_for, habitats
from .attributes import Attributes, ask_for_habitat, read_attributes
from .channels import Channels
from .drainage import dead_ends
from .flow import turned, with_the_flow
from .noding import joined_by_geometry, without_duplicates
from .routing import GUESSED, read_routing, routed

_AT_THE_SEA = 1.0
"""Kilometres of river below the last line that are too few to ask about."""


@dataclass(frozen=True, eq=False)
class RiverLines:
    channels: Channels
    plane: Plane
    is_routed: bool
    habitat_in: float
    name: str
    said: Attributes
    end: Texts
    """By feature, where a river is that ends with it: at the "sea", "inland", "clipped", or ""."""
    fitness: Ints
    """By feature, how well it would do as a mouth. See `routing`."""
    aside: Channels
    """Lines that are left out, but whose barriers must not snap to another."""
    stumps: Ints
    """The nodes whose way down was left out. They are not mouths."""

    def without(self, rows: Flags) -> "RiverLines":
        """A river that loses only its last stretch ends where that began."""
        channels = self.channels
        ends, piece = np.setdiff1d(dead_ends(channels), self.stumps), channels.piece_of_node
        is_last = np.isin(channels.ends[:, 1], ends[np.bincount(piece[ends])[piece[ends]] == 1])
        stumps = np.union1d(self.stumps, channels.ends[rows & ~is_last, 0])
        return replace(self, channels=channels.take(~rows), stumps=stumps)


def read_lines(
    table: Table, found: Found, species: list[str], log: ImportLog, outlet: str | None
) -> RiverLines:
    """`outlet` is the rule that finds the mouths: "" for the usual one, None if they are named."""
    said = read_attributes(table, found, log)
    lines, feature, km, plane = lines_in_plane(table, log, "river")
    habitat = _habitat(
        table, found, species, np.bincount(feature, km, len(table.frame)).astype(float), log
    )
    tips = (flat := FlatLines.of(lines)).tips
    is_used = _usable(table, said.kind, feature, tips[:, 0], habitat.sum(axis=1), plane, log)

    # A fixed order, so that ties never depend on the order of the file's rows.
    part_habitat = habitat[feature] * _shares(feature, km)[:, None]
    keys = pa.table([*tips.reshape(-1, 4).T[::-1], km, -part_habitat.sum(axis=1)], list("abcdef"))
    order = pc.sort_indices(keys, [(key, "ascending") for key in "abcdef"]).to_numpy().astype(int)
    order = order[is_used[feature[order]]]
    names = table.texts(found.get("stream_name"))[feature]
    unjoined = np.arange(2 * len(lines)).reshape(-1, 2)
    reach = table.column(found.get("reach_id", found.get("line_id"))).keys[feature]
    aside = np.zeros(len(lines), bool)
    channels = Channels(
        flat, unjoined, km, part_habitat, names, unjoined.size, reach, feature, aside
    )
    is_told = np.isin(said.drawn.bases, ["given", "declared", "guessed"])
    is_told &= said.drawn.meanings != ""
    is_upstream = is_told & (said.drawn.meanings == "upstream")
    channels, fitness = turned(channels, is_upstream[feature]).take(order), None

    routing = read_routing(table, found, np.flatnonzero(is_used), log)
    if routing:
        channels, fitness = routed(channels, routing, plane, log)
    else:
        channels = without_duplicates(joined_by_geometry(channels, plane, log), plane, log)
    if fitness is None and outlet is not None and not is_told.any():
        channels = with_the_flow(channels, table, said, log, by_shape=outlet != FOLLOW_FLOW)

    is_coast = (said.kind.meanings == "coast")[feature]
    at_sea, goes_on = np.zeros((2, len(table.frame)), bool)
    if routing and fitness is not None:
        # A file that has a coast says by that which of its rivers reach the sea.
        at_sea = routing.says_last & (fitness > GUESSED) & ~is_coast.any()
        goes_on = routing.leads_out
    if is_coast.any():
        at_sea[feature[shapely.STRtree(lines).query(lines[is_coast], "dwithin", 1.0)[1]]] = True
    goes_on = np.where(np.isnan(said.km_to_sea), goes_on, said.km_to_sea > _AT_THE_SEA)
    end = np.select([said.end != "", at_sea, goes_on], [said.end, "sea", "clipped"], "")
    return RiverLines(
        channels,
        plane,
        is_routed=fitness is not None,
        habitat_in=float(habitat.sum()),
        name=table.name,
        said=said,
        end=end,
        fitness=np.full(len(end), GUESSED) if fitness is None else fitness,
        aside=channels.take(order[:0]),
        stumps=order[:0],
    )


def _habitat(table: Table, found: Found, species: list[str], km: Floats, log: ImportLog) -> Floats:
    habitat = habitats(table, found, species, log)
    by_length = [column_for(found, "habitat", name) is None for name in species]
    habitat[:, by_length] = km[:, None]
    if all(by_length):
        unit = log.settings.units or "km"
        log.assume(f"Habitat is the length of the river lines, in {unit}.")
        if not log.is_turned_off(table, "habitat"):
            ask_for_habitat(table, km, log)
    elif any(by_length):
        lacking = ", ".join(np.array(species)[by_length])
        message = f"{table.name} has no habitat column for {lacking}; km are used."
        log.note("species_habitat", message, stake=float(habitat[:, by_length].sum()))
    blank = np.isnan(habitat).any(axis=1)
    if blank.any():
        log.assume(f"A line with no habitat value counts as 0 ({blank.sum():,} of them).")
    return np.nan_to_num(habitat)


def _shares(feature: Ints, km: Floats) -> Floats:
    """Each part's share of its feature; equal shares if the feature has no length."""
    weight = np.where(np.bincount(feature, km)[feature] > 0, km, 1.0)
    return weight / np.bincount(feature, weight)[feature]


def _usable(
    table: Table,
    kind: Meant,
    feature: Ints,
    starts: Floats,
    habitat: Floats,
    plane: Plane,
    log: ImportLog,
) -> Flags:
    """Which features can be river. Reports the others."""
    is_coast, is_line = kind.meanings == "coast", np.bincount(feature, minlength=len(habitat)) > 0
    cause = np.select([~is_line, is_coast, kind.meanings == "not_stream"], [1, 2, 3])
    causes = np.array(["", "not a line", "coastline", "not a stream"], object)[cause]
    if cause.all():
        raise InputError(
            f"{table.name} holds no stream: its lines are coastline, or marked as none."
        )
    if is_coast.any():
        log.assume(f"Coastline is not habitat ({counted(is_coast.sum(), 'line')}).", "declared")
    spots = np.full((len(causes), 2), np.nan)
    parts = cause[feature] > 0
    if parts.any():
        spots[feature[parts]] = plane.lon_lat(starts[parts])
    for at in np.flatnonzero(cause):
        why = f" ({kind.causes[at]})" * (causes[at] == "not a stream")
        row = table.place(table.frame.index[at])
        message = f"{table.name}, {row} is {causes[at]}{why}, and is left out."
        stake = habitat[at] * (not is_coast[at] and kind.bases[at] != "given")
        log.note_at("line_left_out", message, spots[at], habitat=habitat[at], stake=stake)
    return np.asarray(cause == 0)
