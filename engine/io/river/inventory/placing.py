"""Findings about where barriers were put, each with the chance that it is wrong."""

import numpy as np
import pandas as pd

from ....core.errors import counted
from ....core.remedies import change_setting, confirming
from ....runtime.arrays import Flags, Floats, Texts
from ...log import ImportLog
from ...tables.crs import Plane
from ..barriers import Barriers
from ..hydrography.snapping import Snaps
from .corrections import offer
from .names import ITS_RECEIVER, stream_called
from .stakes import Stakes

_FAR = 30.0
_USUAL_SNAP = 100.0
_OUT_OF_REACH = 10
"""Times the snap distance. Further off, a barrier is on no stream of this map."""
_WIDER_SNAPS = (0.1, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5)
_MANY, _MANY_AS_A_SHARE = 3, 0.2
_SHARE_OF_A_LOST_BARRIER = 0.02
_LARGE_ORDER, _ON_THE_LINE = 5, 1.0


def beside_large_rivers(barriers: Barriers, snaps: Snaps, order: Floats) -> Flags:
    """Culverts that snap to a river too large for one. `order` is that of each barrier's line."""
    is_off = (snaps.metres > _ON_THE_LINE) & (snaps.evidence <= 0)
    return np.asarray((barriers.kind == "crossing") & (order >= _LARGE_ORDER) & is_off)


def report_left_out(
    barriers: Barriers, snaps: Snaps, is_placed: Flags, reaches: Texts, plane: Plane, stakes: Stakes
) -> None:
    """`reaches` are the lines' ids."""
    log, metres = stakes.log, snaps.metres
    limit, stands, lengths = log.settings.snap, barriers.absence == "", log.lengths
    if not (stands & ~is_placed).any():
        return
    scale, on_line = max(limit, _USUAL_SNAP), plane.lon_lat(snaps.spot)
    located = stands & ~np.isnan(metres)
    in_basin = is_placed.sum() / located.sum() if located.any() else 1.0
    # Where the two files share their reach ids, one that the lines lack is another stream.
    has_reach, is_known = barriers.reach != "", pd.Index(barriers.reach, object).isin(reaches)
    is_elsewhere = has_reach & ~is_known & (2 * (has_reach & is_known).sum() > is_placed.sum())
    is_in_reach = (metres <= _OUT_OF_REACH * scale) & ~is_elsewhere
    for row in np.flatnonzero(stands & ~is_placed).tolist():
        name, place, away = barriers.id[row], barriers.lon_lat[row], lengths.m(metres[row])
        cause = f"lies {away} from the nearest line, over the {lengths.setting(limit)} allowed"
        chance = (snaps.evidence[row] >= 0) * 1.0
        if snaps.is_placed[row]:
            cause = "stands on a piece that reaches no outlet"
        elif np.isnan(metres[row]):
            cause = "has no coordinates"
        elif metres[row] <= limit:
            cause, chance = f"lies {away} from a river too large for a culvert", 0.1
            cause += f', but names "{barriers.stream[row]}", which the map may lack'
        elif snaps.evidence[row] == 0:
            chance = min((scale / metres[row]) ** 2, 1)
        message = f"{barriers.called(row)} {cause}, and is left out."
        agree = confirming(offer("Leave it out", "drop", name))
        if np.isnan(metres[row]):
            share = _SHARE_OF_A_LOST_BARRIER * in_basin
            log.note_at("left_out", message, place, name, remedies=(agree,), share=share)
        elif snaps.is_placed[row] or not is_in_reach[row]:
            log.note_at("left_out", message, place, name, stake=0, share=0)
        else:
            snap = offer(f"Put it on the line {away} away", "snap", name, on_line[row])
            spots = (snaps.spot[row],)
            stakes.note("left_out", message, barriers, row, snap, agree, chance=chance, spots=spots)
    is_asked = _suggest_snap(metres[stands & is_in_reach], log)
    if located.any() and not (is_asked or (metres <= limit).any() or snaps.is_placed.any()):
        log.note("none_placed", "No barrier is on the river, so all of it counts as open.")


def _suggest_snap(metres: Floats, log: ImportLog) -> bool:
    """Leads the barriers that missed. Returns whether they are so many that it is always asked."""
    limit, lengths = log.settings.snap, log.lengths
    steps = [step for times in _WIDER_SNAPS if (step := times * max(limit, _USUAL_SNAP)) > limit]
    near = metres[(metres > limit) & (metres <= steps[-1])]
    if (metres > limit).sum() < 2:
        return False
    if not len(near):
        text = f"{(metres > limit).sum():,} barriers lie over {lengths.m(steps[-1])} off the lines"
        log.sum_up("left_out", f"{text}, and are left out.")
        return False
    wider = next(step for step in steps if step >= np.quantile(near, 0.8))
    farther = (metres > wider).sum()
    text = (
        f"{counted((near <= wider).sum(), 'barrier lies', 'barriers lie')} "
        f"{lengths.m(limit).removesuffix(' m')} to {lengths.m(wider)} off the lines"
        f"{f', and {farther:,} farther' * bool(farther)}. They are left out."
    )
    remedy = change_setting(f"Snap within {lengths.setting(wider)}", "snap", f"{wider:g}")
    if len(near) < max(_MANY, _MANY_AS_A_SHARE * (metres <= steps[-1]).sum()):
        log.sum_up("left_out", text, remedy)
        return False
    log.note("left_out", f"{text} The lines may be coarser than the points.", remedy, kind="doubt")
    return True


