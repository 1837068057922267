"""Ids for barrier points whose files give none, or give one twice."""

import numpy as np
import pandas as pd

from ....core.cells.column import id_keys
from ....core.cells.spellings import MISSING_WORDS
from ....runtime.arrays import Ints, Texts
from ...log import ImportLog
from ..barriers import Barriers


def unique_ids(barriers: Barriers, log: ImportLog) -> tuple[Texts, set[str]]:
    """Ids that tell all barriers apart, and the keys that were repeated.

    Numbers are handed out by place and content, so that the order of rows decides nothing. A
    barrier keeps an id that it shares only with rows that are not counted, such as its own dikes.
    """
    ids, keys = barriers.id.copy(), id_keys(barriers.id)
    if len(set(keys)) == len(keys) and MISSING_WORDS.isdisjoint(map(str.casefold, ids)):
        return ids, set()
    missing = np.array([text.casefold() in MISSING_WORDS for text in ids], dtype=bool)
    stands = barriers.absence == ""
    repeated = pd.Series(keys).duplicated(keep=False).to_numpy() & ~missing
    repeated[stands] &= pd.Series(keys[stands]).duplicated(keep=False).to_numpy()
    unclear = np.flatnonzero(missing | repeated)
    part = barriers.take(unclear)
    content = part.user_columns.assign(
        _name=part.name, _type=part.type, _cost=part.cost, _pass=part.passability.sum(axis=1)
    )
    taken, last_number = set(keys), dict.fromkeys(keys[unclear], 0) | {"": 0}
    for row in unclear[np.lexsort((content_hash(content), *part.lon_lat.T))]:
        base, new = "" if missing[row] else keys[row], keys[row]
        while new in taken:
            last_number[base] += 1
            new = f"{base}#{last_number[base]}" if base else f"barrier-{last_number[base]}"
        taken.add(new)
        ids[row] = new
        if stands[row]:
            origin = f"{barriers.origin[row]} {barriers.row_number[row]}"
            cause = f'shares the id "{base}"' if base else "has no id"
            message = f'{origin} {cause}, and is called "{new}".'
            log.note_at("id", message, barriers.lon_lat[row], new)
    return ids, set(keys[repeated])


def content_hash(frame: pd.DataFrame) -> Ints:
    if frame.empty:
        return np.zeros(len(frame), np.int64)
    return pd.util.hash_pandas_object(frame.astype(str), index=False).to_numpy()
