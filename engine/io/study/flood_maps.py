"""A study's flood maps: rasters or polygons, each with its return period."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import InputError
from ...core.schema import shown
from ..formats.archives import DATA_ENDINGS
from .study import Source, source_at

_LONGEST_PERIOD = 1e6
_NUMBER = r"(\d+(?:\.\d+)?)"
_YEARS_IN_NAME = (
    rf"(?<![a-z])(?:rp|h?q|t|ari|1[\W_]*in)[\W_]*{_NUMBER}",
    rf"{_NUMBER}[\W_]*(?:years?|yrs?|y)(?![a-z])",
)
_PERCENT_IN_NAME = r"(\d+(?:[.p]\d+)?|(?<!\d)0_\d+)[\W_]*(?:pct|percent|pc|%)"


@dataclass(frozen=True)
class FloodMap(Source):
    """The depths or zones of the flood that is reached once in so many years."""

    years: float = 1.0

    @property
    def is_raster(self) -> bool:
        """Any file that is no table is tried as a raster, which says why it is none."""
        return self.path.suffix.lower() not in (*DATA_ENDINGS, ".zip")


def flood_map(years: Any, source: Source) -> FloodMap:
    try:
        period = float(years)
    except (TypeError, ValueError, OverflowError):
        period = 0.0
    if not 1 <= period <= _LONGEST_PERIOD:
        raise InputError(
            f"The return period of {source.name} must be a number of years from 1 to a million, "
            f"not {shown(years)}. The flood with a yearly chance of 1% has 100."
        )
    found = replace(FloodMap(**vars(source)), years=period)
    if source.layer and found.is_raster:
        raise InputError(f"{source.path.name} is a raster, which has no layers to pick from.")
    return found


def in_order(maps: Iterable[FloodMap]) -> tuple[FloodMap, ...]:
    """The commonest flood first. Raises InputError if two share a return period."""
    by_years: dict[float, FloodMap] = {}
    for each in maps:
        if (other := by_years.setdefault(each.years, each)) is not each:
            raise InputError(
                f"{other.name} and {each.name} both have the return period {each.years:g}. If "
                "they are tiles of one flood, merge them into one file."
            )
    return tuple(by_years[years] for years in sorted(by_years))


def with_flood_maps(maps: Iterable[FloodMap], given: Any) -> tuple[FloodMap, ...]:
    """`given` holds files by years, or texts YEARS=FILE. It overrules maps of the same years."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = list(map(_pair, given if isinstance(given, list | tuple) else [given]))
    new = in_order(flood_map(years, source_at(file)) for years, file in pairs)
    return in_order({each.years: each for each in (*maps, *new)}.values())


def _pair(text: Any) -> tuple[str, str]:
    years, _, file = str(text).partition("=")
    if not file:
        raise InputError(
            f'A flood map needs its return period in years, as in "100=depth.tif", not "{text}".'
        )
    return years, file


def years_in_name(name: str) -> float | None:
    """From such as "RP_100", "Q50", "depth_10yr" or "0.2pct"; None unless that is clear."""
    stem = name.casefold().rpartition(".")[0]
    found = {float(text) for pattern in _YEARS_IN_NAME for text in re.findall(pattern, stem)}
    chances = [float(re.sub("[p_]", ".", text)) for text in re.findall(_PERCENT_IN_NAME, stem)]
    found |= {round(100 / chance, 6) for chance in chances if chance}
    return found.pop() if len(found) == 1 and 1 <= min(found) <= _LONGEST_PERIOD else None
