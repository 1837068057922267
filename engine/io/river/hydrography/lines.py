"""A river layer to channels: measured, in a plane, with routing columns applied if it has them."""

from dataclasses import dataclass, replace

import numpy as np

from ....core.errors import InputError, counted
from ....runtime.arrays import Flags, Floats, Ints, Texts
from ...formats.table import Table
from ...log import ImportLog
from ...sources.rivers.kinds import COAST, OFF_NETWORK, OPEN_WATER, ends_of, kinds_of
from ...tables.columns import Found
from ...tables.crs import Plane
from ...tables.lines import keys_in, lines_in_plane
from ...tables.values import read_texts
from ..barriers import column_for, habitats
from .channels import Channels, end_points
from .drainage import dead_ends
from .noding import joined_by_geometry, without_duplicates
from .routing import GUESSED, read_routing, routed


@dataclass(frozen=True, eq=False)
class RiverLines:
    channels: Channels
    plane: Plane
    is_routed: bool
    habitat_in: float
    name: str
    kind: Texts
    """With the next two, by feature. See `sources.rivers.kinds`."""
    end: Texts
    fitness: Ints
    """How well it would do as a mouth. See `routing`."""
    aside: Channels
    """Lines that are left out, but whose barriers must not snap to another."""
    stumps: Ints
    """The nodes whose way down was left out. They are not mouths."""

    def without(self, rows: Flags) -> "RiverLines":
        """A river that loses only its last stretch ends where that began."""
        channels = self.channels
        ends, piece = np.setdiff1d(dead_ends(channels), self.stumps), channels.piece_of_node()
        is_last = np.isin(channels.ends[:, 1], ends[np.bincount(piece[ends])[piece[ends]] == 1])
        stumps = np.union1d(self.stumps, channels.ends[rows & ~is_last, 0])
        return replace(self, channels=channels.take(~rows), stumps=stumps)


def read_lines(table: Table, found: Found, species: list[str], log: ImportLog) -> RiverLines:
    lines, feature, km, plane = lines_in_plane(table, log, "river")
    habitat = _habitat(
        table, found, species, np.bincount(feature, km, len(table.frame)).astype(float), log
    )
    tips = end_points(lines)
    is_used = _usable(table, feature, tips[:, 0], habitat.sum(axis=1), plane, log)

    # A fixed order, so that ties never depend on the order of the file's rows.
    part_habitat = habitat[feature] * _shares(feature, km)[:, None]
    order = np.lexsort((-part_habitat.sum(axis=1), km, *tips.reshape(-1, 4).T))
    order = order[is_used[feature[order]]]
    names = read_texts(table, found.get("stream_name"))[feature]
    unjoined = np.arange(2 * len(lines)).reshape(-1, 2)
    reach = keys_in(table, found.get("reach_id", found.get("line_id")))[feature]
    channels = Channels(lines, unjoined, km, part_habitat, names, unjoined.size, reach, feature)
    channels, fitness, end = channels.take(order), None, ends_of(table)

    routing = read_routing(table, found, np.flatnonzero(is_used), log)
    if routing:
        channels, fitness = routed(channels, routing, plane, log)
    else:
        channels = without_duplicates(joined_by_geometry(channels, plane, log), plane, log)
    if routing and fitness is not None:
        end[(end == "") & routing.says_last & (fitness > GUESSED)] = OPEN_WATER
    return RiverLines(
        channels,
        plane,
        is_routed=fitness is not None,
        habitat_in=float(habitat.sum()),
        name=table.name,
        kind=kinds_of(table),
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
    table: Table, feature: Ints, starts: Floats, habitat: Floats, plane: Plane, log: ImportLog
) -> Flags:
    """Which features can be river. Reports the others."""
    causes = np.full(len(table.frame), "not a line", dtype=object)
    kinds = kinds_of(table)[feature]
    causes[feature] = np.where((kinds == COAST) | (kinds == OFF_NETWORK), kinds, "")
    if (causes != "").all():
        raise InputError(f"{table.name} holds nothing but coastline.")
    if (causes == COAST).any():
        log.assume(f"Coastline is not habitat ({counted((causes == COAST).sum(), 'line')}).")
    spots = np.full((len(causes), 2), np.nan)
    parts = causes[feature] != ""
    if parts.any():
        spots[feature[parts]] = plane.lon_lat(starts[parts])
    for at in np.flatnonzero(causes != ""):
        message = (
            f"{table.name}, {table.place(table.frame.index[at])} is {causes[at]}, and is left out."
        )
        stake = habitat[at] * (causes[at] != COAST)
        log.note_at("line_left_out", message, spots[at], habitat=habitat[at], stake=stake)
    return np.asarray(causes == "")
