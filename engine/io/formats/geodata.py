"""Reading geodata without letting a file name another file or a URL.

GDAL picks its driver by content, so each file must start as its ending says, which rules out
virtual formats. GeoJSON can link its CRS to a URL, so it is parsed here instead.
"""

import json
import os
import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.remedies import name_crs
from ...runtime.arrays import Shapes
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.study import Source
from . import limits
from .decoding import cell_encoding, occurrences, read_text
from .grids import distinct_names
from .schemas.fields import geodatabase_fields, geopackage_fields
from .table import Table

_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
_NOT_DATA_LAYERS = ("layer_styles",)
_PLAIN_FIELDS = {"OFTString", "OFTInteger", "OFTInteger64", "OFTReal"}
_MANY_FEATURES = 500


def gdal_layers(path: Path) -> dict[str, str]:
    """Layer names, each with its geometry type or ""."""
    import pyogrio

    check_plain_path(path)
    _check_content(path)
    with reading(path):
        layers = pyogrio.list_layers(path)
    return {name: kind or "" for name, kind in layers if name not in _NOT_DATA_LAYERS}


def check_plain_path(path: Path) -> None:
    """pyogrio takes a path for a URL, and would open whatever follows a "!" or precedes a ";"."""
    import pyogrio

    if pyogrio.util.vsi_path(str(path)) != str(path):
        raise InputError(
            f'{path.name} cannot be read with "!" or ";" in its path. Rename or move it.'
        )


def read_gdal(source: Source, layer: str, log: ImportLog, most_rows: int | None) -> Table:
    import pyogrio

    with reading(source.path):
        info = pyogrio.read_info(source.path, layer=layer, force_feature_count=True)
        limits.check_features(source.name, info["features"])
        limits.check_columns(source.name, len(info["fields"]))
        options: dict[str, Any] = {"layer": layer, "max_features": most_rows}
        if source.path.suffix.lower() == ".shp" and log.settings.encoding:
            options["encoding"] = log.settings.encoding
        is_undeclared = "encoding" not in options and _lacks_encoding(source.path)
        if is_undeclared:
            options["encoding"] = "ISO-8859-1"  # This keeps every byte as it is.
            info = pyogrio.read_info(source.path, layer=layer, encoding="ISO-8859-1")
        is_flat = "Line" not in (kind := info["geometry_type"] or "") and "Unknown" not in kind
        frame = None if is_flat or most_rows else _by_arrow(source.path, layer, info)
        if frame is None:
            frame = pyogrio.read_dataframe(
                source.path, force_2d=is_flat, on_invalid="ignore", fid_as_index=True, **options
            )
        # Integers with gaps come back as floats, which cannot hold every digit of a long id.
        for name, kind in zip(info["fields"], info["dtypes"], strict=True):
            if kind.startswith("int") and frame[name].dtype.kind == "f":
                if frame[name].abs().max() >= 2**53:
                    _, exact = pyogrio.read_arrow(source.path, columns=[name], layer=layer)
                    frame[name] = pd.array(exact[name].to_pylist()[: len(frame)], "Int64")
                frame[name] = frame[name].astype("Int64")
    # A GeoPackage often keeps its ids as the primary key.
    if info["fid_column"] and info["fid_column"] not in ("fid", *frame.columns):
        frame.insert(0, info["fid_column"], frame.index)
    table = _table(source, frame)
    if source.path.suffix.lower() != ".shp":
        table = _described(table, layer, log)
    return _recoded(table, log) if is_undeclared else table


def _by_arrow(path: Path, layer: str, info: dict[str, Any]) -> pd.DataFrame | None:
    """A GeoPackage in half the time; None if it holds anything that Arrow reads differently."""
    import geopandas as gpd
    import pyogrio

    is_plain = set(info["ogr_types"]) <= _PLAIN_FIELDS and set(info["ogr_subtypes"]) <= {"OFSTNone"}
    if info["driver"] != "GPKG" or info["features"] < _MANY_FEATURES or not is_plain:
        return None
    with suppress(Exception):  # Such as for a curve or broken text. The usual way tells of faults.
        cells = pyogrio.read_arrow(path, layer=layer, return_fids=True)[1]
        cells.validate(full=True)
        drawn = cells[name := info["geometry_name"]].chunks
        shapes = np.concatenate([shapely.from_wkb(each.to_numpy(False)) for each in drawn])
        frame = cells.drop_columns(name).to_pandas().set_index(info["fid_column"])
        for empty in (n for n in frame if frame[n].dtype == "str" and frame[n].isna().all()):
            frame[empty] = None
        if not (shapely.has_m(shapes).any() or "category" in map(str, frame.dtypes)):
            return cast(pd.DataFrame, gpd.GeoDataFrame(frame, geometry=shapes, crs=info["crs"]))
    return None


