"""The river's lines with their reach before and after a plan, for people's own maps."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError
from ..core.plan import Plan
from ..core.problem import NOTHING, Problem
from ..core.project_table import wrapped
from ..io.tables.crs import LON_LAT, ellipsoid_metres
from ..presentation.presenter import Presenter
from ..river.model import upstream
from ..river.model.river import River, Streams, across_species, rows_above
from ..river.out_of_reach import open_lines, shut_regions
from ..river.plan import RiverPlan
from ..runtime.arrays import Floats
from ..runtime.geodata import shapely
from ..whatif.metrics import length_ending, recorded_length
from .plan_files import about_plans
from .table_files import MAP_FORMATS, check_format, write_table

if TYPE_CHECKING:
    import geopandas as gpd

_MEANINGS = {
    "name": "The stream's name.",
    "length": "The length of this piece. Lines are cut at barriers.",
    "barrier_below": "The id of the next barrier downstream; empty if there is none.",
    "reach_before": "The share of fish that get here today, counted from the mouth (or from the "
    "foot of the tributary, if one is being planned).",
    "reach_after": "The same share once the whole plan is done.",
    "reach_gain": "The second less the first.",
    "out_of_reach": "Whether no fish get here from the mouth, whatever is fixed.",
    "connected_before": "For resident fish: the share of the river that it connects to today.",
    "connected_after": "The same share once the whole plan is done.",
}


def stream_reach(plan: Plan) -> "gpd.GeoDataFrame":
    """Put the streams on a map, with the share of fish that reach each before and after a plan.

    Args:
        plan: A plan for a river that was read from lines. For a tributary, only its lines are
            given. Lines that reach no outlet are left out.

    Returns:
        Lines in longitude and latitude, cut at barriers: `name`, `length_km` (or `length_miles`),
        `barrier_below`, `reach_before`, `reach_after` and `reach_gain`; the same for each species
        if there are several; and for resident fish `connected_before` and `connected_after`.
        If fish can never get to some lines, `out_of_reach` marks them.

    Raises:
        InputError: If the study has no river lines.
    """
    import geopandas as gpd

    streams = streams_of(plan.problem)
    assert isinstance(plan, RiverPlan)
    river, region, top = plan.river, streams.region, plan.top
    before, after = (upstream.reach(river, chosen, top) for chosen in (NOTHING, plan.chosen))
    shares = {"reach_before": before, "reach_after": after, "reach_gain": after - before}
    if not plan.objective.is_additive:
        shares["connected_before"] = plan.objective.access(river, NOTHING, top)
        shares["connected_after"] = plan.objective.access(river, plan.chosen, top)
    columns = {
        "name": streams.name,
        f"length_{length_ending(river.labels)}": _lengths(river, streams),
        "barrier_below": np.where(river.is_barrier, river.ids, "")[region],
    }
    is_open = open_lines(river)
    for name, of_regions in shares.items():
        share = of_regions[region] * is_open
        columns[name] = across_species(river, share)
        if len(river.species) > 1:
            columns |= {f"{name}_{s}": share[:, at] for at, s in enumerate(river.species)}
    if (is_shut := (shut_regions(river, top)[region] | ~is_open).min(axis=1)).any():
        columns["out_of_reach"] = is_shut
    lines = shapely.transform(streams.lines, lambda xy: np.c_[wrapped(xy[:, 0]), xy[:, 1]])
    rows, table = rows_above(river, top), gpd.GeoDataFrame(columns, geometry=lines, crs=LON_LAT)
    return table[(region >= rows.start) & (region < rows.stop)].reset_index(drop=True)


def write_streams(presenter: Presenter[Any, Any], plan: Plan, path: Path) -> None:
    check_format(path, MAP_FORMATS)
    table = stream_reach(plan)
    meanings = _MEANINGS | {table.columns[1]: _MEANINGS["length"]}
    columns = [(name, meanings[name]) for name in table.columns if name in meanings]
    write_table(table, path, "Streams", {**about_plans(presenter, [plan]), "Columns": columns})


def streams_of(problem: Problem) -> Streams:
    if not isinstance(problem, River):
        raise InputError("Exporting the streams is for rivers only.")
    if not problem.streams:
        raise InputError("This study is a table of barriers: it has no stream lines to export.")
    return problem.streams


def _lengths(river: River, streams: Streams) -> Floats:
    """Each region's length as the import measured it, shared among its lines."""
    points, line = shapely.get_coordinates(streams.lines, return_index=True)
    metres = ellipsoid_metres(points[:-1], points[1:]) * (line[:-1] == line[1:])
    drawn = np.bincount(line[1:], metres, len(streams.lines))
    whole = np.bincount(streams.region, drawn, len(river))
    scale = recorded_length(river, "region_km") / np.where(whole > 0, whole, 1)
    return drawn * scale[streams.region]