def report_near_ties(
    barriers: Barriers, snaps: Snaps, rows: Flags, line_names: Texts, plane: Plane, stakes: Stakes
) -> None:
    """`rows` are the barriers that the import placed, and that the user has not settled."""
    ties = np.flatnonzero(rows & (snaps.rival_line >= 0))
    spots = np.c_[snaps.spot[ties], snaps.rival_spot[ties]].reshape(-1, 2)
    places = (plane.lon_lat(spots) if len(ties) else spots).reshape(-1, 2, 2)
    # To widen the snap is to say that the nearest line will do for those that it takes in.
    is_taken_in = (snaps.metres > _USUAL_SNAP) & (snaps.evidence == 0)
    chances = [0 if is_taken_in[row] else _chance_of_the_rival(snaps, row) for row in ties.tolist()]
    if (count := np.count_nonzero(chances)) > 1:
        text = f"{count:,} barriers lie near two streams, and are each put on the likelier."
        stakes.log.sum_up("near_tie", text)
    for row, (here, there), chance in zip(ties.tolist(), places, chances, strict=True):
        name, stream = barriers.id[row], barriers.stream[row]
        ours, theirs = line_names[[snaps.line[row], snaps.rival_line[row]]]
        message = (
            f"{barriers.called(row)} is put on {ours or 'an unnamed line'}, "
            f"{stakes.log.lengths.m(snaps.metres[row])} away; {theirs or 'another line'} is "
            f"{stakes.log.lengths.m(snaps.rival_metres[row])} away."
        ) + (f' Its row names "{stream}".' if stream_called(stream).own else "")
        stakes.note(
            "near_tie",
            message,
            barriers,
            row,
            offer("Put it on the other line", "snap", name, there),
            confirming(offer("It is on the right line", "snap", name, here)),
            chance=chance,
            spots=(snaps.spot[row], snaps.rival_spot[row]),
        )


def report_moved(
    barriers: Barriers, snaps: Snaps, rows: Flags, is_beside: Flags, names: Texts, stakes: Stakes
) -> None:
    """Those of `rows` that may be on a stream that the map lacks. `names` are the lines'."""
    metres, log, is_denied = snaps.metres, stakes.log, snaps.evidence < 0
    # A dam's point can be anywhere along its crest; a crossing may be on an unmapped brook.
    by_distance = np.clip((metres - np.where(barriers.is_dam, 3 * _FAR, _FAR)) / 500, 0, 0.5)
    chance = np.where(is_denied | is_beside, 0.5, by_distance * (metres <= _USUAL_SNAP))
    chance *= (snaps.evidence <= 0) & (snaps.rival_line < 0) & (barriers.doubt == "")
    names_another = (snaps.evidence == ITS_RECEIVER) | (is_denied & ~barriers.is_dam)
    rows = rows & ((metres > _FAR) | is_beside | (names_another & (metres > _ON_THE_LINE)))
    for row in np.flatnonzero(rows).tolist():
        name, stream = barriers.id[row], names[snaps.line[row]] or "the nearest line"
        claim = f', though its row names "{barriers.stream[row]}"' * bool(is_denied[row])
        claim += ", which is large for a culvert" * bool(is_beside[row])
        stakes.note(
            "snapped_far",
            f"{barriers.called(row)} was moved {log.lengths.m(metres[row])} to {stream}{claim}.",
            barriers,
            row,
            offer("Leave it out", "drop", name),
            confirming(offer("It is on that line", "keep", name)),
            chance=float(chance[row]),
        )
    if len(moved := metres[rows & (chance > 0)]) > 1:
        log.sum_up(
            "snapped_far",
            f"{len(moved):,} barriers were moved up to {log.lengths.m(moved.max())} to reach a "
            "line. Some may be on streams that the map lacks.",
        )
    stakes.log.assume(
        "Barriers snap to the nearest line within "
        f"{stakes.log.lengths.setting(stakes.log.settings.snap)}"
        + (", or to one that they name." if (snaps.evidence > 0).any() else ".")
    )


def _chance_of_the_rival(snaps: Snaps, row: int) -> float:
    """Even where both are equally near, and none where the rival is twice as far."""
    if snaps.evidence[row] > 0:
        return 0.0
    ours, theirs = snaps.metres[row], snaps.rival_metres[row]
    # A rival that is further off still is there because the barrier names it.
    return 0.25 if theirs > 2 * ours or theirs < ours else float(ours / max(theirs, 1e-9) - 0.5)