def _described(table: Table, layer: str, log: ImportLog) -> Table:
    """With the labels and aliases of its fields. The rows can be read even if those cannot."""
    path = table.source.path
    try:
        with reading(path, "has labels for its codes that cannot be read"):
            if path.suffix.lower() == ".gdb":
                labels, aliases = geodatabase_fields(path, layer, log)
            else:
                with closing(_opened_database(path)) as database:
                    labels, aliases = geopackage_fields(database, layer)
    except InputError as fault:
        log.note("reading", f"{fault} Its codes are read without them.")
        return table
    return replace(table, labels=labels, aliases=aliases)


def _lacks_encoding(path: Path) -> bool:
    """Whether this is a shapefile with no .cpg, whose .dbf has only a default for its code page."""
    if path.suffix.lower() != ".shp" or _side_file(path, ".cpg"):
        return False
    with (_side_file(path, ".dbf") or path).open("rb") as dbf:
        return dbf.read(30)[29:] in (b"\0", b"\x03", b"\x57")


def _side_file(path: Path, ending: str) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (ending, ending.upper()))), None)


def _recoded(table: Table, log: ImportLog) -> Table:
    frame = table.frame
    texts = [name for name in frame if frame[name].dtype.kind == "O"]
    cells = [*frame.columns, *(cell for name in texts for cell in frame[name].unique().tolist())]
    raw = {
        cell: cell.encode("latin-1", "replace")
        for cell in cells
        if isinstance(cell, str) and not cell.isascii()
    }
    if not raw:
        return table
    encoding = cell_encoding(table.name, list(raw.values()), log)
    right = {cell: data.decode(encoding, "replace") for cell, data in raw.items()}
    for name in texts:
        frame[name] = frame[name].map(lambda cell: right.get(cell, cell))
    return replace(table, frame=frame.rename(columns=right))


def feature_table(source: Source, rows: list[dict[str, str]], shapes: list[Any], crs: Any) -> Table:
    """A table of features whose attributes are text, and need not all have the same ones."""
    limits.check_features(source.name, len(rows))
    limits.check_columns(source.name, columns := len(set().union(*rows)))
    limits.check_cells(source.path, columns * len(rows))
    frame = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), dtype=object).fillna("")
    frame.columns = distinct_names(frame.columns)
    is_drawn = any(shape is not None for shape in shapes)
    return Table(source, frame, np.array(shapes, dtype=object) if is_drawn else None, crs)


def joined(parts: list[Any]) -> Any:
    """One shape. A point that comes with lines or areas only carries their label."""
    if len(parts) < 2:
        return parts[0] if parts else None
    sizes = shapely.get_dimensions(parts)
    parts = [parts[at] for at in np.flatnonzero(sizes == sizes.max())]
    collect = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[sizes.max()]
    return collect(parts) if len(parts) > 1 else parts[0]


def read_parquet(source: Source) -> Table:
    import pyarrow.parquet as pq

    with reading(source.path), source.path.open("rb") as stream:
        file = pq.ParquetFile(stream)
        about = file.metadata
        limits.check_features(source.name, about.num_rows)
        limits.check_columns(source.name, len(file.schema_arrow))
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check_bytes(source.name, size, limits.MOST_UNPACKED_BYTES, "unpacks to")
        if b"geo" not in (about.metadata or {}):
            return _table(source, file.read().to_pandas(integer_object_nulls=True))
        import geopandas as gpd

        frame = gpd.read_parquet(stream, to_pandas_kwargs={"integer_object_nulls": True})
    return _table(source, frame.reset_index(drop=frame.index.name is None))


def read_geojson(source: Source, log: ImportLog) -> Table:
    limits.check_features(source.name, occurrences(source.path, '"Feature"'))
    text = read_text(source.path, log)
    with reading(source.path):
        document = json.loads(text, parse_int=_whole_number)
        kind = document.get("type") if isinstance(document, dict) else None
        if kind not in ("FeatureCollection", "Feature"):
            raise InputError(f"{source.name} is not GeoJSON: it holds no FeatureCollection.")
        features = document["features"] if kind == "FeatureCollection" else [document]
        limits.check_features(source.name, len(features))
        properties = [each.get("properties") or {} for each in features]
        limits.check_columns(source.name, len(set().union(*properties)))
        limits.check_nesting(source.name, [properties, [each.get("id") for each in features]])
        frame = pd.DataFrame(properties, dtype=object)
        if "id" not in frame and any("id" in each for each in features):
            frame["feature_id"] = pd.array([each.get("id") for each in features], object)
        geometry = _shapes([each.get("geometry") for each in features])
        crs = _geojson_crs(source, document.get("crs"))
    frame.index = pd.RangeIndex(1, len(features) + 1)
    frame.columns = distinct_names(frame.columns)
    return Table(source, frame, geometry, crs)


