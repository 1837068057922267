"""What the review draws over the map: which way the lines run, the sites by kind, and misses."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...engine.core.problem import Problem
from ...engine.presentation.geometry import MapGeometry
from ...engine.river.model.river import River
from ...engine.roads.network import Links
from ...engine.roads.problem import Roads
from ...engine.runtime.arrays import Ints
from ..server.open_study import OpenStudy

_MOST_ARROWS = 20_000
_ARROWS_ACROSS = 60
"""A line as long as the map is wide gets so many."""
_MISSES = ("left_out", "point_left_out")
_ARROW_KEYS = {"river": "Direction of flow", "roads": "One-way", "graph": "Direction"}


def as_read(study: OpenStudy) -> dict[str, Any]:
    """For assets/review/reading.js."""
    problem, geometry = study.problem, study.drawing.geometry
    report = problem.report
    missed = [each for each in report.findings if each.kind in _MISSES and each.lon is not None]
    asked = [case for each in report.questions for case in each.cases if case.lon is not None]
    return {
        "study": study.key,
        "arrows": arrows_on(problem, geometry),
        "arrowKey": _ARROW_KEYS.get(problem.kind, ""),
        "kinds": _rows_by_kind(problem),
        "missed": [(each.lon, each.lat) for each in missed],
        "asked": [(each.lon, each.lat) for each in asked if each.kind not in _MISSES],
        "hasCutOff": bool(len(geometry.cut_off)),
    }


def _ways(problem: Problem, geometry: MapGeometry) -> Ints:
    """For each line: 1 if it runs as drawn, −1 if the other way, and 0 for both or neither."""
    if isinstance(problem, Roads):
        return _driven_ways(problem.links)
    is_directed = problem.kind == "graph" or (
        problem.kind == "river" and geometry.style != "schematic"
    )
    return np.full(len(geometry.lines), int(is_directed))


def _driven_ways(links: Links) -> Ints:
    """A link's line may be drawn from either end. A node is where most of its links end."""
    tips = [shapely.get_coordinates(shapely.get_point(links.lines, at)).round(6) for at in (0, -1)]
    pairs = np.vstack([np.c_[nodes, tip] for nodes in links.ends.T for tip in tips])
    votes = pd.DataFrame(pairs).groupby([0, 1, 2])[0].transform("size").to_numpy().reshape(4, -1)
    return np.sign(votes[0] + votes[3] - votes[1] - votes[2]) * ~links.two_way


def arrows_on(problem: Problem, geometry: MapGeometry) -> list[list[float]]:
    """The widest lines first. Each is a point on its line, with one behind it and one ahead."""
    ways = _ways(problem, geometry)
    order = np.argsort(-geometry.line_width, kind="stable")
    order = order[(ways[order] != 0) & (shapely.length(geometry.lines[order]) > 0)][:_MOST_ARROWS]
    if not len(order):
        return []
    west, south, east, north = shapely.total_bounds(geometry.lines)
    spacing = max(east - west, north - south) / _ARROWS_ACROSS
    counts = np.ceil(shapely.length(geometry.lines[order]) / spacing).astype(int)
    nth = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    line, count = np.repeat(order, counts), np.repeat(counts, counts)
    along = (nth[:, None] + 0.5 + np.outer(ways[line], (0, -0.25, 0.25))) / count[:, None]
    lines = geometry.lines[line[:_MOST_ARROWS], None]
    points = shapely.line_interpolate_point(lines, along[:_MOST_ARROWS], normalized=True)
    return shapely.get_coordinates(points).reshape(-1, 6).round(6).tolist()


def _rows_by_kind(problem: Problem) -> dict[str, list[int]]:
    """Only a river's sites differ in ways that the plan's map does not show."""
    if not isinstance(problem, River):
        return {}
    natural, dam = (problem.sites.get(name, False) for name in ("is_natural", "is_dam"))
    kinds = np.select([~problem.is_barrier, natural, dam], ["", "natural", "dam"], "other")
    return {kind: np.flatnonzero(kinds == kind).tolist() for kind in ("other", "natural", "dam")}
