"""Lists of dams. What is worked out here is a column, whose values the profile gives meanings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....runtime.arrays import Flags
from ...formats.table import Table
from ...known import WORDS
from ...log import ImportLog
from ...meanings.words import has_type
from ...river.inventory.status import is_among, words_in
from ...tables.roles import plain
from ..profile import WORKED_OUT

_OF_DAMS = ("damname", "damid", "damno", "damnumber", "damnum", "damheight", "damtype", "nidid")
_OF_CROSSINGS = "culvertid culvertname culverttype crossingid crossingcode crossingtype"
_STREAMS = "river riverorstreamname riverorstream stream streamname"
_OFF_STREAM = ("offstream", "off stream", "offchannel", "off channel")
_OTHER_STRUCTURE = "otherstructureid otherstruc otherstru"
_IS_ASSOCIATED = "isassociatedstructure isassociatedstructureid isassociat isassocia"


def as_dams(table: Table, _use: str, _log: ImportLog) -> Table:
    """Every row is a dam, unless the list has other barriers too: then those with a dam's facts."""
    profile = table.profile
    assert profile is not None
    types = words_in(table, table.called("type barriertype bartype featuretype"))
    if table.called(_OF_CROSSINGS) or {"dam", "culvert"} & set(types):
        facts = [words_in(table, name) != "" for name in table.frame if plain(name) in _OF_DAMS]
        table = _marked(table, "kind", np.any(facts, axis=0) & (types == ""), "dam")
    else:
        table = replace(table, profile=replace(profile, type="dam"))
    is_off = has_type(words_in(table, table.called(_STREAMS)), _OFF_STREAM)
    return _marked(table, "listing", is_off, "off the stream")


def with_associated_structures(table: Table, use: str, log: ImportLog) -> Table:
    """In the NID, a dike, a forebay or a canal gate has a row of its own, under its dam's id."""
    ids = words_in(table, table.called("nidid"))
    is_part = ~is_among(words_in(table, table.called(_OTHER_STRUCTURE)), ("", "0"))
    is_part |= is_among(words_in(table, table.called(_IS_ASSOCIATED)), WORDS["yes"])
    has_dam = is_among(ids, set(ids[~is_part]) - {""})
    is_shared = pd.Series(np.where(is_part, "", ids)).duplicated(keep=False).to_numpy()
    table = as_dams(table, use, log)
    for rows, listing in (
        (is_shared & has_dam & ~is_part, "under the same NID id as another row"),
        (is_part & ~has_dam, "an associated structure of a dam that the file lacks"),
        (is_part & has_dam, "an associated structure of a dam in another row"),
    ):
        table = _marked(table, "listing", rows, listing)
    return table


def _marked(table: Table, name: str, rows: Flags, value: str) -> Table:
    if not rows.any():
        return table
    cells = np.where(rows, value, table.frame.get(name + WORKED_OUT, ""))
    return replace(table, frame=table.frame.assign(**{name + WORKED_OUT: cells}))
