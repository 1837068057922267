"""Layers that only show where things are. No problem is made from them, so no plan changes."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..runtime.arrays import Floats, Shapes, Texts
from ..runtime.geodata import shapely
from .formats.opening import layer_names, read_table
from .formats.table import Table
from .log import ImportLog
from .networks.extract import is_extract
from .sources.networks.openstreetmap import TYPICAL_POPULATION
from .sources.profile import recognised
from .study.study import Source, Study
from .tables.columns import Columns
from .tables.crs import LON_LAT, crs_of, transformed
from .tables.points import has_points, read_points

_NAMES = "name label title town townname placename gnisname namelsad nom nombre"
_OF_TOWNS = re.compile(r"town|village|cit(y|ies)|places|settlement|municipal", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class ContextLayer:
    """Features in longitude and latitude. Shapes: (features,)."""

    title: str
    role: str
    """"towns", "streams", or "other" for a layer that is only drawn."""
    shapes: Shapes
    names: Texts
    people: Floats
    """Of a town, roughly; 0 if it is not known."""
    is_from_osm: bool = False


def read_context(study: Study) -> list[ContextLayer]:
    """The user's own layers. Raises InputError if a file has none that can be placed."""
    layers = []
    for source in study.context:
        found = _from_extract(source, study) if is_extract(source) else _own_layers(source, study)
        if not found:
            raise InputError(
                f"{source.name} has nothing to show on the map: a context layer needs points, "
                "lines or polygons, or columns of longitude and latitude."
            )
        layers += found
    return layers


def implied_context(study: Study, *, with_streams: bool) -> list[ContextLayer]:
    """An extract's towns and, if wanted, the study's streams or else the extract's."""
    wants_waterways = with_streams and not study.rivers
    layers = _from_extract(study.osm, study, with_streams=wants_waterways) if study.osm else []
    if with_streams and study.rivers:
        with suppress(InputError):  # The import that needs these lines tells of their faults.
            layers.append(_streams(study.rivers, study))
    return [layer for layer in layers if len(layer.shapes)]


def _own_layers(source: Source, study: Study) -> list[ContextLayer]:
    """A file of several layers gives them all, unless one is named."""
    names = [source.layer] if source.layer else layer_names(source.path)
    layers = []
    for name in names:
        log = ImportLog(study.settings)
        table = read_table(replace(source, layer=name if len(names) > 1 else source.layer), log)
        title = table.source.layer or source.path.stem
        is_towns = _OF_TOWNS.search(title) or table.called("place population")
        layers.append(_layer(table, title, "towns" if is_towns else "other", log))
    return [layer for layer in layers if len(layer.shapes)]


def _from_extract(source: Source, study: Study, *, with_streams: bool = True) -> list[ContextLayer]:
    layers, log = [], ImportLog(study.settings)
    for name in layer_names(source.path):
        part, kind = replace(source, layer=name), name.removeprefix("gis_osm_").split("_free")[0]
        with suppress(InputError):  # An extract need not have towns or streams.
            if kind in ("points", "places"):
                table = read_table(part, log)
                towns = table.take(_typical_people(table) > 0)
                layers.append(replace(_layer(towns, "Towns", "towns", log), is_from_osm=True))
            elif kind in ("lines", "waterways") and with_streams:
                layers.append(replace(_streams(part, study), is_from_osm=True))
    return [layer for layer in layers if len(layer.shapes)]


def _streams(source: Source, study: Study) -> ContextLayer:
    log = ImportLog(study.settings)
    if is_extract(source) and not source.layer:
        source = replace(source, layer="lines")
    table = recognised(read_table(source, log, wanted="Line"), "rivers", log)
    found = Columns(study, log).find(table, ["stream_name"], pick_among_several=False)
    layer = _layer(table, "Streams", "streams", log, found.get("stream_name"))
    return replace(layer, is_from_osm=is_extract(source))


def _layer(
    table: Table, title: str, role: str, log: ImportLog, name_column: str | None = None
) -> ContextLayer:
    shapes = _in_degrees(table, log)
    chosen = [name for name in table.source.columns.get("name", ()) if name in table.frame]
    names = table.texts(name_column or next(iter(chosen), None) or table.called(_NAMES))
    counted = table.column(table.called("population pop")).numbers
    people = np.where(counted > 0, counted, _typical_people(table))
    is_placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    return ContextLayer(title, role, shapes[is_placed], names[is_placed], people[is_placed])


def _typical_people(table: Table) -> Floats:
    kinds = pd.Series(table.texts(table.called("place fclass")))
    return kinds.map(TYPICAL_POPULATION).fillna(0).to_numpy(float)


def _in_degrees(table: Table, log: ImportLog) -> Shapes:
    if table.geometry is None:
        found = Columns(Study(), log).find(table, ["lon", "lat"])
        if not has_points(table, found):
            return np.full(len(table.frame), None)
        xy, crs = read_points(table, found, log)
        log.faults.raise_any()
        return np.asarray(shapely.points(transformed(xy, crs, LON_LAT)))
    axes = slice(None, None, -1 if table.source.swap_axes else 1)
    xy = shapely.get_coordinates(table.geometry)[:, axes]
    if not len(xy):
        return table.geometry
    crs = crs_of(table, xy, log)
    return shapely.transform(table.geometry, lambda at: transformed(at[:, axes], crs, LON_LAT))
