"""From files to a checked river."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress, silent
from ..river.network import River, with_weights
from .assembly import Import
from .barriers import one_row_per_crossing
from .columns import Columns
from .formats import read_table
from .from_table import river_from_table
from .optipass import is_optipass, river_from_optipass
from .roles import BARRIER_ROLES, TABLE_ROLES
from .settings import settings_from
from .study import (
    Study,
    column_map,
    outlet_from,
    source_at,
    species_weights,
)
from .study_file import read_study
from .table import Reading, Table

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
    weights: Sequence[float] | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> River:
    """Read a study file, a barrier table, or river lines with barrier points.

    A file may be written "FILE::LAYER". `outlet` is a file, (lon, lat), a list of those, or "flow".
    `columns` maps roles to column names, `species` names to weights; `weights` gives them in
    order instead, as suits an OptiPass file. Arguments override the study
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
    river = import_study(given, progress)
    return river if weights is None else with_weights(river, weights)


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
    if file and Path(file).is_dir():
        file = Path(file) / "study.toml"
    base = read_study(Path(file)) if file else Study()
    listed = [barriers] if isinstance(barriers, str | PathLike) else barriers
    return replace(
        base,
        rivers=source_at(rivers) if rivers else base.rivers,
        barriers=tuple(map(source_at, listed)) or base.barriers,
        actions=source_at(actions) if actions else base.actions,
        outlet=outlet_from(outlet) or base.outlet,
        columns={**base.columns, **column_map(columns)},
        species=species_weights({**base.species, **species}),
        settings=settings_from({**base.settings.changed(), **settings}),
    )


def import_study(
    study: Study, progress: Progress = silent, *, optipass: Table | None = None
) -> River:
    """`optipass` is the study's table, if it is to be read as OptiPass's whatever its header."""
    if not study.barriers and not study.rivers:
        raise InputError("There is nothing to read. Give a barrier table, or rivers and barriers.")
    if study.outlet and not study.rivers:
        raise InputError("An outlet needs river lines. In a table, a mouth has no downstream_id.")
    progress("Reading the files", 0.0)
    reading = Reading(study.settings)
    job = Import(study, reading, Columns(study, reading), [])
    if optipass:
        return river_from_optipass(job, optipass)
    for source in study.barriers:
        table = one_row_per_crossing(read_table(source, reading, wanted="Point"), reading)
        if not len(table.frame) and not study.rivers:
            raise InputError(f"{table.name} has a header but no rows.")
        if not study.rivers and is_optipass(table):
            return river_from_optipass(job, table)
        roles = BARRIER_ROLES if study.rivers else TABLE_ROLES
        if table.geometry is not None:
            roles = tuple(role for role in roles if role not in ("lon", "lat"))
        job.tables.append((table, job.columns.find(table, roles)))
    if not study.rivers:
        return river_from_table(job)
    from .from_map import river_from_map  # SciPy is slow to import, and tables do not need it.

    return river_from_map(job, study.rivers, progress)
