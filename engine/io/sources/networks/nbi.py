"""The US National Bridge Inventory, with the item numbers of FHWA's coding guide of 1995."""

import html
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.cells.column import Column
from ....core.errors import InputError, counted
from ....core.remedies import name_column
from ....runtime.arrays import Flags, Floats, Texts
from ...formats.table import Table
from ...log import ImportLog
from ...tables.columns import candidates

_CULVERT = 19
_SCOUR_CRITICAL = (0, 1, 2, 3)
_EAST_OF_GREENWICH = (66, 69)
"""The state codes of Guam and the Northern Mariana Islands."""
_AMERICAN_SAMOA = 60
_WHOLE_SECONDS_BELOW = 2_000_000
"""Some records lack the hundredths of a second. With them, this would be within 2° of zero."""


def prepare(table: Table, _: str, log: ImportLog) -> Table:
    table = _over_water(table, log)
    road, water = _texts(table, "facilitycarried007"), _texts(table, "featuresdesc006a")
    worked_out = {
        "name": [" over ".join(filter(None, pair)) for pair in zip(road, water, strict=True)],
        "type": _types(table, log),
        **({} if table.geometry is not None else _coordinates(table)),
    }
    if not candidates(table.frame.columns, "cost"):
        worked_out |= _costs(table, log)
    new = {name: cells for name, cells in worked_out.items() if not table.called(name)}
    return replace(table, frame=table.frame.assign(**new))


def _over_water(table: Table, log: ImportLog) -> Table:
    """Item 5A is 1 for the route on a structure; 42A and 42B say what is on it and under it."""
    record = _texts(table, "recordtype005a")
    reasons: dict[str, Flags] = {
        "a route under a structure": (record != "") & (_numbers(table, "recordtype005a") != 1),
        "a structure that carries no road": np.isin(_numbers(table, "serviceon042a"), (2, 3, 9)),
        "a structure that is not over water": _numbers(table, "serviceund042b") < 5,
    }
    is_kept = np.ones(len(record), bool)
    for reason, is_so in reasons.items():
        if count := (is_so & is_kept).sum():
            log.note("skipped", f"{counted(count, 'row')} of {table.name} left out, as {reason}.")
        is_kept &= ~is_so
    if len(is_kept) and not is_kept.any():
        raise InputError(f"No structure in {table.name} carries a road over water.")
    return table.take(is_kept)


def _types(table: Table, log: ImportLog) -> Texts:
    is_culvert = _numbers(table, "structuretype043b") == _CULVERT
    is_culvert |= ~np.isnan(_numbers(table, "culvertcond062"))
    is_critical = np.isin(_numbers(table, "scourcritical113"), _SCOUR_CRITICAL) & ~is_culvert
    if is_critical.any():
        log.assume(
            f"A bridge that is scour critical (item 113 is 0 to 3) is no safer than a culvert "
            f"({counted(is_critical.sum(), 'bridge')}). No other rating is used."
        )
    kinds = np.select([is_culvert, is_critical], ["culvert", "scour-critical bridge"], "bridge")
    return kinds.astype(object)


def _coordinates(table: Table) -> dict[str, Floats]:
    """Items 16 and 17 carry no sign."""
    state = _numbers(table, "statecode001")
    lon = _degrees(_numbers(table, "long017")) * np.where(np.isin(state, _EAST_OF_GREENWICH), 1, -1)
    lat = _degrees(_numbers(table, "lat016")) * np.where(state == _AMERICAN_SAMOA, -1, 1)
    is_real = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    return {"lon": np.where(is_real, lon, np.nan), "lat": np.where(is_real, lat, np.nan)}


def _degrees(packed: Floats) -> Floats:
    """From DDMMSSss, unless they are degrees already; NaN for 0, which stands for unknown."""
    packed = np.abs(packed)
    whole, rest = np.divmod(np.where(packed < _WHOLE_SECONDS_BELOW, packed * 100, packed), 1e6)
    minutes, hundredths = np.divmod(rest, 1e4)
    is_valid = (minutes <= 60) & (hundredths <= 6_000)
    unpacked = np.where(is_valid, whole + minutes / 60 + hundredths / 360_000, np.nan)
    return np.where(packed == 0, np.nan, np.where(packed <= 180, packed, unpacked))


def _costs(table: Table, log: ImportLog) -> dict[str, Floats]:
    """Item 96 is in thousands of dollars, and is 0 or blank where no work is proposed."""
    cost = 1_000 * _numbers(table, "totalimpcost096")
    is_priced = cost > 0
    if not is_priced.any():
        return {}
    log.assume("Reinforcing a structure costs what its proposed improvement does (item 96).")
    if not is_priced.all():
        log.note(
            "bridge_costs",
            f"{table.name} gives no project cost for {(~is_priced).sum():,} of its "
            f"{len(cost):,} structures over water, so no plan takes those.",
            name_column("Count each as 1 instead", "cost", column=""),
        )
    return {"cost ($)": np.where(is_priced, cost, np.nan)}


def _texts(table: Table, item: str) -> Texts:
    """The delimited files put text in single quotes, and some states escape it as for the web."""
    cells = table.texts(table.called(item))
    return np.array([" ".join(html.unescape(c).strip("'").split()) for c in cells], dtype=object)


def _numbers(table: Table, item: str) -> Floats:
    """NaN for a blank, and for a letter such as N, which is "not applicable"."""
    return Column(pd.Series(_texts(table, item), dtype=str), ".").numbers
