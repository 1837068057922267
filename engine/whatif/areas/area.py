"""Where projects may be: inside a polygon, or where the sites' columns name a place."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from ...core.changes import Boundary
from ...core.errors import InputError
from ...core.problem import Problem
from ...core.schema import Text, checked
from ...river.model.river import River
from ...river.out_of_reach import StoppedStreams, open_lines
from ...runtime.arrays import Flags
from . import places, polygons

Given = TypeVar("Given", bound=Problem)
_MOST_CONDITIONS = 500


@dataclass(frozen=True, kw_only=True)
class Area(Boundary):
    """A site is inside if it lies in the polygon, if there is one, and meets the conditions."""

    name: Text = ""
    """What the polygon is called."""
    polygon: Text = ""
    """Well-known text, in longitude and latitude."""
    where: tuple[Text, ...] = ()
    only_inside: bool = False
    """Whether habitat outside is worth nothing."""

    def __post_init__(self) -> None:
        if not (self.polygon or self.where):
            raise InputError("An area needs a polygon, or a condition such as county=Windham.")
        if len(self.where) > _MOST_CONDITIONS:
            raise InputError(f"An area can have at most {_MOST_CONDITIONS} conditions.")
        if self.polygon:
            polygons.parsed(self.polygon)

    @property
    def title(self) -> str:
        outline = (self.name or "a polygon") if self.polygon else ""
        return ", ".join(filter(None, (outline, places.in_words(self.where))))

    def sites_inside(self, problem: Problem) -> Flags:
        inside = self._meeting(problem)
        if self.polygon:
            inside &= polygons.sites_in(self.polygon, problem)
        if not inside.any():
            raise InputError(
                f"No {problem.noun} lies in the area ({self.title}). {self._hint(problem)}"
            )
        return inside

    def sites_unknown(self, problem: Problem) -> Flags:
        """Those that count as outside for want of coordinates, or of a value to test."""
        unknown = places.rows_unknown(places.place_columns(problem), self.where)
        if self.polygon:
            unknown |= problem.sites["lon"].isna().to_numpy()
        return unknown & ~self.sites_inside(problem)

    def counted_in(self, problem: Given) -> Given:
        if not self.only_inside:
            return problem
        if not isinstance(problem, River):
            raise InputError(
                "Only a river can count just the habitat inside an area. Here an area limits "
                "where projects may be, and all that they achieve counts."
            )
        return cast(Given, self._clipped(problem))

    def clips_lines(self, river: River) -> bool:
        return bool(self.polygon and river.streams)

    def _meeting(self, problem: Problem) -> Flags:
        return places.rows_meeting(places.place_columns(problem), self.where)

    def _clipped(self, river: River) -> River:
        """With only the habitat inside. A region that has no line goes where its barrier does."""
        is_inside, streams = self.sites_inside(river), river.streams
        shares = np.outer(is_inside, np.ones(len(river.species)))
        of_lines = is_inside[streams.region if streams else []].astype(float)
        if self.polygon and streams:
            inside, whole = polygons.lengths_in(self.polygon, streams.lines)
            inside = inside * self._meeting(river)[streams.region]
            np.divide(inside, whole, out=of_lines, where=whole > 0)
            for share, is_open in zip(shares.T, open_lines(river).T, strict=True):
                part, total = (
                    np.bincount(streams.region, km * is_open, len(river)) for km in (inside, whole)
                )
                np.divide(part, total, out=share, where=total > 0)
        if isinstance(streams, StoppedStreams):
            streams = replace(streams, habitat_beyond=streams.habitat_beyond * of_lines[:, None])
        return replace(river, habitat=river.habitat * np.minimum(shares, 1), streams=streams)

    def _hint(self, problem: Problem) -> str:
        if not self._meeting(problem).any():
            table = places.place_columns(problem)
            unmet = (c for c in self.where if not places.rows_meeting(table, [c]).any())
            return places.place_condition(next(unmet, self.where[0]), table).values_seen(table)
        centre, sites = polygons.parsed(self.polygon).centroid, problem.sites
        return (
            f"Its middle is at longitude {centre.x:.3f}, latitude {centre.y:.3f}, and the study's "
            f"at {sites['lon'].median():.3f}, {sites['lat'].median():.3f}."
        )


def area_of(given: Any) -> Area | None:
    """From a scenario's key."""
    if given is None or isinstance(given, Area):
        return given
    return Area(**checked(Area, given, "An area", "An area's {}"))
