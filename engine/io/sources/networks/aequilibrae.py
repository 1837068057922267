"""AequilibraE's links, which have a speed and a time for each direction, and a list of modes."""

import numpy as np

from ....runtime.arrays import Flags
from ...formats.table import Table
from ...tables.values import read_texts
from ..profile import column_in


def is_closed_to_cars(table: Table) -> Flags:
    """Each mode is one letter, and "c" is the usual one for cars. A model may use others."""
    is_its = table.profile is not None and table.profile.name == "AequilibraE"
    modes = read_texts(table, column_in(table, "modes") if is_its else None)
    has_cars = np.array(["c" in letters for letters in modes], bool)
    return np.asarray(~has_cars & (modes != "") & has_cars.any())
