"""A river's lines as a network with mouths, before any barrier is placed on it."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...runtime.arrays import Floats, Ints
from ...runtime.progress import silent
from ..derived.gradients import Course
from ..formats.opening import read_table
from ..formats.table import Table
from ..importing import start_import
from ..projects.contents import state_of
from ..sources.rivers.waterways import recognised_by_values
from ..stages import Stages
from ..study.study import Source, Study
from ..tables.columns import Found
from ..tables.crs import LON_LAT
from ..tables.points import read_points
from ..tables.roles import LINE_ROLES
from .assembly import RiverImport
from .dead_ends import by_flow
from .gaps import with_gaps_joined
from .hydrography.artificial import without_artificial
from .hydrography.channels import Channels
from .hydrography.lines import RiverLines, read_lines
from .hydrography.mouths import at_outlets
from .hydrography.snapping import in_plane
from .line_corrections import marked_mouths, with_joins, without_dropped

_OF_BARRIERS = {"snap", "words", "same_structure", "estimate_costs", "fix_waterfalls", "dam_types"}
_OF_BARRIERS |= {
    "barriers_from_roads",
    "unknown_dam",
    "unknown_other",
    "unknown_waterfall",
    "height_unit",
    "height_column",
}
"""Settings on which the joining of lines does not depend."""


def open_lines(job: RiverImport, rivers: Source) -> tuple[Table, Found]:
    table = recognised_by_values(job.table(rivers, "rivers"), job.log)
    if table.profile and not len(table.frame):
        raise InputError(f"{table.name}, read as {table.profile.name}, has no river or stream.")
    return table, job.columns.find(table, LINE_ROLES)


def joined_lines(job: RiverImport, table: Table, found: Found) -> RiverLines:
    """The slowest stage, which no answer about the barriers repeats."""
    study, log = job.study, job.log
    corrections = tuple(each for each in study.corrections if not each.id)
    others = {name for table, _ in job.tables for name in (table.name, table.source.path.name)}
    others -= {table.name, table.source.path.name}
    settings = {k: v for k, v in study.settings.changed().items() if k not in _OF_BARRIERS}
    if corrections:
        settings["snap"] = study.settings.snap
    is_named = not isinstance(study.outlet, str | None) or any(c.do == "mouth" for c in corrections)
    outlet = None if is_named else str(study.outlet or "")
    inputs = (
        *(outlet, table.profile, sorted(log.turned_off)),
        *(table.source, state_of(table.source), found, job.species, settings, corrections),
        *(study.skip.get("lines"), study.joins, study.formulas, dict(log.habitat_units)),
        [state_of(join.source) for join in study.joins],
        [each for each in log.meanings if each.file not in others],
    )

    def work() -> RiverLines:
        lines = with_joins(read_lines(table, found, job.species, log, outlet), corrections, log)
        return without_artificial(without_dropped(lines, corrections, log), log)

    return job.stages.once("lines", inputs, log, work)


def find_mouths(job: RiverImport, lines: RiverLines) -> tuple[Channels, Ints]:
    """All lines that a barrier may stand on, and the nodes at which fish enter."""
    outlet, log = job.study.outlet, job.log
    points = marked_mouths(lines, job.study.corrections, log)
    if not (len(points) or outlet is None or isinstance(outlet, str)):
        if isinstance(outlet, Source):
            points = _points_in(job, outlet, lines)
        else:
            points = lines.plane.project(np.array(outlet), LON_LAT)

    def work() -> tuple[Channels, Ints]:
        if not len(points) and (outlet is None or isinstance(outlet, str)):
            kept, mouths = by_flow(lines, outlet, log)
            return kept.channels.with_aside(kept.aside), mouths
        channels, mouths = at_outlets(with_gaps_joined(lines, points, log), points, log)
        return channels.with_aside(lines.aside), mouths

    # The lines rest on every other setting that this does.
    inputs = (outlet, len(points) and log.settings.snap)
    return job.stages.once("mouths", inputs, log, work, lines, points)


def course_of(study: Study, table: Table, stages: Stages) -> Course:
    """The network that a layer's rows make, before the formulas and conditions that need it.

    It says nothing: the import itself reports on the lines.
    """
    job = RiverImport(**vars(start_import(replace(study, joins=(), formulas={}), silent)))

    def work() -> Course:
        kept = recognised_by_values(job.columns.skipping.without_skipped(table, "rivers"), job.log)
        found = job.columns.find(kept, LINE_ROLES)
        found = {role: name for role, name in found.items() if not role.startswith("habitat")}
        channels, mouths = find_mouths(job, joined_lines(job, kept, found))
        row = table.frame.index.get_indexer(kept.frame.index)
        return Course.of(replace(channels, feature=row[channels.feature]), mouths)

    outlet = state_of(study.outlet) if isinstance(study.outlet, Source) else None
    files = [state_of(each) for each in (table.source, *(join.source for join in study.joins))]
    inputs = (study, files, outlet, table.frame.columns.tolist(), len(table.frame))
    return stages.once("course", inputs, job.log, work)


def _points_in(job: RiverImport, outlets: Source, lines: RiverLines) -> Floats:
    table = read_table(outlets, job.log, wanted="Point")
    xy, crs = read_points(table, job.columns.find(table, ("lon", "lat")), job.log)
    job.log.faults.raise_any()
    points = in_plane(table, xy, crs, lines.channels.flat, lines.plane)
    if not len(points) or np.isnan(points).any():
        raise InputError(f"{table.name} must hold a point for every outlet, and no empty ones.")
    return points
