"""Opening a source of any format as a table."""

import csv
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from ...core.errors import InputError, quoted
from ..known import known
from ..log import ImportLog
from ..study.study import Source
from . import geodata, grids
from .archives import (
    DATA_ENDINGS,
    GDAL_ENDINGS,
    KML_ENDINGS,
    OSM_ENDINGS,
    TEXT_ENDINGS,
    WORKBOOK_ENDINGS,
    data_files,
    unpack,
)
from .decoding import check_exists
from .gml import gml_layers, read_gml
from .graphs import GRAPH_LAYERS, graph_table, read_graphml
from .kml import kml_layers, read_kml
from .osm import OSM_LAYERS, read_osm, with_tags
from .table import Table
from .wkt import with_geometry
from .workbooks import NOTES, read_sheet, sheet_kinds

_PREVIEW_ROWS = 200
_PLAIN_TEXT_ENDINGS = (*TEXT_ENDINGS, "", ".dat")
_COMPANION_ENDINGS = (*KML_ENDINGS, *OSM_ENDINGS, ".gml", ".xls", ".ods")
"""In a zip beside another format, these tend to be a copy for viewing, or a key to the columns."""
_BUNDLES = known("bundles")
_Layers = dict[str, tuple[Path, str, str]]


def read_table(
    source: Source, log: ImportLog, *, wanted: str = "", any_ending: bool = False
) -> Table:
    """`wanted` ("Line" or "Point") picks the layer when just one has that geometry.

    With `any_ending`, a file with an unknown ending is read as text.
    """
    if source.graph is not None:
        return graph_table(source, source.graph, source.layer)
    if any_ending and source.path.suffix.lower() not in DATA_ENDINGS:
        return grids.read_delimited(source, log)
    with _layers(source.path) as layers:
        files = {file for file, *_ in layers.values()}
        if source.layer not in ("", *layers) and _is_one_kml(files):
            path, layer = files.pop(), source.layer  # Any folder can be named.
        else:
            path, layer, _ = layers[_pick(source, layers, wanted, log)]
        table = _read(replace(source, path=path), layer, log, None, wanted)
    return replace(table, source=source)


def previews(path: Path) -> list[Table | InputError]:
    """The first rows of every layer or sheet in a file, or why it cannot be read."""
    tables: list[Table | InputError] = []
    with _layers(path) as layers:
        for label, (file, layer, _) in sorted(layers.items(), key=lambda at: at[1][2] == NOTES):
            try:
                table = _read(Source(file), layer, ImportLog(), _PREVIEW_ROWS, "Line")
            except InputError as fault:
                tables.append(fault)
                continue
            shapes = None if table.geometry is None else table.geometry[:_PREVIEW_ROWS].copy()
            source = Source(path, label if len(layers) > 1 else "")
            frame = table.frame.head(_PREVIEW_ROWS).copy()
            tables.append(replace(table, source=source, frame=frame, geometry=shapes))
    return tables


def layer_names(path: Path) -> list[str]:
    """The layers or sheets of a file; [""] for a format that holds one table."""
    with _layers(path) as layers:
        return list(layers)


def layer_uses(path: Path) -> dict[str, str] | None:
    """For a known download of many layers, the use of each that a study needs; otherwise None."""
    return _bundle_uses(layer_names(path))


def _bundle_uses(names: Collection[str]) -> dict[str, str] | None:
    for bundle in _BUNDLES.values():
        needed = bundle["needed"].items()
        uses = {n: use for n in names for like, use in needed if fnmatchcase(n.lower(), like)}
        others = [name.lower() for name in names if name not in uses]
        own = sum(any(fnmatchcase(name, like) for like in bundle["beside"]) for name in others)
        if uses and own > len(others) / 2:
            return uses
    return None


@contextmanager
def _layers(path: Path) -> Iterator[_Layers]:
    """By the name that users give: the real file, the layer in it, and its geometry type."""
    check_exists(path)
    if path.suffix.lower() != ".zip":
        yield {name: (path, name, kind) for name, kind in _own_layers(path).items()}
        return
    with tempfile.TemporaryDirectory() as folder:
        unpack(path, Path(folder))
        layers = {}
        files = sorted(data_files(Path(folder)), key=_is_companion)
        for file in [file for file in files if not _is_prose(file)] or files:
            try:
                own = _own_layers(file)
            except InputError:
                if _is_companion(files[0]) or not _is_companion(file):
                    raise
                own = {"": ""}  # Its fault is told if it is asked for.
            for name, kind in own.items():
                label = name or file.name
                if label in layers:
                    label = f"{file.relative_to(folder).as_posix()}/{name}".rstrip("/")
                layers[label] = (file, name, kind)
        yield layers


def _is_companion(path: Path) -> bool:
    return path.suffix.lower() in _COMPANION_ENDINGS


