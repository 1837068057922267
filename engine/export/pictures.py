"""A plan's map and curve as SVG."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.frontier import Frontier
from ..core.plan import Plan
from ..presentation import wording
from ..presentation.geometry import OUT_OF_REACH, RAMP_EDGES
from ..presentation.presenter import Presenter
from ..presentation.slider import curve_to_draw
from ..runtime.arrays import Floats, Ints
from ..runtime.geodata import shapely
from .templating import render

_WIDTH, _MAP_HEIGHT, _CURVE_HEIGHT, _PADDING = 860, 540, 240, 24
_UNSHADED = "#dcdcd4"
_BADGES = ("station", "hospital")
_SHADED_KINDS = ("reached", "place", "patch")
_MOST_STEPS = 25
_KM_PER_DEGREE = 111.2


def map_svg(presenter: Presenter[Any, Any], plan: Plan, most: int | None = None) -> str:
    """With `most`, only so many lines are drawn, the widest, and so many of each kind of point."""
    geometry = presenter.geometry()
    shades, points, kinds = (
        presenter.shades(plan),
        geometry.lon_lat,
        geometry.points["kind"].to_numpy(),
    )
    in_play = ~np.isnan(shades[: len(points)])
    shown = ~np.isnan(shades[geometry.line_row]) | (plan.above is None)
    every = np.r_[points[in_play], shapely.get_coordinates(geometry.lines[shown])]
    low, high = every.min(axis=0), every.max(axis=0)
    stretch = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), -1])
    size = np.array([_WIDTH, _MAP_HEIGHT])
    scale = ((size - 2 * _PADDING) / np.maximum(np.abs((high - low) * stretch), 1e-3)).min()

    def on_page(lon_lat: Floats) -> Floats:
        return (lon_lat - (low + high) / 2) * stretch * scale + size / 2

    rows = np.flatnonzero(shown)
    shown[rows[np.argsort(-geometry.line_width[rows], kind="stable")[most or len(rows) :]]] = False
    colours = (*geometry.ramp, OUT_OF_REACH, _UNSHADED)
    shade = np.where(np.isnan(shades), -1, np.digitize(shades, RAMP_EDGES))
    lines = shapely.simplify(shapely.transform(geometry.lines[shown], on_page), 0.4)
    on_lines = shades[geometry.line_row] * (1 - geometry.line_stopped)
    causes = [np.isnan(on_lines), geometry.line_is_shut & (on_lines == 0)]
    line_shade = np.select(causes, [-1, -2], np.digitize(on_lines, RAMP_EDGES))
    looks = np.c_[line_shade, np.rint(geometry.line_width).astype(int)][shown]
    strokes = []
    for colour, width in np.unique(looks, axis=0):
        alike = lines[(looks == (colour, width)).all(axis=1)]
        path = "".join(_path(shapely.get_coordinates(line)) for line in alike)
        strokes.append((path, colours[colour], 0.5 + width / 2))
    spots, labels = on_page(points).round(1), plan.problem.labels
    dots = np.flatnonzero(np.isin(kinds, _SHADED_KINDS) & in_play)
    dots = dots[_spread(len(dots), most)]
    per_degree = wording.in_length_unit(_KM_PER_DEGREE, labels)
    length = wording.round_steps(300 / scale * per_degree)[1]
    scale_bar = (round(length / per_degree * scale, 1), f"{length:g} {labels.length_unit}")
    return render(
        "map.svg",
        width=_WIDTH,
        height=_MAP_HEIGHT,
        lines=strokes,
        dots=[(spots[row], colours[shade[row]]) for row in dots],
        badges=[(spots[row], kinds[row]) for row in np.flatnonzero(np.isin(kinds, _BADGES))],
        projects=spots[[plan.problem.row_by_id[key] for key in plan.to_dataframe()["id"][:most]]],
        out_of_reach=OUT_OF_REACH if causes[1].any() else None,
        scale_bar=None if geometry.style == "schematic" else scale_bar,
    )


def curve_svg(presenter: Presenter[Any, Any], frontier: Frontier, plan: Plan) -> str:
    budgets, values = curve_to_draw(frontier)
    return _curve(presenter, plan, budgets, values, frontier.total_cost)


def build_up_svg(presenter: Presenter[Any, Any], plan: Plan, table: pd.DataFrame) -> str:
    """The value of the first projects of a plan's table, against their cost."""
    sites = plan.problem.actions.site[plan.chosen]
    listed = plan.chosen[pd.Index(plan.problem.ids[sites]).get_indexer(pd.Index(table["id"]))]
    counts = _spread(len(listed) + 1, _MOST_STEPS)
    parts = [plan.with_projects(np.sort(listed[:count], kind="stable")) for count in counts]
    costs, values = np.array([(part.cost, part.value) for part in parts]).T
    return _curve(presenter, plan, costs, values, plan.cost)


def _spread(count: int, most: int | None) -> Ints:
    """At most so many of the numbers below `count`, evenly, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most or count)).round().astype(np.int64)


def _curve(
    presenter: Presenter[Any, Any], plan: Plan, budgets: Floats, values: Floats, dearest: float
) -> str:
    most = np.array([dearest or 1, 1.05 * max(values.max(), plan.value) or 1])
    corner, size = np.array([100, _CURVE_HEIGHT - 24]), np.array([_WIDTH - 140, 36 - _CURVE_HEIGHT])
    scale, unit = presenter.measure.scale, presenter.measure.unit
    steps, least = wording.round_steps(most[1] * scale), 0.0
    ticks = [(step / scale, presenter.in_words(step / scale)) for step in steps]
    low, high = (end(np.r_[values, plan.value]) * scale for end in (np.min, np.max))
    if 1e-6 * high < high - low < high / 10:  # From 0, rare floods' curve would be a flat line.
        step = wording.round_steps(high - low)[1]
        steps = (np.arange(low // step, high // step + 2) * step).tolist()
        ticks = [(each / scale, f"{wording.decimals(each, 8)} {unit}") for each in steps]
        least, most[1] = ticks[0][0], ticks[-1][0] - ticks[0][0]

    def on_page(cost: Floats | float, value: Floats | float) -> Floats:
        spots = np.column_stack(np.broadcast_arrays(cost, value - least))
        return (corner + spots / most * size).round(1)

    return render(
        "curve.svg",
        width=_WIDTH,
        height=_CURVE_HEIGHT,
        values=[(on_page(0, value)[0], words) for value, words in ticks],
        costs=[
            (on_page(cost, least)[0], presenter.money(cost, short=True))
            for cost in wording.round_steps(most[0])
        ],
        steps=_path(on_page(np.repeat(budgets, 2)[1:], np.repeat(values, 2)[:-1])),
        plan=on_page(plan.cost, plan.value)[0],
    )


def _path(points: Floats) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())
