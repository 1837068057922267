"""What a depth of water does to driving.

The curve is that of Pregnolato, Ford, Wilkinson and Dawson (2017), doi:10.1016/j.trd.2017.06.020.
"""

import numpy as np

from .....core.cells.units import unit_named
from .....runtime.arrays import Floats
from ....log import ImportLog
from ....study.settings import Settings

IMPASSABLE = 0.3
"""Metres, where the curve ends."""
_KMH_BY_MM = (0.0009, -0.5529, 86.9448)


def closing_depth(settings: Settings) -> float:
    return settings.closing_depth or IMPASSABLE


def time_lost_per_metre(depth: Floats, dry_pace: Floats, settings: Settings) -> Floats:
    """In the study's unit of time, as is `dry_pace` for a metre. Infinite where it is closed."""
    lost = np.zeros(depth.shape)
    if seconds := _seconds_each(settings):
        kmh = np.polyval(_KMH_BY_MM, 1_000 * np.minimum(depth, IMPASSABLE))
        lost = (3.6 / kmh / seconds - dry_pace).clip(0) * (depth > settings.slowing_depth)
    return np.where(depth > closing_depth(settings), np.inf, lost)


def say_how(log: ImportLog) -> None:
    settings = log.settings
    log.assume(f"In a flood map, water deeper than {closing_depth(settings):g} m closes a road.")
    if not _seconds_each(settings):
        log.note("slowing", f'Shallow water slows nothing, as "{settings.time_unit}" is no time.')
    elif settings.slowing_depth < closing_depth(settings):
        log.assume(
            f"Water deeper than {settings.slowing_depth:g} m limits the speed by the curve of "
            "Pregnolato et al. (2017): 41 km/h in 0.1 m, 12 in 0.2 m, and 2 from 0.3 m."
        )


def _seconds_each(settings: Settings) -> float:
    unit = unit_named(settings.time_unit)
    return unit.size if unit and unit.measure == "time" else 0.0
