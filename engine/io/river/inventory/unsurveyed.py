"""Barriers that nobody has surveyed: those of an extract, and those modelled from the roads."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import counted
from ....core.remedies import change_setting
from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.geodata import shapely
from ...formats.table import Table
from ...log import ImportLog
from ...sources.barriers.openstreetmap import ON_A_WATERWAY
from ...sources.networks.openstreetmap import is_osm
from ...tables.crs import LON_LAT
from ..assembly import RiverImport
from ..barriers import MODELLED, Barriers, joined, open_rows
from ..hydrography.channels import Channels
from ..hydrography.lines import RiverLines
from ..hydrography.regions import drainage_of

_ON_THE_LINE = 1.0
"""Metres. What is further from the river is on another waterway, such as a ditch beside it."""
_MODEL_THEM = change_setting("Count each as a barrier", "barriers_from_roads", "true")


def as_mapped(job: RiverImport, part: Barriers, xy: Floats, lines: RiverLines) -> Barriers:
    """An extract's barriers with their fish passes, and without those on ditches and canals."""
    table, settings = job.mapped, job.log.settings
    assert table is not None
    assert job.study.rivers is not None
    is_aside = table.frame[ON_A_WATERWAY].to_numpy(bool, copy=True)
    # Lines from another source are drawn elsewhere, and then only the snap can decide.
    is_aside &= job.study.rivers.path == table.source.path
    near = lines.channels.flat.tree.query(shapely.points(xy), "dwithin", _ON_THE_LINE)
    is_aside[near[0]] = False
    is_eased = table.frame["fish_pass"].to_numpy(bool)[:, None] & np.isnan(part.passability)
    eased = np.maximum(job.filled(part).passability, settings.unknown_fish_pass)
    return replace(
        part,
        passability=np.where(is_eased, eased, part.passability),
        absence=np.where(is_aside, "is on a waterway that is not read as river", part.absence),
    )


def with_modelled(
    job: RiverImport,
    listed: Barriers,
    xy: Floats,
    table: Table,
    lines: RiverLines,
    network: tuple[Channels, Ints],
) -> tuple[Barriers, Floats]:
    """The barriers and their points, with one more at each road crossing that none accounts for.

    `table` is that of the lines, and `network` is what `find_mouths` gives.
    """
    log, settings, (channels, mouths) = job.log, job.log.settings, network
    met = job.crossings
    if met.empty:
        if settings.barriers_from_roads:
            log.note("no_crossings", "No road meets the river's lines, so no barrier is modelled.")
        return listed, xy
    drainage, distance = drainage_of(channels, mouths)
    km_above = drainage.above(channels.km)
    spots = lines.plane.project(met[["lon", "lat"]].to_numpy(float), LON_LAT)
    at, line = channels.flat.tree.query_nearest(
        shapely.points(spots), _ON_THE_LINE, all_matches=False
    )
    feature = channels.feature[line]
    tags = table.texts(table.called("waterway fclass type") if is_osm(table) else None)[feature]
    is_large = np.isin(tags, settings.large_river_tags) | (km_above[line] > settings.large_river_km)
    is_large |= lines.said.order[feature] >= settings.large_river_order
    # A listed row speaks for its crossing even if it says that nothing stands there.
    told = [each.at for each in job.study.corrections if each.at and each.do in ("add", "move")]
    known = np.r_[xy[~np.isnan(xy[:, 0])], lines.plane.project(np.reshape(told, (-1, 2)), LON_LAT)]
    is_listed = _is_near(spots[at], known, max(settings.snap, _ON_THE_LINE))
    if job.mapped is not None:  # A long culvert may pass under several roads.
        is_listed |= table.texts(table.called("tunnel"))[feature] == "culvert"
    met = met.iloc[at].assign(
        at=at, km=km_above[line], large=is_large, listed=is_listed, stream=channels.name[line]
    )
    met = met[np.isfinite(distance[channels.ends[line, 0]])]
    met["listed"] = met.groupby("id")["listed"].transform("any")
    # Where one crossing spans two streams, it stands on the larger.
    met = met.sort_values(["large", "km"], ascending=[True, False], kind="stable")
    met = met.drop_duplicates("id").sort_values("at", kind="stable")
    fate = np.select([met["listed"], met["type"] == "bridge", met["large"]], [1, 2, 3])
    _report(np.bincount(fate, minlength=4), log)
    met = met[fate == 0]
    if not settings.barriers_from_roads or met.empty:
        return listed, xy
    barriers = joined([listed, _rows(met, job, set(listed.id))])
    name = next(n for n in ("modelled", "is_modelled") if n not in listed.user_columns)
    own = barriers.user_columns.assign(**{name: barriers.is_modelled})
    return replace(barriers, user_columns=own), np.r_[xy, spots[met["at"]]]


def _is_near(spots: Floats, others: Floats, metres: float) -> Flags:
    near = shapely.STRtree(shapely.points(others)).query(shapely.points(spots), "dwithin", metres)
    return np.isin(np.arange(len(spots)), near[0])


def _rows(met: pd.DataFrame, job: RiverImport, taken: set[str]) -> Barriers:
    ids = [f"{key}#road" if key in taken else key for key in met["id"]]
    rows = open_rows(ids, MODELLED, met[["lon", "lat"]].to_numpy(float), len(job.species))
    unknown = np.full_like(rows.passability, np.nan)
    return replace(
        rows,
        name=met["name"].to_numpy(object),
        kind=np.full(len(ids), "crossing", object),
        passability=unknown,
        passability_down=unknown,
        is_assumed=np.ones(len(ids), bool),
        inventory=np.full(len(ids), len(job.tables)),
        user_columns=met[["road_class"]].reset_index(drop=True),
    )


def _report(counts: Ints, log: ImportLog) -> None:
    (unlisted, listed, bridges, large), settings = counts.tolist(), log.settings
    if settings.barriers_from_roads:
        log.assume(
            f"Roads cross the river at {counted(counts.sum(), 'place')}, of which {unlisted:,} are "
            f"modelled as unsurveyed barriers. The rest have a listed barrier within "
            f"{log.lengths.setting(settings.snap)} ({listed:,}), or are open: bridges "
            f"({bridges:,}) and large rivers ({large:,}). A river is large from stream order "
            f"{settings.large_river_order:g}, with over "
            f"{log.lengths.km(settings.large_river_km, 0)} of line above it, or if "
            f"OpenStreetMap calls it {' or '.join(settings.large_river_tags) or 'nothing'}."
        )
    elif unlisted:
        log.note(
            "unmapped_crossings",
            f"At {counted(unlisted, 'place')} a road crosses a stream, and neither a bridge nor a "
            "barrier is mapped. For now, all fish pass there. Are they culverts?",
            _MODEL_THEM,
            share=0.1,
            chance=0.9,
        )
