"""Graphs as tables: networkx, GraphML, and lists of edges with no header."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.study import Source
from . import limits
from .decoding import occurrences, read_xml
from .table import Table

GRAPH_LAYERS = {"edges": "Line", "nodes": "Point"}
UNDIRECTED = "oneway with no direction"
"""A column that marks an undirected graph's one-way edges whose direction is lost."""
_NUMBER = r"\d+\.?\d*(?:[eE]-?\d+)?"
_EDGE = re.compile(rf"(\d+)[ \t]+(\d+)(?:[ \t]+({_NUMBER}))?")
_NAMED_EDGE = re.compile(rf"([^\s,;|]+) +([^\s,;|]+) +({_NUMBER}|0,\d+)")
_HEADER = re.compile(r"(from|source|u) +(to|target|v) +(p|prob|probability)", re.IGNORECASE)


def read_graphml(path: Path) -> Any:
    import networkx as nx

    for tag in ("<edge", "<node"):
        limits.check_features(path.name, occurrences(path, *(tag + gap for gap in " \t\r\n")))
    data = read_xml(path)
    if b"<!DOCTYPE" in data.replace(b"\0", b""):
        raise InputError(f"{path.name} declares a document type, which GraphML has no need of.")
    try:
        return nx.parse_graphml(data, force_multigraph=True)
    except RecursionError:
        raise limits.nested_too_deeply(path.name) from None
    except Exception as fault:  # networkx lets through whatever its XML reader raises.
        raise InputError(f"{path.name} is not readable GraphML: {fault}") from None


def graph_table(source: Source, graph: Any, layer: str) -> Table:
    """Edges have geometry if the graph names a CRS and places its nodes, as OSMnx's do."""
    for items in (graph.nodes(data=True), graph.edges(data=True)):
        limits.check_features(source.name, len(items))
        columns = len({key for *_, data in items for key in data})
        limits.check_columns(source.name, columns)
        if source.graph is None:
            limits.check_cells(source.path, columns * len(items))
    nodes = pd.DataFrame(
        [graph.graph.get("node_default", {}) | data for _, data in graph.nodes(data=True)],
        range(len(graph)),
    )
    nodes["id"] = [str(node) for node in graph]
    crs = graph.graph.get("crs") if {"x", "y"} <= set(nodes) else None
    if layer == "nodes":
        return Table(source, _flat(nodes), None, crs)
    edges = list(graph.edges(data=True))
    frame = pd.DataFrame(
        [graph.graph.get("edge_default", {}) | data for *_, data in edges], range(len(edges))
    )
    drawn = frame.pop("geometry") if "geometry" in frame else pd.Series(None, frame.index, object)
    # The graph knows its directions and ends better than any attribute; GraphML's ids are keys.
    frame = frame.drop(columns=["id"] if source.graph is None else [], errors="ignore")
    ends = np.array([[str(node) for node in edge[:2]] for edge in edges], object).reshape(-1, 2)
    frame = _with_ends(frame, ends, graph.is_directed())
    if crs is None or not edges:
        return Table(source, _flat(frame))
    xy = nodes.set_index("id")[["x", "y"]].apply(pd.to_numeric, errors="coerce")
    tips = np.stack([xy.loc[frame[end]].to_numpy(float) for end in ("from", "to")], axis=1)
    if not np.isfinite(tips).all():
        raise InputError(f"{source.name} has nodes whose x or y is missing, or not a number.")
    lines = np.array([_shape(cell) for cell in drawn], dtype=object)
    lines = np.where(shapely.is_geometry(lines), lines, shapely.linestrings(tips))
    return Table(source, _flat(frame), lines, crs)


def _with_ends(frame: pd.DataFrame, ends: Any, is_directed: bool) -> pd.DataFrame:
    """An undirected graph's ends come in any order, so OSMnx keeps them as `from` and `to` too."""
    marks = frame["oneway"] if "oneway" in frame else pd.Series("", frame.index)
    is_marked = marks.astype(str).str.casefold().isin(("true", "yes", "1", "1.0")).to_numpy()
    is_known = np.zeros(len(frame), bool)
    if not is_directed and {"from", "to"} <= set(frame):
        own = frame[["from", "to"]].map(lambda node: str(node).removesuffix(".0")).to_numpy(object)
        is_known = is_marked & ((own == ends).all(axis=1) | (own == ends[:, ::-1]).all(axis=1))
        ends = np.where(is_known[:, None], own, ends)
    frame["from"], frame["to"] = ends[:, 0].tolist(), ends[:, 1].tolist()
    frame["oneway"] = is_directed | is_known
    if not is_directed and (is_marked & ~is_known).any():
        frame[UNDIRECTED] = is_marked & ~is_known
    return frame


def _shape(cell: Any) -> Any:
    return shapely.from_wkt(cell, on_invalid="ignore") if isinstance(cell, str) else cell


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Lists, which OSMnx makes when it joins ways, become text."""
    frame = frame.map(
        lambda cell: str(cell) if isinstance(cell, list | tuple | set | dict) else cell
    )
    return frame.rename(columns=str).set_axis(frame.index + 1)


def edge_list(source: Source, text: str, log: ImportLog) -> Table | None:
    """Lines of "from to [probability]", or None if the text is anything else."""
    rows = {}
    second = text.find("\n") + 1  # The first line nearly always shows that it is a table.
    lines = (line for part in (text[:second], text[second:]) for line in part.splitlines())
    for number, line in enumerate(lines, start=1):
        if match := _EDGE.fullmatch(line.strip()) or _NAMED_EDGE.fullmatch(line.strip()):
            rows[number] = match.groups("")
        elif (
            line.strip() and not line.startswith(("#", "%")) and not _HEADER.fullmatch(line.strip())
        ):
            return None
    if not rows:
        return None
    first = min(rows)
    if not rows[first][2] and int(rows[first][1]) == len(rows) - 1 and rows[max(rows)][2]:
        del rows[first]
        log.note("reading", f"{source.name}: row {first} holds the counts of nodes and edges.")
    limits.check_features(source.name, len(rows))
    frame = pd.DataFrame(rows.values(), list(rows), ["from", "to", "probability"], dtype=str)
    return Table(source, frame if (frame["probability"] != "").any() else frame[["from", "to"]])
