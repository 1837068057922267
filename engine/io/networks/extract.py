"""One OpenStreetMap extract, standing in for the files that a study does not give."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError, quoted
from ..formats.opening import layer_names
from ..formats.table import Table
from ..log import ImportLog
from ..stages import Stages
from ..study.study import Source, Study

_FACILITIES = ("points", "multipolygons", "pois", "pois_a")
_LAYERS = {
    "roads": ("lines", "roads"),
    "rivers": ("lines", "waterways"),
    "barriers": ("points", "lines", "multipolygons", "waterways", "traffic", "traffic_a"),
    "calls": ("points", "places"),
    **dict.fromkeys(("stations", "hospitals", "facilities"), _FACILITIES),
}
"""By use: GDAL's layers, and Geofabrik's. A place's outline would repeat its point."""


@dataclass(frozen=True)
class StandIn(Source):
    """A part of an extract. Unlike a file that the user names, it may turn out to be empty."""


def with_extract(study: Study, kind: str) -> Study:
    """The study with its extract as each file that this kind of problem lacks."""
    if study.osm is None or kind not in ("river", "roads"):
        return study
    if kind == "river":
        return replace(study, rivers=study.rivers or _part(study.osm, "rivers"))
    given = set(study.files)
    has_facilities = bool(given & {"stations", "hospitals", "facilities"})
    uses = ["roads"]
    if "trips" not in given:
        uses.append("calls")
    if "facilities" not in given and ("trips" not in given or has_facilities):
        uses += ["stations", "hospitals"]
    parts = {use: _part(study.osm, use) for use in uses if use not in given}
    wants_streams = "crossings" not in given and layers_for(study.osm, "rivers")
    rivers = study.rivers or (_part(study.osm, "rivers") if wants_streams else None)
    return replace(study, rivers=rivers, files={**parts, **study.files})


def _part(extract: Source, use: str) -> Source:
    layers = layers_for(extract, use)
    if not layers:
        raise InputError(
            f"{extract.path.name} is no OpenStreetMap extract with {use}: it has none of the "
            f"layers {quoted(_LAYERS[use])}."
        )
    return replace(StandIn(**vars(extract)), layer=layers[0] if len(layers) == 1 else "")


def layers_for(source: Source, use: str) -> list[str]:
    return [
        name
        for name in layer_names(source.path)
        if name.removeprefix("gis_osm_").partition("_free")[0] in _LAYERS[use]
    ]


def is_extract(source: Source) -> bool:
    return isinstance(source, StandIn) or source.path.suffix.lower() in (".pbf", ".osm")


def extract_table(source: Source, use: str, log: ImportLog, stages: Stages) -> Table:
    """The layers for a use as one table. Each takes a pass over the file, so is kept as a stage."""
    layers = [source.layer] if source.layer or use not in _LAYERS else layers_for(source, use)
    parts = [stages.table(replace(source, layer=layer), log, wanted="") for layer in layers]
    if len(parts) == 1:
        return replace(parts[0], source=source)
    frame = pd.concat([_with_way_ids(part.frame) for part in parts], ignore_index=True)
    shapes = np.concatenate([np.asarray(part.geometry) for part in parts])
    return Table(source, frame.set_axis(frame.index + 1), shapes, parts[0].crs)


def _with_way_ids(frame: pd.DataFrame) -> pd.DataFrame:
    """GDAL keeps the id of an area that is one closed way in a column of its own."""
    if "osm_way_id" not in frame or "osm_id" not in frame:
        return frame
    return frame.assign(osm_id=frame["osm_id"].fillna(frame["osm_way_id"]))
