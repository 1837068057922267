"""What a row says about failing, and the roads that can fail by their own rows."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ....core.errors import counted, quoted
from ....runtime.arrays import Flags, Floats, Ints, Texts
from ...meanings.words import by_cell
from ...river.hydrography.channels import middles
from ..assembly import Sheet, numbered
from .depths import read_depths
from .links.network import RoadLines
from .stakes import Stakes
from .structures import Structures

_NOT_KNOWN = ("unknown", "unk", "tbd", "?", "no data", "nodata", "-1", "-1.0")
"""These say that there is a chance of failing, which a blank or "n/a" does not."""

Hazards: TypeAlias = pd.DataFrame
"""A row for each link of each crossing: link, share (of the crossing's delay), id, name, type,
x, y, is_whole_link (not a point on it), the hazard's roles, and `origin` and `own`, which say
which row it came from."""


@dataclass(frozen=True, eq=False)
class RoadLayer:
    """The roads, with all that it takes to put crossings on them. Arrays are by row."""

    sheet: Sheet
    roads: RoadLines
    ids: Texts
    direction: Floats
    built: Structures
    stakes: Stakes


def hazards_of(sheet: Sheet) -> pd.DataFrame:
    """What each row says about failing; NaN or "" where it says nothing."""
    chances = {role: sheet.chances(role) for role in ("survival", "delayed", "survival_after")}
    survival, delayed, after = chances.values()
    delay = sheet.amounts("delay")
    sheet.refuse(survival + delayed > 1 + 1e-9, "delayed", "{} and the survival add up to over 1.")
    sheet.refuse((delayed > 0) & np.isnan(delay), "delay", "a chance of delay needs a delay.")
    sheet.refuse(after < survival, "survival_after", "{} is below the survival before.")
    keys = {role: sheet.keys(role) for role in ("group", "action")}
    more = {"delay": delay, "cost": sheet.amounts("cost"), "name": sheet.texts("name")}
    return pd.DataFrame({**chances, **keys, **more, "is_priced": "cost" in sheet})


def link_ids(sheet: Sheet, roads: RoadLines, direction: Floats) -> Texts:
    """By row. Without ids of their own, the two directions between two nodes share one."""
    ids = sheet.keys("id")
    made = np.array([f"road-{row}" for row in sheet.table.frame.index], dtype=object)
    if "from" in sheet and "to" in sheet and (ids == "").any():
        ends = np.c_[sheet.keys("from"), sheet.keys("to")]
        way = np.where(
            direction == 0, 0, np.where((ends[:, 0] < ends[:, 1]) == (direction > 0), 1, 2)
        )
        pair = np.sort(ends, axis=1)
        made = pair[:, 0] + "-" + pair[:, 1]
        is_kept = np.isin(np.arange(len(sheet)), roads.row)
        for rows in (is_kept & (way != 2), is_kept & (way == 2)):
            made[rows] = numbered(made[rows])
    return np.where(ids == "", made, ids)


def on_the_rows(layer: RoadLayer, *, flooded: set[str] | None, has_floods: bool) -> Hazards:
    """`flooded` holds the ids that the user's floods name. It is None if crossings come from
    elsewhere. A cost alone makes a road a crossing only if nothing else says which can fail."""
    sheet, roads, ids, built = layer.sheet, layer.roads, layer.ids, layer.built
    given, crossing, depth = hazards_of(sheet), sheet.keys("crossing"), read_depths(sheet)
    is_under_water = given["survival"].isna().to_numpy() & (
        depth > sheet.log.settings.closing_depth
    )
    given.loc[is_under_water & ~built.is_bridge, "survival"] = 0.0
    says_who_fails = "survival" in sheet or "depth" in sheet or flooded is None
    has_cost = given["cost"].notna() & (given["survival"].notna() | (not says_who_fails))
    can_fail = (given["survival"] < 1) | has_cost | (crossing != "") | (given["delay"] > 0)
    can_fail = can_fail.to_numpy() | np.isin(ids, list(flooded or ()))
    if not has_floods:
        is_open = ~can_fail & np.isnan(depth) & given["survival"].isna().to_numpy()
        is_priced = given["cost"].notna().to_numpy() & (flooded is not None)
        can_fail |= _of_unknown_survival(layer, is_open, is_priced)
        is_partly_bridge = is_under_water & built.is_bridge & built.is_merged & ~can_fail
        text = (
            "These flooded roads stay open as bridges, but are merged from several ways, and "
            "their approaches may flood: {}. Give them a survival, or give the roads unsimplified."
        )
        _doubt(layer, "merged_bridges", is_partly_bridge, text, 1.0)
    is_own_row = ~sheet.table.frame.index.duplicated()  # A road with two times has two copies.
    _doubt_repeats(sheet, ids[can_fail & is_own_row & (crossing == "") & (sheet.keys("id") != "")])
    link = np.flatnonzero(can_fail[roads.row])
    row = roads.row[link]
    return given.iloc[row].assign(
        link=link,
        share=roads.share[link],
        id=np.where(crossing != "", crossing, ids)[row],
        type=np.select([built.is_ford[row], built.is_bridge[row]], ["ford", "bridge"], "road"),
        origin=[sheet.where(at) for at in row],
        own=row,
        is_whole_link=True,
        **axes(middles(roads.lines[link])),
    )


def _of_unknown_survival(layer: RoadLayer, is_open: Flags, is_priced: Flags) -> Flags:
    """Those that say so can fail. A blank is safe, which is doubtful beside a cost."""
    sheet = layer.sheet
    if "survival" not in sheet:
        return np.zeros(len(sheet), bool)
    column, chance = sheet.found["survival"], 1 - sheet.log.settings.survival
    is_said = by_cell(sheet.texts("survival"), _NOT_KNOWN.__contains__)
    text = f'The "{column}" is unknown, so the default is used, for {{}}.'
    _doubt(layer, "flooded_structures", is_open & is_said, text, chance)
    text = (
        f'With a cost but no "{column}", these never fail: {{}}. Write "unknown" to give them '
        "the default, or 1 if they are safe."
    )
    _doubt(layer, "flooded_structures", is_open & ~is_said & is_priced, text, chance)
    return is_open & is_said


def _doubt(layer: RoadLayer, topic: str, rows: Flags, text: str, chance: float) -> None:
    """`text` holds {} for these rows, which may close with this much more chance."""
    if len(links := np.flatnonzero(rows[layer.roads.row])):
        listed = _listed(layer.sheet, np.unique(layer.roads.row[links]))
        layer.sheet.log.note(topic, text.replace("{}", listed))
        layer.stakes.on_last(links, chance)


def _doubt_repeats(sheet: Sheet, ids: Texts) -> None:
    if shared := pd.Series(ids).duplicated().sum():
        sheet.log.note(
            "repeated_ids",
            f"{sheet.table.name} repeats an id on {counted(shared, 'row')} that can fail. Rows "
            "with one id are one crossing: they fail together and are paid for once.",
        )


def _listed(sheet: Sheet, rows: Ints) -> str:
    table, names = sheet.table, sheet.texts("name")
    first = [
        table.place(table.frame.index[at]) + f" ({quoted([names[at]])})" * bool(names[at])
        for at in rows[:3]
    ]
    more = f" and {len(rows) - 3:,} more" * (len(rows) > 3)
    return f"{', '.join(first)}{more} of {table.name}"


def axes(xy: Floats) -> dict[str, Floats]:
    return {"x": xy[:, 0], "y": xy[:, 1]}
