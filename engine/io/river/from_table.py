"""A river from a barrier table, in which each row names the one below it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.errors import InputError
from ...core.remedies import add_file
from ...river.model.river import MOUTH, River
from ...runtime.arrays import Floats, Ints
from ..formats.table import Table
from ..log import ImportLog
from ..tables.amounts import habitat_unit
from ..tables.columns import Found
from ..tables.points import has_points, longitudes_offered, read_lon_lat
from ..tables.values import read_ids
from .assembly import FoundTables, RiverImport
from .barriers import Barriers, column_for, habitats, joined, open_rows
from .links import downstream_rows, nearest_kept


def river_from_table(job: RiverImport) -> River:
    log = job.log
    for table, found in job.tables:
        job.columns.require(table, found, ("id", "downstream_id", "habitat"))
        if "downstream_id" not in found and has_points(table, found):
            log.faults.add(
                table.name,
                "these may be points on a map.",
                add_file("If so, add the river lines", "rivers"),
            )
    job.open_actions()
    barriers = joined([job.barriers_in(t, f, _lon_lat(t, f, log)) for t, f in job.tables])
    habitat = np.concatenate([habitat_of(t, found, job.species, log) for t, found in job.tables])
    skipped = _skipped_rows(job, barriers)
    ids = np.concatenate([barriers.id, *(read_ids(t, found["id"], log) for t, found in skipped)])
    downstream = downstream_rows([*job.tables, *skipped], ids, log)
    extra = [np.nan_to_num(habitats(t, found, job.species, log)) for t, found in skipped]
    log.faults.raise_any()
    if skipped:
        habitat = np.concatenate([habitat, *extra])
        barriers, downstream, habitat = _folded(job, barriers, skipped, downstream, habitat)
    listed = job.listed_actions(barriers, set())
    barriers = job.with_defaults(barriers)
    actions = job.actions(barriers, listed)
    total, unit = float(habitat.sum()), habitat_unit(log)
    return job.river(barriers, actions, downstream, habitat, habitat_in=total, habitat_unit=unit)


def _skipped_rows(job: RiverImport, kept: Barriers) -> FoundTables:
    """The skipped rows that have a place in the tree: those with an id that no other row has."""
    parts, taken = [], {"", *id_keys(kept.id)}
    for table, found in job.tables:
        if skipped := job.columns.skipping.skipped.get(table.name):
            keys = pd.Index(id_keys(skipped.texts(found["id"])))
            parts.append((skipped.take(~keys.isin(taken) & ~keys.duplicated()), found))
            taken.update(keys)
    return [(table, found) for table, found in parts if len(table.frame)]


def _folded(
    job: RiverImport, kept: Barriers, skipped: FoundTables, downstream: Ints, habitat: Floats
) -> tuple[Barriers, Ints, Floats]:
    """The tree without its skipped rows, which come last. One at a mouth stays, passable."""
    parts = [kept]
    for table, found in skipped:
        # Nothing else in a skipped row is used, so nothing else in it can be at fault.
        unheard = ImportLog(job.log.settings)
        ids, names = read_ids(table, found["id"], unheard), table.texts(found.get("name"))
        part = open_rows(ids.tolist(), MOUTH, _lon_lat(table, found, unheard), len(job.species))
        parts.append(replace(part, name=names, inventory=np.zeros(len(part), np.int64)))
    is_kept = (np.arange(len(downstream)) < len(kept)) | (downstream < 0)
    new_row = (np.cumsum(is_kept) - 1)[nearest_kept(downstream, is_kept)]
    merged = np.zeros((is_kept.sum(), habitat.shape[1]))
    np.add.at(merged, new_row, habitat)
    job.log.assume("The habitat above a row that is left out joins the habitat below it.")
    below = np.where(downstream < 0, -1, new_row[downstream])[is_kept]
    return joined(parts).take(is_kept), below, merged


def habitat_of(table: Table, found: Found, species: list[str], log: ImportLog) -> Floats:
    habitat = habitats(table, found, species, log)
    for at, kind in np.argwhere(np.isnan(habitat)):
        _, column = column_for(found, "habitat", species[kind]) or ("", "")
        log.fault(table, table.frame.index[at], column, "it has no value. Write 0 for no habitat.")
    return habitat


def _lon_lat(table: Table, found: Found, log: ImportLog) -> Floats:
    """Coordinates only draw a table, so ones that cannot be placed cost the map, not the answer."""
    nowhere = np.full((len(table.frame), 2), np.nan)
    if not has_points(table, found):
        if not log.is_turned_off(table, "lon") and (offers := longitudes_offered(table, found)):
            text = f"Two columns of {table.name} look like coordinates. For now, it has no map."
            log.note("coordinates", text, *offers, file=table.name, share=0.01)
        return nowhere
    try:
        return read_lon_lat(table, found, log)
    except InputError as fault:
        if log.faults:
            return nowhere
        for cause, remedies in fault.statements:
            log.note("no_map", f"The river is drawn without a map. {cause}", *remedies)
        return nowhere
