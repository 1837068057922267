"""The parts of the page, and the words for a range of figures."""

from typing import NamedTuple

import numpy as np
import pandas as pd

OURS, GREEDY, MILP, PRIMAL_DUAL = "River Explorer", "Greedy", "MILP", "Primal-dual alone"


class Panel(NamedTuple):
    title: str
    lines: pd.DataFrame
    """A column for each line, over the index."""
    x: str
    y: str
    log: str = ""
    """The axes that are logarithmic: "x", "y" or "xy"."""


class Section(NamedTuple):
    title: str
    claim: str
    result: str
    differs: str
    panels: list[Panel]
    table: pd.DataFrame | None = None


def figure(number):
    """Two significant digits, and no exponent."""
    digits = max(1 - int(np.floor(np.log10(abs(number) or 1))), 0)
    return f"{number:,.{digits}f}"


def span(numbers, form=None):
    """From the least to the greatest, or one figure if they read alike. Blanks are left out."""
    numbers = np.asarray(numbers, float)
    ends = np.nanmin(numbers), np.nanmax(numbers)
    return " to ".join(dict.fromkeys(format(end, form) if form else figure(end) for end in ends))


def by_method(rows, x, y):
    return rows.pivot(index=x, columns="method", values=y)[rows["method"].unique()]
