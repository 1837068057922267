"""A plan's map and curve as SVG."""

from html import escape

import numpy as np
import shapely

from .. import wording
from ..arrays import Floats
from ..frontier import Frontier
from ..plan import Plan
from ..sketch import Sketch

_WIDTH, _MAP_HEIGHT, _CURVE_HEIGHT, _PADDING = 860, 540, 240, 24
_UNSHADED = "#dcdcd4"
_MARKS = {"station": "#0b7a5c", "hospital": "#c21f1f"}
_SHADED_KINDS = ("reached", "place", "patch")
_RAMP_EDGES = (0.05, 0.27, 0.55, 0.85)
_NUMBERED = 15
_KM_PER_DEGREE = 111.2


def map_svg(sketch: Sketch, plan: Plan) -> str:
    shades, points, kinds = plan._shades(), sketch.lon_lat, sketch.points["kind"].to_numpy()
    in_play = ~np.isnan(shades[: len(points)])
    shown = ~np.isnan(shades[sketch.line_row]) | (plan.above is None)
    every = np.r_[points[in_play], shapely.get_coordinates(sketch.lines[shown])]
    low, high = every.min(axis=0), every.max(axis=0)
    stretch = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), -1])
    size = np.array([_WIDTH, _MAP_HEIGHT])
    scale = ((size - 2 * _PADDING) / np.maximum(np.abs((high - low) * stretch), 1e-3)).min()

    def on_page(lon_lat: Floats) -> Floats:
        return (lon_lat - (low + high) / 2) * stretch * scale + size / 2

    colours = (*sketch.ramp, _UNSHADED)
    shade = np.where(np.isnan(shades), -1, np.digitize(shades, _RAMP_EDGES))
    lines = shapely.simplify(shapely.transform(sketch.lines[shown], on_page), 0.4)
    looks = np.c_[shade[sketch.line_row], np.rint(sketch.line_width).astype(int)][shown]
    parts = [f'<rect width="{_WIDTH}" height="{_MAP_HEIGHT}" fill="#f6f5f0"/>']
    for colour, width in np.unique(looks, axis=0):
        alike = lines[(looks == (colour, width)).all(axis=1)]
        path = "".join(_path(shapely.get_coordinates(line)) for line in alike)
        stroke = f'stroke="{colours[colour]}" stroke-width="{0.5 + width / 2}"'
        parts.append(f'<path d="{path}" fill="none" {stroke}/>')
    spots = on_page(points)
    for row in np.flatnonzero(np.isin(kinds, _SHADED_KINDS) & in_play):
        (x, y), fill = spots[row], colours[shade[row]]
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2" fill="{fill}"/>')
    for row in np.flatnonzero(np.isin(kinds, list(_MARKS))):
        parts.append(_badge(spots[row, 0], spots[row, 1], kinds[row]))
    parts += _projects(spots[[plan.problem._rows[key] for key in plan.to_dataframe()["id"]]])
    if sketch.style != "schematic":
        km = wording.round_steps(300 / scale * _KM_PER_DEGREE)[1]
        bar = km / _KM_PER_DEGREE * scale
        parts.append(
            f'<path d="M16 {_MAP_HEIGHT - 12}h{bar:.1f}" stroke="#55616c" stroke-width="2"/>'
        )
        parts.append(_text(16, _MAP_HEIGHT - 18, f"{km:g} km"))
    return _svg(parts, _MAP_HEIGHT, "Map of the plan")


def _badge(x: float, y: float, kind: str) -> str:
    x += 8 if kind == "station" else -8  # The two often share a site.
    box = f'<path d="M{x - 7:.1f} {y - 7:.1f}h14v14h-14z" fill="{_MARKS[kind]}"/>'
    letter = f'x="{x:.1f}" y="{y + 4:.1f}" text-anchor="middle" fill="white" font-weight="bold"'
    return f"{box}<text {letter}>{kind[0].upper()}</text>"


def _projects(spots: Floats) -> list[str]:
    r = 5 if len(spots) < 200 else 2.5
    diamonds = "".join(f"M{x:.1f} {y - r:.1f}l{r} {r}-{r} {r}-{r}-{r}z" for x, y in spots)
    numbers = [_text(x + 6, y - 5, str(n)) for n, (x, y) in enumerate(spots[:_NUMBERED], start=1)]
    return [f'<path d="{diamonds}" fill="#f0801a" stroke="#6b2f00" stroke-width="0.7"/>', *numbers]


def curve_svg(frontier: Frontier, plan: Plan) -> str:
    budgets, values = frontier._sampled_curve()
    most = np.array([frontier.total_cost or 1, 1.05 * max(values.max(), plan.value) or 1])
    corner, size = np.array([70, _CURVE_HEIGHT - 24]), np.array([_WIDTH - 110, 36 - _CURVE_HEIGHT])

    def on_page(cost: Floats | float, value: Floats | float) -> Floats:
        return corner + np.column_stack(np.broadcast_arrays(cost, value)) / most * size

    parts = []
    scale = plan._measure.scale
    for value in (step / scale for step in wording.round_steps(most[1] * scale)):
        [(x, y)] = on_page(0, value)
        parts.append(f'<path d="M{x} {y:.1f}h{size[0]}" stroke="#dfe3e6"/>')
        parts.append(_text(x - 6, y + 4, plan._in_words(value), "end"))
    for cost in wording.round_steps(most[0]):
        [(x, y)] = on_page(cost, 0)
        parts.append(
            _text(x, y + 16, wording.money(cost, plan.problem.labels, short=True), "middle")
        )
    steps = on_page(np.repeat(budgets, 2)[1:], np.repeat(values, 2)[:-1])
    parts.append(f'<path d="{_path(steps)}" fill="none" stroke="#1b5e9b" stroke-width="2"/>')
    [(x, y)] = on_page(plan.cost, plan.value)
    parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="6" fill="#f0801a" stroke="#6b2f00"/>')
    parts.append(_text(min(x + 10, _WIDTH - 60), y + 16, "This plan"))
    return _svg(parts, _CURVE_HEIGHT, "Value against budget")


def _path(points: Floats) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    halo = 'stroke="white" stroke-width="3" paint-order="stroke"'
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {halo}>{escape(text)}</text>'


def _svg(parts: list[str], height: int, label: str) -> str:
    look = 'font-size="12" fill="#1d2730" stroke-linecap="round" stroke-linejoin="round"'
    frame = f'viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{label}"'
    return f"<svg {frame} {look}>{''.join(parts)}</svg>"
