"""Which patches can colonise which, and whether anything can spread at all."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.errors import InputError
from ...core.remedies import Remedy, add_file, change_setting, confirming, name_column
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..meanings.shares import read_chances
from ..tables.crs import degrees_as_metres, fits_degrees, plane_for
from .assembly import NetworkImport, Sheet

_FURTHEST = 5
"""Times the dispersal distance, beyond which no patch is colonised."""
_MOST_PAIRS = 50_000_000
_NEXT_TO_NONE = 0.01
"""Colonisations to be expected from today's populations, in all the years together."""
_MANY = 0.1


def colonisation(
    job: NetworkImport, patches: Sheet, ids: Texts, xy: Floats | None, crs: Any
) -> tuple[Ints, Floats]:
    """Pairs of patches, and the yearly chance that the first colonises the second."""
    from scipy.spatial import KDTree

    if table := job.open("dispersal"):
        if _is_matrix(table):
            return _from_matrix(table, ids)
        job.require(table, "from", "to", "probability")
        pairs = np.c_[table.rows_in("from", ids, "patch"), table.rows_in("to", ids, "patch")]
        chance = table.chances("probability")
        table.refuse(np.isnan(chance), "probability", "it is empty.")
        table.refuse(pd.DataFrame(pairs).duplicated().to_numpy(), "to", "this pair is there twice.")
        if (pairs[:, 0] == pairs[:, 1]).any():
            job.log.note(
                "self_dispersal", "Rows from a patch to itself are passed over: see extinction."
            )
        job.log.assume(f"Colonisation is as in {table.table.name}, one way for each row.")
        return pairs, chance
    if xy is None:
        raise InputError(
            f"{patches.table.name} has no coordinates.",
            name_column("Name them", "lon", "lat"),
            add_file("Or give a table of colonisation", "dispersal"),
        )
    settings = job.log.settings
    tree, furthest = KDTree(_in_metres(patches, xy, crs)), _FURTHEST * settings.dispersal
    _doubt_the_middles(patches, xy, crs, tree.data)
    if tree.count_neighbors(tree, furthest) > _MOST_PAIRS:
        raise InputError(
            f"Over {_MOST_PAIRS:,} pairs of patches lie within "
            f"{patches.log.lengths.setting(furthest)} of each other. Check the coordinates' unit.",
            change_setting("Or shorten the dispersal distance", "dispersal"),
        )
    pairs = tree.query_pairs(furthest, output_type="ndarray")
    pairs = pairs[np.argsort(pairs @ (len(xy), 1), kind="stable")]
    apart = np.hypot(*(tree.data[pairs[:, 0]] - tree.data[pairs[:, 1]]).T)
    job.log.assume(
        f"Each year a patch colonises another d metres away with chance "
        f"{settings.colonisation:g} × exp(−d ÷ {settings.dispersal:g}), "
        f"and none beyond {patches.log.lengths.setting(furthest)}."
    )
    chance = settings.colonisation * np.exp(-apart / settings.dispersal)
    return np.r_[pairs, pairs[:, ::-1]], np.r_[chance, chance]


def _is_matrix(sheet: Sheet) -> bool:
    """Whether the first column names the other columns, in any order."""
    first, *others = sheet.table.frame.columns
    names = id_keys(sheet.table.texts(first))
    return sorted(names) == sorted(id_keys(np.array(others, object)))


def _from_matrix(sheet: Sheet, ids: Texts) -> tuple[Ints, Floats]:
    """The first column plays the role "from", unless it is named as "to"."""
    table, log = sheet.table, sheet.log
    first, *others = table.frame.columns
    is_said = first in (sheet.found.get("from"), sheet.found.get("to"))
    role = "to" if sheet.found.get("to") == first else "from"
    sheet.found[role], log.roles[table.name, first] = first, role
    log.roles |= {(table.name, name): "probability" for name in others}
    patch, keys = sheet.rows_in(role, ids, "patch"), sheet.keys(role)
    by_key = dict(zip(id_keys(np.array(others, object)), others, strict=True))
    chance = np.column_stack([read_chances(table, by_key[key], log) for key in id_keys(keys)])
    if np.isnan(chance[~np.eye(len(chance), dtype=bool)]).any():
        log.assume(f"An empty cell in {table.name} is a chance of 0.")
    chance = np.nan_to_num(chance if role == "from" else chance.T)
    way = "rows to its columns" if role == "from" else "columns to its rows"
    words = f"Colonisation is as in {table.name}, from its {way}. The diagonal is passed over."
    log.assume(words, "given" if is_said else "guessed")
    if not is_said and (chance != chance.T).any():
        answer = partial(name_column, column=first, file=table.name)
        log.note(
            "matrix_direction",
            f"{table.name} is a matrix that differs from its mirror image. Which way does it run? "
            "For now, each row's patch colonises the patches of the columns.",
            answer("From its columns to its rows", "to"),
            confirming(answer("From its rows to its columns", "from")),
            file=table.name,
            chance=0.3,
        )
    np.fill_diagonal(chance, 0)
    return patch[np.argwhere(chance > 0)], chance[chance > 0]


