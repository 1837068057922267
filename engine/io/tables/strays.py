"""Points that lie far from the rest of their table, and the slips that put them there."""

from typing import Any

import numpy as np

from ...core.reading.decisions import Decision
from ...core.text import as_text
from ...runtime.arrays import Floats
from ..formats.table import Table
from ..log import ImportLog
from .columns import Found
from .crs import LON_LAT, transformed

_FAR_DEGREES = 3.0
_METRES_IN_A_DEGREE = 111_000
_TIMES_THE_SPREAD = 10
_SLIPS = (
    ((0, 1), (-1, 1), "its longitude (x) has the wrong sign"),
    ((0, 1), (1, -1), "its latitude (y) has the wrong sign"),
    ((1, 0), (1, 1), "its axes are swapped"),
    ((1, 0), (-1, 1), "its axes are swapped and a minus sign is lost"),
)


def with_strays_settled(table: Table, found: Found, xy: Floats, crs: Any, log: ImportLog) -> Floats:
    """A slip is put right only if that lands the point among the others. Each is reported."""
    is_zero = (xy == 0).all(axis=1)
    is_known = ~np.isnan(xy[:, 0]) & ~is_zero
    if not is_known.any():
        return xy
    far, in_degrees = _FAR_DEGREES, crs is LON_LAT or crs.is_geographic
    if not in_degrees:
        far *= _METRES_IN_A_DEGREE / crs.axis_info[0].unit_conversion_factor
    centre = np.median(xy[is_known], axis=0)

    def away(points: Floats) -> Floats:
        step = np.abs(points - centre)
        if in_degrees:
            step[..., 0] = np.abs((step[..., 0] + 180) % 360 - 180)
        return np.asarray(np.hypot(step[..., 0], step[..., 1]))

    distance = away(xy)
    spread = np.quantile(distance[is_known], 0.75, method="lower")
    is_far = distance > max(far, _TIMES_THE_SPREAD * spread)
    near = max(distance[is_known & ~is_far].max(initial=0) * 1.5, far / 10)
    xy, is_alone = xy.copy(), (is_far & is_known).sum() <= max(1, is_known.sum() // 100)
    for at in np.flatnonzero(is_far & (is_zero | (is_known.sum() > 2))).tolist():
        given = f"is at {xy[at, 0]:.10g}, {xy[at, 1]:.10g}"
        fixes = [(xy[at, list(axes)] * signs, why) for axes, signs, why in _SLIPS]
        fixed, why = min(fixes, key=lambda fix: float(away(fix[0])))
        if is_zero[at]:
            xy[at], what = np.nan, f"{given}, which is read as having no place."
        elif away(fixed) <= near and table.geometry is None:
            xy[at] = fixed
            what = f"{given}: {why}. It is read as {fixed[0]:.10g}, {fixed[1]:.10g}."
        elif is_alone:
            what = f"{given}, far from all the others. Check its coordinates."
        else:
            continue
        _report(table, found, at, what, transformed(xy[[at]], crs, LON_LAT)[0], log)
    return xy


def _report(table: Table, found: Found, at: int, what: str, spot: Floats, log: ImportLog) -> None:
    key = as_text(table.frame[found["id"]].iloc[at]) if "id" in found else ""
    row = f"{table.name}, {table.place(table.frame.index[at])}" + f" ({key})" * bool(key)
    lon, lat = spot.tolist() if np.isfinite(spot).all() else (None, None)
    log.decide(Decision("stray", f"{row} {what}", key, lon, lat))
