"""Findings about where barriers were put, each with the chance that it is wrong."""

import numpy as np

from ....core.remedies import change_setting, confirming
from ....runtime.arrays import Flags, Floats, Texts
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


def report_left_out(
    barriers: Barriers, snaps: Snaps, is_placed: Flags, plane: Plane, stakes: Stakes
) -> None:
    log, metres = stakes.log, snaps.metres
    limit, stands = log.settings.snap, barriers.absence == ""
    if not (stands & ~is_placed).any():
        return
    scale, on_line = max(limit, _USUAL_SNAP), plane.lon_lat(snaps.spot)
    located = (stands & ~np.isnan(metres)).sum()
    in_basin = is_placed.sum() / located if located else 1.0
    for row in np.flatnonzero(stands & ~is_placed).tolist():
        name, place = barriers.id[row], barriers.lon_lat[row]
        cause = (
            f"lies {stakes.log.lengths.m(metres[row])} from the nearest line, over the "
            f"{stakes.log.lengths.setting(limit)} allowed"
        )
        if snaps.is_placed[row]:
            cause = "stands on a piece that reaches no outlet"
        elif np.isnan(metres[row]):
            cause = "has no coordinates"
        message = f"{barriers.called(row)} {cause}, and is left out."
        if np.isnan(metres[row]):
            remedy = offer("If it is not on this river, drop it", "drop", name)
            share = _SHARE_OF_A_LOST_BARRIER * in_basin
            log.note_at("left_out", message, place, name, remedies=(remedy,), share=share)
        elif snaps.is_placed[row] or metres[row] > _OUT_OF_REACH * scale:
            log.note_at("left_out", message, place, name, stake=0, share=0)
        else:
            by_distance = min((scale / metres[row]) ** 2, 1)
            chance = 1.0 if snaps.evidence[row] > 0 else by_distance * (snaps.evidence[row] == 0)
            remedies = (
                offer("Put it on that line", "snap", name, on_line[row]),
                offer("Or, if it is on no line of this map, drop it", "drop", name),
            )
            spots = (snaps.spot[row],)
            stakes.note("left_out", message, barriers, row, *remedies, chance=chance, spots=spots)
    _suggest_snap(metres[stands & ~np.isnan(metres)], bool(snaps.is_placed.any()), stakes)


def _suggest_snap(metres: Floats, any_placed: bool, stakes: Stakes) -> None:
    limit = stakes.log.settings.snap
    steps = [step for times in _WIDER_SNAPS if (step := times * max(limit, _USUAL_SNAP)) > limit]
    missed = metres[(metres > limit) & (metres <= steps[-1])]
    if len(missed) >= max(_MANY, _MANY_AS_A_SHARE * (metres <= steps[-1]).sum()):
        wider = next(step for step in steps if step >= np.quantile(missed, 0.8))
        span = f"{limit:g} to {steps[-1]:g} m"
        if stakes.log.lengths.in_miles:
            span = " to ".join(map(stakes.log.lengths.m, (limit, steps[-1])))
        stakes.log.note(
            "left_out",
            f"{len(missed):,} barriers miss the lines by {span}, and "
            f"{(metres <= limit).sum():,} lie nearer. The lines may be coarser than the points.",
            change_setting(
                f"Snap within {stakes.log.lengths.setting(wider)}, to place "
                f"{(missed <= wider).sum():,} more",
                "snap",
                f"{wider:g}",
            ),
            kind="doubt",
        )
    elif len(metres) and not any_placed:
        stakes.log.note("none_placed", "No barrier is on the river, so all of it counts as open.")


def report_placed(
    barriers: Barriers, snaps: Snaps, rows: Flags, line_names: Texts, plane: Plane, stakes: Stakes
) -> None:
    """`rows` are the barriers that the import placed, and that the user has not settled."""
    ties = np.flatnonzero(rows & (snaps.rival_line >= 0))
    spots = np.c_[snaps.spot[ties], snaps.rival_spot[ties]].reshape(-1, 2)
    places = (plane.lon_lat(spots) if len(ties) else spots).reshape(-1, 2, 2)
    for row, (here, there) in zip(ties.tolist(), places, strict=True):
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
            offer(f"Put it on {theirs or 'the other line'}", "snap", name, there),
            confirming(offer("Or confirm its line", "snap", name, here)),
            chance=_chance_of_the_rival(snaps, row),
            spots=(snaps.spot[row], snaps.rival_spot[row]),
        )
    is_dam = barriers.is_dam
    on_receiver = (snaps.evidence == ITS_RECEIVER) & (snaps.metres > 1)
    for row in np.flatnonzero(rows & ((snaps.metres > _FAR) | on_receiver)).tolist():
        name, metres = barriers.id[row], snaps.metres[row]
        stream = line_names[snaps.line[row]] or "the nearest line"
        claim = (
            f', though its row names "{barriers.stream[row]}"' if snaps.evidence[row] < 0 else ""
        )
        # A dam's point can be anywhere along its crest; a crossing may be on an unmapped brook.
        usual = 3 * _FAR if is_dam[row] else _FAR
        chance = 0.5 if snaps.evidence[row] < 0 else np.clip((metres - usual) / 500, 0, 0.5)
        stakes.note(
            "snapped_far",
            f"{barriers.called(row)} was moved {stakes.log.lengths.m(metres)} to {stream}{claim}.",
            barriers,
            row,
            offer("If it is on a stream that the map lacks, drop it", "drop", name),
            confirming(offer("Or confirm it", "keep", name)),
            chance=chance
            * (snaps.evidence[row] <= 0 and snaps.rival_line[row] < 0 and not barriers.doubt[row]),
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
