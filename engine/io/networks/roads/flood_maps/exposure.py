"""The water that reaches the roads: floods made nested, and without what bridges pass over."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .....core.errors import InputError
from .....core.remedies import Remedy, change_setting, name_crs
from .....runtime.arrays import Flags, Floats, Ints
from .....runtime.geodata import shapely
from ....formats.rasters.geotiff import open_raster
from ....study.flood_maps import FloodMap
from ....tables.crs import LON_LAT, ellipsoid_metres, transformed
from ...assembly import NetworkImport, Sheet
from ..hazards import Hazards
from ..links.network import RoadLines
from ..snapping import ONE_STRUCTURE
from ..stakes import Stakes
from ..structures import names_a_sound_bridge, structures_of
from ..tags import is_connector
from .classes import with_classes
from .disruption import closing_depth
from .extents import Extent, extent_of, frame_of
from .reading import DepthMap, depth_map
from .sampling import Chainage, Pieces, Profile, pieces_of, profile_of
from .zones import ZoneMap, zone_map

REACH = 2 * ONE_STRUCTURE
"""Metres of road on each side of a crossing's point that can be part of it."""
_NOISE = 0.05
"""Metres by which two runs of a flood model may differ for no reason."""
_ELSEWHERE = 100_000.0
"""Metres from the roads, beyond which zones that touch none of them are of another place."""


@dataclass
class Exposure:
    """Reads a study's flood maps along its roads, and reports what is doubtful."""

    job: NetworkImport
    sheet: Sheet
    roads: RoadLines
    chainage: Chainage
    stakes: Stakes
    points: Floats
    """Longitudes and latitudes beside the roads, where the depth is wanted too."""
    at_points: list[Floats] = field(default_factory=list)
    """Those depths, for each map that has been read."""

    def read(self, hazards: Hazards) -> tuple[Pieces, tuple[Extent, ...]]:
        maps, log = self.job.study.flood_maps, self.job.log
        profiles, extents = zip(*map(self._read_one, maps), strict=True)
        pieces = pieces_of(self.chainage, list(profiles))
        for source, depth in zip(maps, pieces.depth, strict=True):
            text = (
                f"{source.name} does not reach {{}} of road, which is taken as dry in that flood."
            )
            self._doubt(pieces, np.isnan(depth), text, 1 / source.years)
        log.assume("Where a flood map has no data, the road is dry.")
        depth = np.where(np.isnan(pieces.depth), 0, pieces.depth)
        depth[:, self._clear_of_the_water(pieces, depth, hazards)] = 0
        nested, closing = np.maximum.accumulate(depth), closing_depth(log.settings)
        for source, own, used in zip(maps, pieces.depth, nested, strict=True):
            text = (
                f"On {{}} of road, {source.name} is shallower than a commoner flood, whose depth "
                "is used there. Check the return periods and the units."
            )
            is_less = np.where(np.isinf(used), own <= closing, own < used - _NOISE)
            self._doubt(pieces, is_less, text, 1 / source.years)
        for commoner, rarer, low, high in zip(maps, maps[1:], depth, depth[1:], strict=False):
            if low.any() and np.array_equal(low, high):
                log.assume(
                    f"On the roads, the {rarer.years:g}-year flood is the very same as the "
                    f"{commoner.years:g}-year flood. Check that {rarer.name} is the right map.",
                    "measured",
                )
        return pieces._replace(depth=nested), extents

    def _read_one(self, source: FloodMap) -> tuple[Profile, Extent]:
        self.job.progress(f"Reading {source.name}", 0.8)
        if not source.is_raster:
            return self._along_the_roads(zone_map(self.job, source), source)
        with open_raster(source.path) as raster:
            return self._along_the_roads(depth_map(source, raster, self.job.log), source)

    def _along_the_roads(
        self, flood: DepthMap | ZoneMap, source: FloodMap
    ) -> tuple[Profile, Extent]:
        lon_lat, log = self.roads.lon_lat(self.chainage.xy), self.job.log
        frame, years = frame_of(flood, lon_lat), source.years
        if isinstance(flood, DepthMap):
            flood = with_classes(self.job, source, flood, self.chainage, frame.positions)
            flood.say_what_it_holds(years)
        profile = profile_of(self.chainage, flood)
        if len(self.points):
            self.at_points.append(flood.depths_at(flood.positions(self.points)))
        its, theirs = transformed(flood.centre, flood.crs, LON_LAT), np.median(lon_lat, axis=0)
        is_dry = isinstance(flood, ZoneMap) and not (profile.depth > 0).any()
        is_far = is_dry and not ellipsoid_metres(its, theirs[None])[0] < _ELSEWHERE
        if is_far or np.isnan(profile.depth).all():
            raise _misses_the_roads(flood, its[0], theirs)
        if is_dry:
            message = f"No zone of the {years:g}-year flood in {flood.name} touches a road."
            log.note("dry_zones", f"{message} Is it of the same place?", file=flood.name)
        if isinstance(flood, DepthMap):
            harm = "A cell's water closes all the road in it, even on an embankment."
            flood.doubt_if_coarse(
                flood.cell_metres(lon_lat), shapely.length(self.roads.lines), harm
            )
        return profile, extent_of(flood, years, frame, closing_depth(log.settings))

    def _clear_of_the_water(self, pieces: Pieces, depth: Floats, hazards: Hazards) -> Flags:
        sheet, settings, row = self.sheet, self.job.log.settings, self.roads.row[pieces.link]
        built, is_unreal = structures_of(sheet), is_connector(sheet)[row]
        is_deep = (depth > closing_depth(settings)) & ~is_unreal
        periods = np.array([source.years for source in self.job.study.flood_maps])
        chance = (is_deep / periods[:, None]).max(axis=0)
        is_under, is_beside = self._at_bridges(pieces, hazards)
        is_bridge = built.is_bridge[row] | is_under
        is_bridge &= not settings.flood_bridges
        is_tunnel = built.is_tunnel[row] & (not settings.flood_tunnels)
        if not settings.flood_bridges:
            self._say_bridges_stand(float(pieces.metres[is_bridge & (chance > 0)].sum()))
        for is_so, text, *remedies in (
            (
                is_bridge & built.is_merged[row],
                "Roads that are merged from several ways stay open as bridges over {} of deep "
                "water, though their approaches may flood. Give the roads unsimplified.",
            ),
            (
                is_beside & (not settings.flood_bridges),
                "Deep water runs on for {} beside points that are bridges, and closes those roads. "
                "If the bridges span it, give the roads a bridge column.",
            ),
            (
                is_tunnel,
                "Tunnels stay open under {} of deep water, though an underpass would fill.",
                change_setting("Let tunnels flood", "flood_tunnels", "true"),
            ),
            (
                np.full(len(row), "bridge" not in sheet and not is_bridge.any())
                & (not settings.flood_bridges),
                f"{sheet.table.name} does not say which roads are bridges, so a river under one "
                "closes it. Deep water covers {} of road. Give the roads a bridge column.",
            ),
        ):
            is_doubted = is_so & (chance > 0)
            self._doubt(pieces, is_doubted, text, chance[is_doubted].max(initial=0), *remedies)
        return is_bridge | is_tunnel | is_unreal

    def _say_bridges_stand(self, metres: float) -> None:
        log = self.job.log
        log.assume("The water in a flood map passes under bridges.")
        if metres:
            log.note(
                "assumed",
                f"Deep water is taken to pass under {log.lengths.m(metres)} of bridges.",
                change_setting(
                    "If its depths are above their decks, say so", "flood_bridges", "true"
                ),
            )

    def _at_bridges(self, pieces: Pieces, hazards: Hazards) -> tuple[Flags, Flags]:
        """The pieces under bridges that only the crossings know of, and those next to them."""
        is_marked = structures_of(self.sheet).is_bridge[self.roads.row]
        is_bridge = names_a_sound_bridge(hazards["type"].to_numpy(object))
        bridges = hazards[is_bridge & ~is_marked[hazards["link"].to_numpy(np.int64)]]
        piece, hazard, is_near = at_crossings(self.chainage, pieces, bridges)
        chords = np.stack([self.chainage.points(at[piece]) for at in pieces[1:3]], axis=1)
        spots = shapely.points(bridges[["x", "y"]].to_numpy(float)[hazard])
        is_reached = shapely.dwithin(shapely.linestrings(chords), spots, REACH)
        every = np.arange(len(pieces.link))
        is_under = np.isin(every, piece[is_near])
        return is_under, np.isin(every, piece[is_reached]) & ~is_under

    def _doubt(
        self, pieces: Pieces, is_so: Flags, text: str, chance: float, *remedies: Remedy
    ) -> None:
        """`text` holds {} for the length of these pieces."""
        if is_so.any():
            log = self.job.log
            length = log.lengths.m(float(pieces.metres[is_so].sum()))
            log.note("flood_exposure", text.replace("{}", length), *remedies)
            self.stakes.on_last(np.unique(pieces.link[is_so]), chance)