def _is_prose(path: Path) -> bool:
    """Whether it is a text such as a README, in any language: no separator splits it evenly."""
    if path.suffix.lower() != ".txt" or path.is_dir():
        return False
    with path.open("rb") as file:
        head = file.read(20_000).replace(b"\0", b"").decode("latin-1")
    lines = [line for line in head.splitlines() if line.strip()]
    widths = [[len(row) for row in csv.reader(lines, delimiter=mark)] for mark in ",;\t|"]
    widths = [[width for width in each if width > 1] for each in widths]
    widths.append([len(line.split()) for line in lines])
    return not any(n > max(1, 0.6 * len(lines)) for each in widths for n in Counter(each).values())


def _is_one_kml(files: set[Path]) -> bool:
    return len(files) == 1 and all(file.suffix.lower() in KML_ENDINGS for file in files)


def _own_layers(path: Path) -> dict[str, str]:
    ending = path.suffix.lower()
    if ending in GDAL_ENDINGS:
        return geodata.gdal_layers(path)
    if ending == ".graphml":
        return GRAPH_LAYERS
    if ending in OSM_ENDINGS:
        return OSM_LAYERS
    if ending in KML_ENDINGS:
        return kml_layers(path)
    if ending == ".gml":
        return gml_layers(path)
    if _is_workbook(path):
        return sheet_kinds(path)
    if path.is_dir() or ending not in (*DATA_ENDINGS, *_PLAIN_TEXT_ENDINGS):
        raise InputError(
            f"{path.name} is not a format that River Explorer reads. Use CSV, xlsx, xls, ods, "
            "GeoPackage, GeoJSON, GeoParquet, KML, GML, GraphML, an OpenStreetMap extract, a "
            "shapefile or a file geodatabase, zipped or not."
        )
    return {"": ""}


def _is_workbook(path: Path) -> bool:
    """Databases and web sites often export delimited text under the ending .xls."""
    if path.suffix.lower() != ".xls":
        return path.suffix.lower() in WORKBOOK_ENDINGS
    with geodata.reading(path), path.open("rb") as file:
        head = file.read(200)
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        raise InputError(
            f"{path.name} is a web page or XML, not a workbook. Open it in a spreadsheet and save "
            "it as xlsx."
        )
    return head.startswith((b"\xd0\xcf", b"PK\x03"))


def _pick(source: Source, layers: _Layers, wanted: str, log: ImportLog) -> str:
    kinds = {name: kind for name, (*_, kind) in layers.items()}
    if not kinds:
        raise InputError(f"{source.path.name} holds no table or layer.")
    if source.layer:
        matches = [name for name in kinds if name.casefold() == source.layer.casefold()]
        if not matches:
            offer = "It has no layers." if "" in kinds else f"It has {quoted(kinds)}."
            raise InputError(f'{source.path.name} has no layer "{source.layer}". {offer}')
        return source.layer if source.layer in matches else matches[0]
    fitting = [name for name, kind in kinds.items() if wanted and wanted in kind] or list(kinds)
    needed = [name for name in _bundle_uses(kinds) or () if name in fitting]
    if wanted and len(needed) == 1 < len(fitting):
        text = f'{source.name}: "{needed[0]}" is its layer of {wanted.lower()}s.'
        log.note("reading", text, basis="profile")
        return needed[0]
    notes = [name for name in fitting if kinds[name] == NOTES]
    if notes and len(fitting) == len(notes) + 1:
        fitting = [name for name in fitting if name not in notes]
        log.note(
            "reading",
            f'{source.name}: the table is "{fitting[0]}"; {quoted(notes)} seemed to be notes.',
        )
    main = [name for name in fitting if not _is_companion(layers[name][0])]
    if len(main) == 1 < len(fitting):
        others = [name for name in fitting if name not in main]
        is_copy = len({layers[name][0].stem for name in fitting}) == 1
        log.note(
            "reading" if is_copy else "layer",
            f'{source.name}: "{main[0]}" was read, and not {quoted(others)}.',
        )
        return main[0]
    if len(fitting) > 1:
        raise InputError(
            f"{source.path.name} has several layers or sheets: {quoted(fitting)}. "
            f"Pick one, as in {source.path.name}::{fitting[0]}"
        )
    return fitting[0]


def _read(source: Source, layer: str, log: ImportLog, most_rows: int | None, wanted: str) -> Table:
    table = _parse(source, layer, log, most_rows)
    if table.geometry is None and source.path.suffix.lower() != ".graphml":
        table = with_geometry(table, log, wanted)
    return with_tags(table)


def _parse(source: Source, layer: str, log: ImportLog, most_rows: int | None) -> Table:
    ending = source.path.suffix.lower()
    if ending in OSM_ENDINGS:
        return read_osm(source, layer, most_rows)
    if ending in GDAL_ENDINGS:
        return geodata.read_gdal(source, layer, log, most_rows)
    if ending in KML_ENDINGS:
        return read_kml(source, layer, log)
    if ending == ".gml":
        return read_gml(source, layer, log)
    if _is_workbook(source.path):
        return read_sheet(source, layer, log)
    if ending in (*_PLAIN_TEXT_ENDINGS, ".xls"):
        return grids.read_delimited(source, log)
    if ending == ".graphml":
        return graph_table(source, read_graphml(source.path), layer)
    if ending.endswith("json"):
        return geodata.read_geojson(source, log)
    return geodata.read_parquet(source)
