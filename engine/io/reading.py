"""From files to a checked river."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress, silent
from ..river.network import River
from .assembly import Import
from .barriers import one_row_per_crossing
from .columns import Columns
from .formats import read_table
from .from_table import river_from_table
from .roles import BARRIER_ROLES, TABLE_ROLES
from .settings import settings_from
from .study import (
    FOLLOW_FLOW,
    Outlet,
    Study,
    column_map,
    outlet_points,
    source_at,
    species_weights,
)
from .study_file import read_study
from .table import Reading

File = str | PathLike[str]


def read_river(
    study: File | None = None,
    *,
    rivers: File | None = None,
    barriers: File | Sequence[File] = (),
    actions: File | None = None,
    outlet: File | Sequence[float] | Sequence[Sequence[float]] | None = None,
    snap: float | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    species: Mapping[str, float] | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> River:
    """Read a study file, a barrier table, or river lines with barrier points.

    A file may be written "FILE::LAYER". `outlet` is a file, (lon, lat), a list of those, or "flow".
    `columns` maps roles to column names, `species` names to weights. Arguments override the study
    file. What was assumed or left out is in the river's `report`.

    Raises InputError, listing every fault found.
    """
    given = study_from(
        study,
        rivers=rivers,
        barriers=barriers,
        actions=actions,
        outlet=outlet,
        columns=columns or {},
        species=species or {},
        settings={**(settings or {}), **({} if snap is None else {"snap": snap})},
    )
    return import_study(given, progress)


def study_from(
    file: File | None,
    *,
    rivers: File | None,
    barriers: File | Sequence[File],
    actions: File | None,
    outlet: Any,
    columns: Mapping[str, str | Sequence[str]],
    species: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> Study:
    base = read_study(Path(file)) if file else Study()
    listed = [barriers] if isinstance(barriers, str | PathLike) else barriers
    return replace(
        base,
        rivers=source_at(rivers) if rivers else base.rivers,
        barriers=tuple(map(source_at, listed)) or base.barriers,
        actions=source_at(actions) if actions else base.actions,
        outlet=base.outlet if outlet is None else _outlet(outlet),
        columns={**base.columns, **column_map(columns)},
        species=species_weights({**base.species, **species}),
        settings=settings_from({**base.settings.changed(), **settings}),
    )


def _outlet(given: Any) -> Outlet:
    if isinstance(given, str | PathLike):
        return FOLLOW_FLOW if given == FOLLOW_FLOW else source_at(given)
    return outlet_points(given)


def import_study(study: Study, progress: Progress = silent) -> River:
    if not study.barriers and not study.rivers:
        raise InputError("There is nothing to read. Give a barrier table, or rivers and barriers.")
    if study.outlet and not study.rivers:
        raise InputError("An outlet needs river lines. In a table, a mouth has no downstream_id.")
    progress("Reading the files", 0.0)
    reading = Reading(study.settings)
    job = Import(study, reading, Columns(study, reading), [])
    for source in study.barriers:
        table = one_row_per_crossing(read_table(source, reading, wanted="Point"), reading)
        if not len(table.frame) and not study.rivers:
            raise InputError(f"{table.name} has a header but no rows.")
        roles = BARRIER_ROLES if study.rivers else TABLE_ROLES
        if table.geometry is not None:
            roles = tuple(role for role in roles if role not in ("lon", "lat"))
        job.tables.append((table, job.columns.find(table, roles)))
    if not study.rivers:
        return river_from_table(job)
    from .from_map import river_from_map  # SciPy is slow to import, and tables do not need it.

    return river_from_map(job, study.rivers, progress)