def at_crossings(chainage: Chainage, pieces: Pieces, hazards: Hazards) -> tuple[Ints, Ints, Flags]:
    """Pairs of a piece and a hazard on one link, and whether the piece is part of that crossing."""
    theirs = pd.DataFrame({"link": hazards["link"].to_numpy(np.int64)}).reset_index(names="hazard")
    pairs = pd.DataFrame({"link": pieces.link}).reset_index(names="piece").merge(theirs)
    piece, hazard = pairs["piece"].to_numpy(), pairs["hazard"].to_numpy()
    spot = hazards[["x", "y"]].to_numpy(float)[hazard]
    ends = [chainage.points(along[piece]) - spot for along in (pieces.start, pieces.stop)]
    is_near = np.linalg.norm(ends, axis=2).max(axis=0) <= REACH
    return piece, hazard, is_near | hazards["is_whole_link"].to_numpy(bool)[hazard]


def _misses_the_roads(flood: DepthMap | ZoneMap, *centres: Floats) -> InputError:
    its, theirs = (f"{lon:.2f}, {lat:.2f}" for lon, lat in centres)
    return InputError(
        f"{flood.name} covers none of the roads. In {flood.crs.name} it lies around {its} "
        f"(longitude, latitude), and they lie around {theirs}.",
        name_crs("If it is of the same place, name its real CRS", flood.name),
    )