def _whole_number(digits: str) -> int | str:
    """One that no float can hold stays text, to be refused by name if it is used as a number."""
    return int(digits) if len(digits) < 300 else digits


def _shapes(geometries: list[Any]) -> Shapes:
    def cut(coordinates: Any, has_z: bool) -> Any:
        if not (coordinates and isinstance(coordinates[0], list)):
            z = next(iter(coordinates[2:]), None)  # A height of 0 stands for none.
            return coordinates[:2] + [z if isinstance(z, int | float) else 0] * has_z
        return [cut(part, has_z) for part in coordinates] if _is_deep(coordinates) else coordinates

    def text(shape: Any) -> str:
        coordinates = shape.get("coordinates") or []
        has_z = bool(coordinates) and "LineString" in str(shape.get("type"))
        return json.dumps({**shape, "coordinates": cut(coordinates, has_z)})

    texts = [text(shape) if shape else None for shape in geometries]
    return shapely.from_geojson(np.array(texts, dtype=object), on_invalid="ignore")


def _is_deep(coordinates: list[Any]) -> bool:
    """Whether these are more than plain (x, y) pairs; GEOS refuses a fourth number."""
    return len(coordinates[0]) != 2 or isinstance(coordinates[0][0], list)


def _geojson_crs(source: Source, declared: Any) -> str:
    if not declared or source.crs:
        return "EPSG:4326"
    name = str(declared.get("properties", {}).get("name", ""))
    if re.search(r"CRS:?84h?$", name):
        return "EPSG:4326"
    code = re.search(r"(EPSG|ESRI)(?:[:/]+[\d.]*)?[:/](\d+)$", name, re.IGNORECASE)
    if not code:
        raise InputError(
            f"{source.name} gives its CRS by a link or an unknown name; links are never followed.",
            name_crs("Name it", source.path.name),
        )
    return f"{code[1].upper()}:{code[2]}"


def flat_but_for_lines(shapes: Shapes) -> Shapes:
    """Only lines keep their heights, which tell how steeply and which way a river flows."""
    shapes, others = shapes.copy(), shapely.get_dimensions(shapes) != 1
    shapes[others] = shapely.force_2d(shapes[others])
    return shapes


def _table(source: Source, frame: pd.DataFrame) -> Table:
    geometry, crs = None, None
    if name := getattr(frame, "active_geometry_name", None):
        shapes, crs = frame[name].to_numpy(), frame[name].crs
        geometry = flat_but_for_lines(shapes)
        frame = pd.DataFrame(frame.drop(columns=name))
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Table(source, frame.set_axis(distinct_names(frame.columns), axis=1), geometry, crs)


@contextmanager
def reading(path: Path, verdict: str = "cannot be read") -> Iterator[None]:
    """Turn whatever a parser raises into an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About M values and other things that are dropped.
            yield
    except InputError:
        raise
    except RecursionError:
        raise limits.nested_too_deeply(path.name) from None
    except Exception as fault:  # GDAL, Arrow, SQLite and JSON each have errors of their own.
        cause = str(fault).replace(f"{path.parent}{os.sep}", "")
        raise InputError(f"{path.name} {verdict}: {cause}") from None


def _check_content(path: Path) -> None:
    ending = path.suffix.lower()
    if ending == ".gdb":
        if not (path / "a00000001.gdbtable").is_file():
            raise InputError(f"{path.name} is not a file geodatabase. Zip the whole .gdb folder.")
        return
    with reading(path), path.open("rb") as stream:
        if not stream.read(16).startswith(_SIGNATURES[ending]):
            raise InputError(f"{path.name} is not what its ending says: it is no {ending} file.")
    if ending == ".gpkg":
        _check_no_virtual_tables(path)
        return
    for part in (".shx", ".dbf"):
        if not _side_file(path, part):
            raise InputError(
                f"{path.name} lacks {path.stem}{part}. A shapefile is several files (.shp, .shx, "
                ".dbf and .prj); give them all, or a zip of them."
            )


def _opened_database(path: Path) -> sqlite3.Connection:
    # SQLite refuses a host in its address, so a network share's goes in the path.
    address = re.sub("^file://(?!/)", "file:////", path.resolve().as_uri()) + "?mode=ro&immutable=1"
    return sqlite3.connect(address, uri=True)


def _check_no_virtual_tables(path: Path) -> None:
    with reading(path), closing(_opened_database(path)) as database:
        definitions = database.execute(
            "SELECT sql FROM sqlite_master WHERE sql NOT NULL"
        ).fetchall()
    modules = r"virtual(ogr|text|shape|dbf|xl|geojson|postg|fdo|gpkg)|ogr_datasource_load_layers"
    if any(re.search(modules, str(sql), re.IGNORECASE) for (sql,) in definitions):
        raise InputError(
            f"{path.name} has a virtual table, which would read other files. Export the layer to "
            "a new GeoPackage."
        )
