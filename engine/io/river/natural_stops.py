"""Where fish stop by nature: at the foot of the lines that meet the user's conditions."""

from dataclasses import replace

import numpy as np

from ...core.cells.frames import with_marks
from ...core.conditions import Condition
from ...core.errors import InputError, counted, quoted
from ...core.remedies import Remedy
from ...river.model.river import River
from ...river.out_of_reach import StoppedStreams
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.graphs import components, shortest_ways
from ..formats.table import Table
from .assembly import RiverImport
from .hydrography.channels import Channels


def stopping_features(job: RiverImport, table: Table) -> Flags:
    """By row of the lines' table and by species, whether fish stop at its foot."""
    log, stops = job.log, np.zeros((len(table.frame), len(job.species)), bool)
    for text in job.study.natural_barriers:
        species, condition = _read(text, table, job.species)
        marks = {name: table.column(name, log.settings.decimal).mark for name in condition.columns}
        meets = condition.rows(with_marks(table.frame, marks))
        stops[np.ix_(meets, np.isin(job.species, species or job.species))] = True
        said = f"{species or 'All fish'} stop at the foot of lines where {condition.text}"
        log.assume(f"{said} ({counted(meets.sum(), 'line')}), and nothing fixes that.", "given")
        if not meets.any():
            seen = condition.values_seen(table.frame)
            log.note("no_natural_barrier", f"No line of {table.name} has {condition.text}. {seen}")
        for name in condition.columns:
            log.roles.setdefault((table.name, name), "formula")
            if blank := (table.column(name).is_no_data | (table.texts(name) == ""))[~meets].sum():
                log.assume(f'"{name}" is unknown on {counted(blank, "line")}, which stop no fish.')
    return stops


def _read(text: str, table: Table, species: list[str]) -> tuple[str, Condition]:
    """From CONDITION or SPECIES: CONDITION. A column's name may hold a colon too."""
    name, colon, rest = (part.strip() for part in text.partition(":"))
    if colon and name in species:
        return name, Condition.read(rest, table.frame)
    try:
        return "", Condition.read(text, table.frame)
    except InputError:
        if not (colon and name.replace(" ", "_").isidentifier()):
            raise
    raise InputError(
        f'"{text}" is for the species "{name}", and the study has only {quoted(species)}.',
        Remedy("Add it", "species", (name,), ""),
    )


def up_to_the_stops(
    job: RiverImport, channels: Channels, mouths: Ints, stops: Flags
) -> tuple[Channels, Flags]:
    """The lines with habitat only where fish can get, and by line and species where that is."""
    is_open = np.ones_like(channels.habitat, bool)
    if not stops.any():
        return channels, is_open
    for species, is_stop in enumerate(stops[channels.feature].T):
        piece = components(channels.ends[~is_stop], channels.node_count)
        is_open[:, species] = ~is_stop & np.isin(piece[channels.ends[:, 0]], piece[mouths])
    log, is_shut = job.log, ~is_open.any(axis=1)
    for name, is_barred in zip(job.species, ~is_open.T, strict=True):
        if _joins_open_lines(channels, is_barred & ~is_shut, ~is_barred):
            log.assume(
                f"A side channel that stops {name} is open to another species. All species share "
                f"one network, so {name} too are taken to get round any barrier by it."
            )
    km = log.lengths.km(channels.km[~is_open.all(axis=1)].sum())
    whom = "fish" if (is_open == is_open[:, :1]).all() else "one species or more"
    message = f"{km} of river lies beyond natural barriers, out of reach of {whom}."
    log.note("skipped", message, habitat=float(channels.habitat[~is_open].sum()), stake=0.0)
    log.assume(f"{message} It is no habitat for resident fish either.", "given")
    # A steep side channel is no way round a dam, so every loop through shut lines is opened.
    length = channels.km + 1e-9 + is_shut * (1 + channels.km.sum())
    distance, arrives_by, _ = shortest_ways(channels.ends, length, channels.node_count, mouths)
    spare = np.setdiff1d(np.flatnonzero(is_shut), arrives_by)
    ends, count = channels.ends.copy(), channels.node_count
    ends[spare, distance[ends[spare]].argmax(axis=1)] = count + np.arange(len(spare))
    habitat = channels.habitat * is_open
    return replace(channels, ends=ends, node_count=count + len(spare), habitat=habitat), is_open


def _joins_open_lines(channels: Channels, is_barred: Flags, is_open: Flags) -> bool:
    piece = components(channels.ends[is_barred], channels.node_count)
    return bool(np.bincount(piece[np.unique(channels.ends[is_open])]).max(initial=0) > 1)


def with_stops(river: River, is_open: Flags, habitat: Floats, habitat_in: float) -> River:
    """`habitat` is by line and species, before the stops. It and its sum are in the files' unit."""
    if is_open.all():
        return river
    beyond = habitat * ~is_open * river.report.habitat_in / (habitat_in or 1)
    streams = StoppedStreams(**vars(river.streams), is_open=is_open, habitat_beyond=beyond)
    return replace(river, streams=streams)