def _in_metres(patches: Sheet, xy: Floats, crs: Any) -> Floats:
    if crs is None:
        message = f"{patches.table.name} names no CRS, so its coordinates are taken as metres."
        patches.log.assume(message)
        if fits_degrees(xy):
            patches.log.note(
                "patch_units", f"{message} If they are degrees, give the CRS EPSG:4326."
            )
        return xy
    if crs.is_projected and fits_degrees(xy) and np.ptp(xy, axis=0).max() < 5:
        raise degrees_as_metres(patches.table, crs)
    return plane_for(patches.table, xy, crs).project(xy, crs)


def _doubt_the_middles(patches: Sheet, xy: Floats, crs: Any, middles: Floats) -> None:
    """Between large patches, the way from edge to edge is much shorter than the one measured."""
    table, reach = patches.table, patches.log.settings.dispersal
    if table.geometry is None or not (shapely.get_dimensions(table.geometry) == 2).any():
        return
    patches.log.assume("Distances between patches are measured from middle to middle.")
    plane, axes = plane_for(table, xy, crs), slice(None, None, -1 if table.source.swap_axes else 1)
    shapes = shapely.transform(table.geometry, lambda each: plane.project(each[:, axes], crs))
    bounds = shapely.bounds(shapes)
    large = np.flatnonzero(np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) > reach / 2)
    (at, other), gap = shapely.STRtree(shapes).query_nearest(
        shapes[large], return_distance=True, exclusive=True, all_matches=False
    )
    apart = np.hypot(*(middles[large[at]] - middles[other]).T)
    is_misjudged = (gap < _FURTHEST * reach) & (apart - gap > reach / 2)
    if is_misjudged.any():
        apart, gap = (np.median(each[is_misjudged]) for each in (apart, gap))
        patches.log.note(
            "large_patches",
            f"Colonisation is understated for large patches ({is_misjudged.sum():,} of them): "
            f"the nearest neighbour is usually {patches.log.lengths.m(gap)} from the edge, but "
            f"counts as {patches.log.lengths.m(apart)} away, from middle to middle. Cut such "
            "patches into smaller ones.",
            add_file("Or give a table of colonisation", "dispersal"),
            share=None if is_misjudged.mean() >= _MANY else is_misjudged.mean() * _MANY,
        )


def doubt_the_spread(
    job: NetworkImport,
    patches: Sheet,
    pairs: Ints,
    chance: Floats,
    occupied: Flags,
    is_available: Flags,
) -> None:
    """Says so if no plan lets the species spread. `is_available` is protected or for sale."""
    log, starts = job.log, occupied & is_available
    if not starts.any():
        log.note(
            "no_spread",
            "Nothing can spread: no occupied patch is on land that is protected or for sale, so "
            "every plan is worth 0.",
        )
        return
    is_step = starts[pairs[:, 0]] & is_available[pairs[:, 1]] & (pairs[:, 0] != pairs[:, 1])
    expected = chance[is_step].sum() * log.settings.years
    if expected < _NEXT_TO_NONE:
        how = "is likely to" if expected else "can"
        log.note(
            "no_spread",
            f"Nothing {how} spread: no occupied patch {how} colonise another that is protected or "
            "for sale. A plan only keeps today's populations.",
            *(() if "dispersal" in job.study.files else _wider(patches, starts, is_available)),
        )


def _wider(patches: Sheet, starts: Flags, is_available: Flags) -> tuple[Remedy, ...]:
    """The setting that holds the species back, with the distance to its usual neighbour."""
    from scipy.spatial import KDTree

    settings = patches.log.settings
    if is_available.sum() < 2:
        return ()
    quiet = replace(patches, log=ImportLog(settings))
    xy = _in_metres(quiet, *quiet.points_in_any_plane())
    apart = float(np.median(KDTree(xy[is_available]).query(xy[starts], k=2)[0][:, 1]))
    if apart <= settings.dispersal:
        return (change_setting("Check the chance of colonisation", "colonisation"),)
    metres = f"{float(f'{apart:.2g}'):.0f}"
    way = settings.lengths.setting(float(metres), ".0f")
    advice = f"If the species travels the {way} to the next patch, say so"
    return (change_setting(advice, "dispersal", metres),)
