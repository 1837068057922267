"""What the review draws over the map: which way the lines run, the sites by kind, and misses."""

from typing import Any

import numpy as np
import shapely

from ...engine.core.problem import Problem
from ...engine.kinds import presenter_for
from ...engine.presentation.geometry import MapGeometry
from ..server.open_study import OpenStudy

_MOST_ARROWS = 20_000
_ARROWS_ACROSS = 60
"""A line as long as the map is wide gets so many."""
_MISSES = ("left_out", "point_left_out")


def as_read(study: OpenStudy) -> dict[str, Any]:
    """For assets/review/reading.js."""
    problem, geometry = study.problem, study.drawing.geometry
    report, presenter = problem.report, presenter_for(problem)
    missed = [each for each in report.findings if each.kind in _MISSES and each.lon is not None]
    asked = [case for each in report.questions for case in each.cases if case.lon is not None]
    return {
        "study": study.key,
        "arrows": arrows_on(problem, geometry),
        "arrowKey": presenter.arrow_key,
        "kinds": presenter.rows_by_kind(),
        "missed": [(each.lon, each.lat) for each in missed],
        "asked": [(each.lon, each.lat) for each in asked if each.kind not in _MISSES],
        "hasCutOff": bool(len(geometry.cut_off)),
    }


def arrows_on(problem: Problem, geometry: MapGeometry) -> list[list[float]]:
    """The widest lines first. Each is a point on its line, with one behind it and one ahead."""
    ways = presenter_for(problem).line_directions(geometry)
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
