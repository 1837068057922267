"""What raising a road costs: a sum for the project, one for each metre, and one for the fill."""

import re
from typing import NamedTuple, Self

import numpy as np

from .....core.errors import InputError, counted
from .....core.remedies import change_setting
from .....runtime.arrays import Flags, Floats
from ....log import ImportLog
from ....study.settings import Settings
from ...assembly import Sheet

_DOLLARS = {"raise_fixed_cost": 100_000.0, "raise_cost": 3_000.0, "raise_height_cost": 1_500.0}
"""Placeholders, and no estimates for any region."""
_FOR = ("a project", "each metre raised", "each metre raised by a metre")
_OTHER_LENGTHS = r"(?i)(?<![a-z])(km|kilomet\w*|ft|foot|feet|mi|miles?|yd|yards?)(?![a-z])"


class Rates(NamedTuple):
    """By row of the roads. A price for a metre is the whole price, unless others are given too."""

    fixed: Floats
    by_length: Floats
    by_height: Floats
    is_placeholder: Flags

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        settings, column = sheet.log.settings, sheet.found.get("raise_cost", "")
        if other := re.search(_OTHER_LENGTHS, column):
            raise InputError(
                f'"{column}" in {sheet.table.name} seems to be by the {other[1]}. Give the cost '
                "of raising one metre, which a formula can work out."
            )
        own = sheet.amounts("raise_cost")
        is_ours, ours = np.isnan(own) & (settings.raise_cost is None), _placeholders(settings)
        fixed, by_length, by_height = (
            np.where(is_ours, ours.get(name, 0.0), 0.0) + (getattr(settings, name) or 0.0)
            for name in _DOLLARS
        )
        return cls(fixed, np.where(np.isnan(own), by_length, own), by_height, is_ours)


def heights(depth: Floats, settings: Settings) -> Floats:
    """Metres to raise, by flood and piece. A larger flood never needs less."""
    known = np.where(np.isinf(depth), settings.assumed_depth, depth)
    return np.maximum.accumulate(known) + settings.freeboard


def say_how_priced(log: ImportLog, rates: Rates, depth: Floats) -> None:
    settings = log.settings
    if settings.project_length:
        log.assume(
            "A project is all the flooding on one section of one road, and a section is up to "
            f"about {log.lengths.m(settings.project_length)} long."
        )
    log.assume(
        "A stretch, or a crossing with no cost column, is priced by the length that the flood "
        "closes or slows"
        + ", by the height that it must be raised" * bool(rates.by_height.any())
        + ", and by a fixed cost" * bool(rates.fixed.any())
        + (
            ". Raised to one flood, it is clear of the smaller ones, and no better in a larger."
            if settings.raise_to == "each"
            else ". Once raised, it is clear of every flood."
        )
    )
    if np.isinf(depth).any():
        log.note(
            "assumed",
            "Where a flood zone gives no depth, a road is taken to need raising by "
            f"{settings.assumed_depth:g} m.",
            change_setting("Give another depth, in metres", "assumed_depth"),
        )


def say_placeholders(log: ImportLog, sites: int) -> None:
    ours, money = _placeholders(log.settings), "" if log.settings.dollar_rate else " US dollars"
    purpose = dict(zip(_DOLLARS, _FOR, strict=True))
    amounts = ", plus ".join(f"{ours[name]:,.0f}{money} for {purpose[name]}" for name in ours)
    log.note(
        "raise_cost",
        f"The costs of {counted(sites, 'site')} are estimates, from a placeholder of {amounts}.",
        *(change_setting(f"Give your own cost for {purpose[name]}", name) for name in ours),
    )


def _placeholders(settings: Settings) -> dict[str, float]:
    rate = settings.dollar_rate or 1
    return {name: rate * cost for name, cost in _DOLLARS.items() if getattr(settings, name) is None}
