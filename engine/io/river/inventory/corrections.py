"""A user's corrections to barriers, and those that findings offer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.cells.column import id_keys
from ....core.remedies import Remedy, confirming
from ....runtime.arrays import Flags, Floats
from ...log import ImportLog
from ...study.corrections import Correction, Verb
from ..barriers import Barriers, joined, open_rows
from .kinds import kind_of_word
from .stakes import Stakes

DROPPED = "is dropped by a correction"
_ON_A_MAP = ("move", "snap", "add")
_CHANCE_THAT_IT_IS_GONE = 0.5


@dataclass(frozen=True, eq=False)
class Corrected:
    """Barriers as corrected; those that were added come last."""

    barriers: Barriers
    is_moved: Flags
    is_kept: Flags
    snap_to: Floats
    """A longitude and latitude by the line that each belongs on; NaN if the user has not said."""


def offer(advice: str, verb: Verb, barrier: str, at: Floats | None = None) -> Remedy:
    place = None if at is None else (float(at[0]), float(at[1]))
    return Correction(verb, barrier, place).as_remedy(advice)


def corrected(
    barriers: Barriers, corrections: Sequence[Correction], log: ImportLog, *, on_a_map: bool
) -> Corrected:
    """Corrections apply in their order, so that a later one overrules an earlier."""
    ours = [each for each in corrections if each.id]
    if not on_a_map:
        for each in (each for each in ours if each.do in _ON_A_MAP):
            log.note("unapplied", f'The correction "{each}" needs river lines, and is not applied.')
        ours = [each for each in ours if each.do not in _ON_A_MAP]
    count = len(barriers)
    barriers = _with_added(barriers, [each for each in ours if each.do == "add"], log)
    moved, kept = np.arange(len(barriers)) >= count, np.zeros(len(barriers), bool)
    snap_to = np.full((len(barriers), 2), np.nan)
    absence, doubt = barriers.absence.copy(), barriers.doubt.copy()
    lon_lat = barriers.lon_lat.copy()
    rows = {key: row for row, key in enumerate(id_keys(barriers.id))} if ours else {}
    for each in (each for each in ours if each.do != "add"):
        row = rows.get(_key(each))
        if row is None:
            message = f'The correction "{each}" is not applied: no barrier is called "{each.id}".'
            log.note_at("unapplied", message, each.at or (None, None), each.id)
            continue
        if each.do == "move":
            lon_lat[row], moved[row], snap_to[row] = each.at, True, np.nan
        elif each.do == "snap":
            snap_to[row] = each.at
        else:
            kept[row] = each.do == "keep"
            absence[row], doubt[row] = "" if kept[row] else DROPPED, ""
        log.note_at("correction", _done(each), lon_lat[row], barriers.id[row])
    barriers = replace(barriers, absence=absence, doubt=doubt, lon_lat=lon_lat)
    return Corrected(barriers, moved, kept, snap_to)


def _key(correction: Correction) -> str:
    return str(id_keys(np.array([correction.id], object))[0])


def _done(correction: Correction) -> str:
    place = "{:.6f},{:.6f}".format(*correction.at) if correction.at else ""
    what = {
        "move": f"is moved to {place}",
        "snap": f"is put on the line nearest to {place}",
        "add": f"is added at {place}",
        "drop": "is dropped",
        "keep": "is kept",
    }
    return f"{correction.id} {what[correction.do]}."


def _with_added(barriers: Barriers, additions: list[Correction], log: ImportLog) -> Barriers:
    if not additions:
        return barriers
    parts, taken = [barriers], set(id_keys(barriers.id))
    species = barriers.passability.shape[1]
    for each in additions:
        if _key(each) in taken:
            message = f'The correction "{each}" is not applied: there is already a "{each.id}".'
            log.note_at("unapplied", message, each.at, each.id)
            continue
        taken.add(_key(each))
        unknown = np.full((1, species), np.nan)
        part = replace(
            open_rows([each.id], each.type, np.array([each.at]), species),
            kind=np.array([kind_of_word(each.type, log.settings) or "other"], object),
            passability=unknown
            if each.passability is None
            else np.full((1, species), each.passability),
            passability_down=unknown,
            cost=np.array([each.cost], float),
            is_assumed=np.array([each.passability is None]),
        )
        parts.append(part)
        log.note_at("correction", _done(each), each.at, each.id)
    return joined(parts)


def report_absent(barriers: Barriers, rows: Flags, log: ImportLog) -> None:
    """The file itself says that these are no barriers, so nothing is in doubt."""
    for row in np.flatnonzero(
        rows & (barriers.absence != "") & (barriers.absence != DROPPED)
    ).tolist():
        name = barriers.id[row]
        remedy = offer("Count it all the same", "keep", name)
        message = f"{barriers.called(row)} {barriers.absence[row]}."
        log.note_at("skipped", message, barriers.lon_lat[row], name, 0, (remedy,), stake=0, share=0)


def report_doubted(barriers: Barriers, stakes: Stakes) -> None:
    for row in np.flatnonzero((barriers.doubt != "") & (barriers.absence == "")).tolist():
        stakes.note(
            "perhaps_gone",
            f"{barriers.called(row)} {barriers.doubt[row]}. It is counted.",
            barriers,
            row,
            offer("If fish pass freely, drop it", "drop", barriers.id[row]),
            confirming(offer("Or confirm it", "keep", barriers.id[row])),
            chance=_CHANCE_THAT_IT_IS_GONE,
        )
