"""What kind of road each row is. Names and values follow OpenStreetMap's."""

import re

import numpy as np
import pandas as pd

from ....core.cells.spellings import MISSING_WORDS
from ....runtime.arrays import Flags, Texts
from ...known import WORDS
from ...meanings.words import by_cell
from ...sources.networks.openstreetmap import is_osm
from ...study.settings import SPEEDS
from ...tables.roles import plain
from ..assembly import Sheet

ROADS = frozenset(SPEEDS) | {"road", "unknown", "minor"}
NEVER_ROADS = frozenset((*WORDS["never_roads"], *WORDS["not_driven"]))
FOR_OTHERS = frozenset({"pedestrian", "busway"})
"""Driven only where an access tag says so."""


def kinds(text: str) -> list[str]:
    """Joined ways have several."""
    words = [] if text in MISSING_WORDS - {"unknown"} else re.findall(r"\w+", text)
    return [re.sub(r"_link$|_grade\d$", "", word) for word in words]


def classes(sheet: Sheet) -> Texts:
    """The first, where joined ways have several."""
    return by_cell(sheet.texts("class"), lambda text: (*kinds(text), "")[0], object)


def has_osm_classes(sheet: Sheet) -> bool:
    """An agency's own `highway` column may hold route numbers."""
    if plain(sheet.found.get("class", "")) not in ("highway", "fclass"):
        return False
    given = pd.Series(classes(sheet)).loc[lambda each: each != ""]
    return is_osm(sheet.table) or bool(given.isin(ROADS | NEVER_ROADS | FOR_OTHERS).mean() >= 0.5)


def is_set(cell: str) -> bool:
    return cell not in MISSING_WORDS and cell not in ("no", "n", "false", "f", "0", "0.0")


def is_tagged(sheet: Sheet, role: str) -> Flags:
    """For bridge and tunnel, where any value but "no" names a kind of one."""
    return by_cell(sheet.texts(role), is_set)


def is_off_the_ground(sheet: Sheet) -> Flags:
    """Bridges and tunnels from end to end. An edge merged from several ways is so only in part."""
    is_tunnel = is_tagged(sheet, "tunnel") & (sheet.texts("tunnel") != "building_passage")
    is_apart = is_tunnel | is_tagged(sheet, "bridge")
    if not is_apart.any():
        return is_apart
    return np.asarray(is_apart & ~by_cell(sheet.unmapped("osmid"), lambda cell: "," in cell))


def is_connector(sheet: Sheet) -> Flags:
    """A transport model's links to its zones' centroids, which are not real roads."""
    return by_cell(sheet.texts("class"), lambda c: plain(c) == "centroidconnector")
