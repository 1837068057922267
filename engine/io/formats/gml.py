"""GML 2 and 3: each type of feature as a table. Schemas, side files and links are never opened."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...core.errors import InputError
from ...core.remedies import name_crs
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.study import Source
from .decoding import parse_xml, read_xml, text_of
from .geodata import feature_table, joined, reading
from .grids import distinct_names
from .table import Table

_KINDS = {
    "Point": "Point",
    **dict.fromkeys(("LineString", "Curve"), "LineString"),
    **dict.fromkeys(("Polygon", "PolygonPatch"), "Polygon"),
}
_MEMBERS = ("featureMember", "featureMembers", "member")
_BOUNDS = ("boundedBy", "Envelope")
_CURVED = re.compile("Arc|Circle|Spline|Bezier|Clothoid")


def gml_layers(path: Path) -> dict[str, str]:
    layers: dict[str, str] = {}
    for feature in _features(_root(path, ImportLog())):
        if not layers.get(feature.tag):
            kinds = (_KINDS[each.tag] for each in feature.iter() if each.tag in _KINDS)
            layers[feature.tag] = next(kinds, "")
    return layers


def read_gml(source: Source, layer: str, log: ImportLog) -> Table:
    root = _root(source.path, log)
    envelope = root.find("boundedBy/*")
    shapes: list[Any] = []
    rows, systems = [], set()
    for feature in _features(root):
        if feature.tag != layer:
            continue
        cells: list[tuple[str, str]] = []
        drawn = list(_gather(feature, cells))
        names = distinct_names(name for name, _ in cells)
        row = {name: value for name, (_, value) in zip(names, cells, strict=True)}
        if own_id := feature.get("id") or feature.get("fid"):
            row.setdefault("feature_id", own_id)
        rows.append(row)
        if not drawn:
            shapes.append(None)
            continue
        holders = [*drawn[0].iter(), *feature.findall("boundedBy/*"), envelope]
        crs, is_north_first, size = _system(source, _stated(holders, "srsName"))
        with reading(source.path):
            size = int(_stated(holders, "srsDimension") or size)
            order = [1, 0] if is_north_first else [0, 1]
            shapes.append(joined(list(_parts(drawn[0], size, order))))
        systems.add(crs)
    if len(systems - {None}) > 1:
        raise InputError(f"{source.name} mixes coordinate systems. Export it in one.")
    return feature_table(source, rows, shapes, next(iter(systems - {None}), None))


def _root(path: Path, log: ImportLog) -> Element:
    root = parse_xml(path.name, read_xml(path), log, "featureMember|member")
    if next(_features(root), None) is None:
        raise InputError(f"{path.name} holds no GML features. Links to others are never followed.")
    members = (each for each in root if each.tag in _MEMBERS)
    if any(each.get("href", "#")[:1] != "#" and not len(each) for each in members):
        log.note("links", f"{path.name} links to features elsewhere; links are never followed.")
    return root


def _features(collection: Element) -> Iterator[Element]:
    for member in collection:
        if member.tag in _MEMBERS or member.tag.endswith("Member"):
            for feature in member:
                yield from _features(feature) if feature.tag == "FeatureCollection" else [feature]


def _gather(holder: Element, row: list[tuple[str, str]]) -> Iterator[Element]:
    """Put the values under `holder` in `row`, however deeply they lie, and yield its geometries."""
    for child in holder:
        if child.tag in _BOUNDS:
            continue
        if not len(child):
            row.append((child.tag, text_of(child) or child.get("title") or child.get("href", "")))
        elif child.tag in _KINDS or re.fullmatch("(Multi|Composite)[A-Z].*|Surface", child.tag):
            yield child
        else:
            yield from _gather(child, row)


def _stated(holders: list[Any], attribute: str) -> str:
    found = (each.get(attribute) for each in holders if each is not None)
    return next(filter(None, found), "")


def _system(source: Source, name: str) -> tuple[str | None, bool, int]:
    """The CRS, whether northings come first, and how many numbers make a position."""
    if known := _known_system(name):
        return known
    if name and not source.crs:
        raise InputError(
            f"{source.name} gives its CRS by a link or an unknown name; links are never followed.",
            name_crs("Name it", source.path.name),
        )
    return None, False, 2


@functools.lru_cache(64)
def _known_system(name: str) -> tuple[str, bool, int] | None:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if re.search(r"CRS:?84$", name):
        return "EPSG:4326", False, 2
    code = re.search(r"(?i)epsg(?:\.xml#|(?:[:/]+[\d.]*)?[:/])(\d+)$", name)
    if not code:
        return None
    try:
        axes = CRS.from_epsg(code[1]).axis_info
    except CRSError:
        return None
    # The long names promise the authority's order of axes; the old short ones mean x, y.
    is_long = name.lower().startswith("urn:") or "/def/crs/" in name
    is_north_first = axes[0].direction == "north" and axes[1].direction == "east"
    return f"EPSG:{code[1]}", is_long and is_north_first, len(axes)


def _parts(shape: Element, size: int, order: list[int]) -> Iterator[Any]:
    kind = _KINDS.get(shape.tag)
    if kind is None:
        for child in shape:
            yield from _parts(child, size, order)
    elif kind == "Polygon":
        sides = [side for side in shape if len(side)]
        shell, *holes = (_positions(side, size)[:, order] for side in sides)
        yield shapely.Polygon(shell, holes)
    elif len(xy := _positions(shape, size)[:, order]):
        yield shapely.Point(xy[0]) if kind == "Point" else shapely.LineString(xy)


def _positions(shape: Element, size: int) -> Any:
    runs = [np.empty((0, 2))]
    for each in shape.iter():
        if _CURVED.search(each.tag):
            raise ValueError("it has arcs or splines. Export it with straight segments.")
        if each.tag == "posList":
            runs.append(np.array(text_of(each).split(), float).reshape(-1, size))
        elif each.tag in ("pos", "coord") and (numbers := " ".join(each.itertext()).split()):
            runs.append(np.array([numbers], float))
        elif each.tag == "coordinates" and (text := text_of(each)):
            tuples = re.sub(r",\s+", ",", text).split(each.get("ts", " ").strip() or None)
            cells = np.array([one.split(each.get("cs", ",")) for one in tuples])
            runs.append(np.char.replace(cells, each.get("decimal", "."), ".").astype(float))
    return np.concatenate([run[:, :2] for run in runs])
