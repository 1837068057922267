"""KML and KMZ: the placemarks of each shape as one table. Links and styles are not followed."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ...core.errors import InputError, counted, quoted
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.study import Source
from .archives import packed_xml
from .decoding import parse_xml, read_xml, text_of
from .geodata import feature_table, joined, reading
from .table import Table

_KINDS = {"points": "Point", "lines": "LineString", "polygons": "Polygon"}
_NULL = re.compile(r"<Nul\w*>")  # ArcGIS translates it.


class _Placemark(NamedTuple):
    element: Element
    folders: tuple[str, ...]
    kind: str


def kml_layers(path: Path) -> dict[str, str]:
    kinds = {mark.kind for mark in _placemarks(path, ImportLog())}
    layers = {name: kind for name, kind in _KINDS.items() if name in kinds}
    return layers if len(layers) > 1 else {"": next(iter(layers.values()), "")}


def read_kml(source: Source, layer: str, log: ImportLog) -> Table:
    """`layer` is "points", "lines", "polygons", "all" or the name of a folder."""
    every = _placemarks(source.path, log)
    marks = _chosen(source, every, layer)
    rows, shapes = [_attributes(mark.element) for mark in marks], []
    for number, mark in enumerate(marks, start=1):
        try:
            shapes.append(joined(list(_parts(mark.element))))
        except (ValueError, shapely.errors.ShapelyError):
            cause = "its coordinates are not longitude,latitude pairs that make a shape"
            log.faults.add(source.name, f"feature {number}: {cause}.", row=number)
    log.faults.raise_any()
    folders = list(dict.fromkeys(mark.folders[-1] for mark in marks))
    if len(folders) > 1:
        for row, mark in zip(rows, marks, strict=True):
            row.setdefault("folder", mark.folders[-1])
        log.note(
            "reading",
            f"{source.name}: the folders {quoted(folders)} were read as one table. For one alone, "
            f"give {source.path.name}::{folders[-1]}",
        )
    if len(marks) < len(every) and not source.layer:
        log.note(
            "placemarks",
            f"{source.name}: only its {layer} were read, which leaves out "
            f"{counted(len(every) - len(marks), 'placemark')}. For every shape, give "
            f"{source.path.name}::all",
        )
    return feature_table(source, rows, shapes, "EPSG:4326")


def _chosen(source: Source, marks: list[_Placemark], layer: str) -> list[_Placemark]:
    name = layer.casefold()
    if name in ("", "all"):
        return marks
    first = next((kind for kind in _KINDS if any(mark.kind == kind for mark in marks)), "")
    chosen = [mark for mark in marks if (mark.kind or first) == name] or [
        mark for mark in marks if name in map(str.casefold, mark.folders)
    ]
    if not chosen:
        names = {each for mark in marks for each in (mark.kind, *mark.folders) if each}
        raise InputError(
            f'{source.path.name} has no layer "{layer}". It has {quoted(sorted(names))}.'
        )
    return chosen


def _placemarks(path: Path, log: ImportLog) -> list[_Placemark]:
    with reading(path):
        is_packed = path.suffix.lower() == ".kmz"
        files = packed_xml(path, r".*\.kml") if is_packed else {path.name: read_xml(path)}
    roots = [parse_xml(path.name, data, log, "Placemark") for data in files.values()]
    if not roots or any(root.tag not in ("kml", "Document", "Folder") for root in roots):
        raise InputError(f"{path.name} is not what its ending says: it holds no KML.")
    marks = [mark for root in roots for mark in _walk(root, (path.stem,))]
    links = [text_of(link.find("*/href")) for root in roots for link in root.iter("NetworkLink")]
    packed = {name.rpartition("/")[2] for name in files}
    outside = [link for link in links if ":" in link or link.rpartition("/")[2] not in packed]
    cause = "It links to other files, and links are never followed. Save their contents as KML."
    if not marks:
        raise InputError(f"{path.name} holds no placemarks. {cause if outside else ''}".strip())
    if outside:
        log.note("links", f"{path.name} may be incomplete. {cause}")
    return marks


def _walk(holder: Element, folders: tuple[str, ...]) -> Iterator[_Placemark]:
    for child in holder:
        if child.tag in ("Document", "Folder"):
            yield from _walk(child, (*folders, text_of(child.find("name")) or folders[-1]))
        elif child.tag == "Placemark":
            tags = {each.tag for each in child.iter()}
            kinds = [name for name, tag in _KINDS.items() if tag in tags]
            yield _Placemark(child, folders, kinds[-1] if kinds else "")


def _parts(holder: Element) -> Iterator[Any]:
    for child in holder:
        if child.tag == "MultiGeometry":
            yield from _parts(child)
        elif child.tag == "Polygon":
            shell = _points(child.find("outerBoundaryIs/*/coordinates"))
            holes = child.iterfind("innerBoundaryIs/*/coordinates")
            yield shapely.Polygon(shell, [_points(hole) for hole in holes])
        elif child.tag in ("Point", "LineString") and (xy := _points(child.find("coordinates"))):
            yield shapely.Point(xy) if child.tag == "Point" else shapely.LineString(xy)


def _points(coordinates: Element | None) -> list[tuple[float, float]]:
    tuples = [each.split(",") for each in re.sub(r"\s*,\s*", ",", text_of(coordinates)).split()]
    if any(len(each) > 3 for each in tuples):
        raise ValueError("Decimal commas would be taken for other places.")
    return [(float(x), float(y)) for x, y, *_ in tuples]


def _attributes(mark: Element) -> dict[str, str]:
    fields = {data.get("name", ""): text_of(data.find("value")) for data in mark.iter("Data")}
    fields |= {data.get("name", ""): text_of(data) for data in mark.iter("SimpleData")}
    description = mark.find("description")
    shown = _table_fields(description) if description is not None else {}
    if not shown and (text := text_of(description)):
        fields.setdefault("description", text)
    fields = fields or shown
    fields |= {key: value for key, value in shown.items() if key not in fields}
    if label := text_of(mark.find("name")):
        named = [value for key, value in fields.items() if key.casefold() == "name"]
        if label not in named:
            fields = {"placemark" if named else "name": label} | fields
    return fields


def _table_fields(description: Element) -> dict[str, str]:
    """ArcGIS writes the attributes as an HTML table of names and values."""
    rows = [[text_of(cell) for cell in row] for row in description.iter("tr")]
    if "<t" in (description.text or "").lower():
        parser = _TableRows()
        parser.feed(re.sub("(?i)<null>", "", description.text or ""))
        rows = parser.rows
    pairs = [[cell.strip() for cell in row] for row in rows if len(row) == 2]
    return {
        name.rstrip(":"): "" if _NULL.fullmatch(value) else value
        for name, value in pairs
        if name and (name, value) != ("Field Name", "Field Value")
    }


class _TableRows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[]]

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("tr", "table"):
            self.rows.append([])

    def handle_data(self, data: str) -> None:
        if self.rows[-1]:
            self.rows[-1][-1] += data
