"""The columns that the table of every plan has."""

from typing import Any

import numpy as np
import pandas as pd

from ..runtime.arrays import Floats, Ints
from .problem import Problem

FIRST_COLUMNS = ("id", "name", "type", "action", "cost")


def started(problem: Problem, chosen: Ints) -> dict[str, Any]:
    """The first columns. A table is made of them all at once, which is far quicker in pandas."""
    actions, rows = problem.actions, problem.actions.site[chosen]
    columns = {name: problem.sites[name].array[rows] for name in ("id", "name", "type")}
    return columns | {"action": pd.array(actions.name[chosen], str), "cost": actions.cost[chosen]}


def finished(columns: dict[str, Any], problem: Problem, rows: Ints) -> pd.DataFrame:
    """With the coordinates and the user's own columns, and the project that matters most first."""
    lon, lat = (problem.sites[name].to_numpy(float)[rows] for name in ("lon", "lat"))
    columns = columns | {"lon": wrapped(lon), "lat": lat}
    order = np.argsort(-columns["loss_if_dropped"], kind="stable")
    own = problem.user_columns.take(rows[order]).reset_index(drop=True)
    own.columns = beside(list(columns), list(own.columns))
    ours = pd.DataFrame({name: column[order] for name, column in columns.items()})
    return pd.concat([ours, own], axis=1)


def wrapped(lon: Floats) -> Floats:
    """Longitudes from −180 to 180: 287.5 is −72.5."""
    is_beyond = np.isfinite(lon) & (np.abs(lon) > 180)
    return np.where(is_beyond, (lon - np.copysign(360, lon)).round(11), lon)


def beside(ours: list[str], theirs: list[str]) -> list[str]:
    """The user's column names, marked where they clash with ours or with a GIS format's own."""
    taken = {name.lower() for name in (*ours, "geometry", "geom", "fid", "budget", "plan_notes")}
    names = []
    for name in theirs:
        while name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        names.append(name)
    return names
