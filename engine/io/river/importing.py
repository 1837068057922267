"""Reading a river by whichever way its files call for."""

from dataclasses import replace

from ...core.errors import InputError
from ...river.model.river import River
from ..formats.table import Table
from ..importing import Import
from ..sources.barriers.openstreetmap import barriers_of
from ..sources.optipass import is_optipass, river_from_optipass
from ..study.study import Study
from ..tables.columns import Found, candidates
from ..tables.roles import BARRIER_ROLES, TABLE_ROLES
from .assembly import RiverImport
from .barriers import aliases_for
from .from_map import river_from_map
from .from_table import river_from_table
from .inventory.shapes import as_points
from .inventory.status import removal_columns


def river_from(start: Import, *, optipass: Table | None = None) -> River:
    """`optipass` is the study's table, if it is to be read as OptiPass's whatever its header."""
    study, job = start.study, RiverImport(**vars(start))
    tables = [] if optipass else [job.table(each, "barriers") for each in study.barriers]
    if study.osm and (study.rivers or study.osm).path == study.osm.path:
        lines = study.rivers or replace(study.osm, layer="lines")
        needs_none = optipass or any(_is_linked(table, study) for table in tables)
        study = job.study = replace(study, rivers=None if needs_none else lines)
    if study.settings.barriers_from_roads and not (study.rivers and "roads" in study.uses()):
        raise InputError("Barriers from roads need river lines and roads, or else an extract.")
    if study.osm and not study.barriers and not optipass:
        mapped = barriers_of(job, study.osm, lambda: job.crossings)
        if len(mapped.frame):
            job.mapped, tables = mapped, [mapped]
    if study.outlet and not study.rivers:
        raise InputError("An outlet needs river lines. In a table, a mouth has no downstream_id.")
    if study.natural_barriers and not study.rivers:
        raise InputError("Natural barriers need river lines. In a table, list each as a waterfall.")
    if optipass:
        return river_from_optipass(job, optipass)
    for table in tables:
        if not len(table.frame) and not study.rivers:
            raise InputError(f"{table.name} has a header but no rows.")
        if not study.rivers and is_optipass(table):
            return river_from_optipass(job, table)
        job.tables.append((table if study.rivers else as_points(table), _columns(job, table)))
    return river_from_map(job, study.rivers) if study.rivers else river_from_table(job)


def _is_linked(table: Table, study: Study) -> bool:
    """Whether its rows name the barriers below them, so that it needs no lines."""
    named = {**study.columns, **table.source.columns}.get("downstream_id")
    return bool(candidates(table.frame, "downstream_id") if named is None else named)


def _columns(job: RiverImport, table: Table) -> Found:
    roles = BARRIER_ROLES if job.study.rivers else TABLE_ROLES
    if table.geometry is not None:
        roles = tuple(role for role in roles if role not in ("lon", "lat"))
    found = job.columns.find(table, roles, aliases=aliases_for(table))
    # A mapping that is meant for the lines can fit a barrier's own name too.
    if "stream_name" not in table.source.columns and found.get("stream_name") == found.get("name"):
        found.pop("stream_name", None)
    job.log.roles |= {(table.name, name): "status" for name in removal_columns(table)}
    return found
