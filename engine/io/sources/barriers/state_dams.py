"""Any list of dams, such as a state's dam safety layer."""

import re

import numpy as np

from ...formats.table import Table
from ...log import ImportLog
from ...river.inventory.status import DOUBTED, TYPE, with_verdict, words_in
from ...tables.roles import plain
from ..profile import column_in

_OF_DAMS = ("damname", "damid", "damno", "damnumber", "damnum", "damheight", "damtype")
_OF_CROSSINGS = "culvertid culvertname culverttype crossingid crossingcode crossingtype"
_STREAMS = "river riverorstreamname riverorstream stream streamname"
_OFF_STREAM = re.compile(r"\boff ?(stream|channel)\b")
_TYPES = "type barriertype bartype featuretype"


def dams_marked(table: Table, _use: str, _log: ImportLog) -> Table:
    """Every row is a dam, unless the list has other barriers too: then those with a dam's facts."""
    types = words_in(table, column_in(table, _TYPES))
    is_mixed = column_in(table, _OF_CROSSINGS) or {"dam", "culvert"} & set(types)
    is_dam = np.full(len(table.frame), not is_mixed)
    for column in table.frame if is_mixed else ():
        if plain(column) in (*_OF_DAMS, "nidid"):
            is_dam |= (words_in(table, column) != "") & (types == "")
    streams = words_in(table, column_in(table, _STREAMS))
    is_off = np.array([bool(_OFF_STREAM.search(name)) for name in streams], bool)
    table = with_verdict(table, DOUBTED, is_off, "is listed as off the stream")
    return with_verdict(table, TYPE, is_dam, "dam")
