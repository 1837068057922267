"""Rasters of whole numbers, which may be hazard classes and not depths."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .....core.errors import InputError, quoted
from .....core.remedies import change_setting, confirming, give_meaning
from .....runtime.arrays import Floats
from ....formats.table import Table
from ....meanings.aspects import ZONE
from ....meanings.facets import Told, facet_of, record, said_of
from ....study.flood_maps import FloodMap
from ...assembly import NetworkImport
from .reading import DepthMap
from .sampling import Chainage, cells_under
from .zones import FIRST_FLOODED, USE

_COLUMN = "class"
_FEW, _MOST_CLASSES, _LARGEST_CLASS, _BYTE_MARK = 8, 30, 30, 255
_MOST_OFFERED = 4


def with_classes(
    job: NetworkImport, source: FloodMap, flood: DepthMap, chainage: Chainage, picture: Floats
) -> DepthMap:
    """The map read by class, if the user says so or its values look so.

    It is judged under the roads and at the positions in `picture`. Small whole numbers with no
    unit are asked about, whichever way they are read.
    """
    raster, log = flood.raster, job.log
    table = Table(replace(source, columns={"flood_zone": (_COLUMN,)}), pd.DataFrame({_COLUMN: []}))
    said = said_of(table, ZONE, log)
    if not said and (flood.is_unit_known or (raster.scale, raster.offset) != (1, 0)):
        return flood
    values = _wet_values(flood, picture)
    if len(values) <= _MOST_CLASSES:  # The picture can miss a narrow class that a road is in.
        values = np.union1d(values, _wet_values(flood, cells_under(chainage, flood)[2]))
    is_whole = len(values) <= _MOST_CLASSES and (values == values.round()).all()
    if said and not is_whole:
        raise InputError(
            f"The values in {flood.name} were given meanings, but are not classes: those are at "
            f"most {_MOST_CLASSES} whole numbers."
        )
    is_small = (values[values != _BYTE_MARK] <= _LARGEST_CLASS).all() or raster.has_colour_table
    # A single number in floating point is a pond that was drawn at one depth.
    if not len(values) or not (
        said or (is_whole and is_small and len(values) > raster.is_floating)
    ):
        return flood
    names = [f"{value:.0f}" for value in values]
    table = replace(table, frame=pd.DataFrame({_COLUMN: names}, np.arange(len(names)) + 1))
    as_depths = change_setting("They are depths in metres", "depth_unit", "m")
    if not (said or raster.has_colour_table or (len(values) <= _FEW and not raster.is_floating)):
        log.note(
            "whole_depths",
            f"{flood.name} holds only whole numbers, from {names[0]} to {names[-1]}, and names no "
            "unit. Are they depths, or hazard classes? For now, they are metres.",
            give_meaning("They are classes, each of which closes a road", "flooded", flood.name),
            change_setting("They are depths in another unit", "depth_unit"),
            confirming(as_depths),
            file=flood.name,
        )
        return flood
    job.columns.find(job.completed(table, USE), ["flood_zone"])
    rest = said.get("", {}).get("", Told("flooded", "guessed"))
    facet = facet_of(table, _COLUMN, said.get(_COLUMN, {}), None)
    record(table, ZONE, facet, log, rest)
    if rest.basis == "guessed" and (unknown := sorted(facet.unknown, key=float)):
        log.note(
            ZONE.name,
            f"{flood.name} seems to hold hazard classes, not depths. What is meant by "
            f"{quoted(unknown, _FEW)}? For now, each closes a road, at a depth that is not known.",
            *(
                give_meaning(f'"{each}" leaves roads open', "dry", flood.name, _COLUMN, each)
                for each in unknown[:_MOST_OFFERED]
            ),
            *([] if said else [as_depths]),
            confirming(
                give_meaning("Each closes a road", "flooded", flood.name, _COLUMN, *unknown)
            ),
            file=flood.name,
            column=_COLUMN,
        )
    meanings = np.where(facet.meanings == "", rest.meaning, facet.meanings)
    is_wet = np.array([FIRST_FLOODED[each] <= source.years for each in meanings], bool)
    depth = np.select([is_wet, meanings == "unmapped"], [np.inf, np.nan], 0.0)
    return replace(flood, classes=pd.Series(depth, values))


def _wet_values(flood: DepthMap, positions: Floats) -> Floats:
    stored = np.unique(flood.raster.values_at(positions))
    return stored[flood.metres_of(stored) > 0]
