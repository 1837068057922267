"""A river from a barrier table, in which each row names the one below it."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..river.network import River
from .assembly import Import
from .barriers import column_for, habitats, joined, read_barriers
from .columns import Found
from .crs import degrees_as_metres, fits_degrees
from .links import downstream_rows
from .points import has_points, lon_lat_of, read_points
from .table import Reading, Table


def river_from_table(job: Import) -> River:
    reading = job.reading
    for table, found in job.tables:
        job.columns.require(table, found, ("id", "downstream_id", "habitat", "passability"))
        if "downstream_id" not in found and has_points(table, found):
            reading.faults.add(table.name, "if these are points on a map, add the --rivers lines.")
    job.open_actions()
    parts = [
        read_barriers(table, found, job.species, _lon_lat(table, found, reading), reading)
        for table, found in job.tables
    ]
    barriers = joined(parts)
    habitat = np.concatenate(
        [habitat_of(t, found, job.species, reading) for t, found in job.tables]
    )
    downstream = downstream_rows(job.tables, barriers.id, reading)
    reading.faults.raise_any()
    listed = job.listed_actions(barriers, set())
    barriers = job.with_defaults(barriers)
    actions = job.actions(barriers, listed)
    return job.river(barriers, actions, downstream, habitat, habitat_in=float(habitat.sum()))


def habitat_of(table: Table, found: Found, species: list[str], reading: Reading) -> Floats:
    habitat = habitats(table, found, species, reading)
    for at, kind in np.argwhere(np.isnan(habitat)):
        _, column = column_for(found, "habitat", species[kind]) or ("", "")
        reading.fault(
            table, table.frame.index[at], column, "it has no value. Write 0 for no habitat."
        )
    return habitat


def _lon_lat(table: Table, found: Found, reading: Reading) -> Floats:
    """Coordinates only draw a table, so ones that cannot be placed cost the map, not the answer."""
    nowhere = np.full((len(table.frame), 2), np.nan)
    if not has_points(table, found):
        return nowhere
    try:
        xy, crs = read_points(table, found, reading)
        if crs.is_projected and fits_degrees(xy):
            raise degrees_as_metres(table, crs)
    except InputError as fault:
        if reading.faults:
            return nowhere
        reading.note("doubt", f"{fault} Until then, the river is drawn without a map.")
        return nowhere
    return lon_lat_of(xy, crs)
