"""How much each trip counts."""

import re

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import add_file
from .....runtime.arrays import Floats
from ....sources.networks.openstreetmap import TYPICAL_POPULATION
from ....tables.roles import plain
from ...assembly import NetworkImport, Sheet

_COUNTS = re.compile(
    r"(n|num|total|tot|annual|daily)?(trips?|flows?|volume|vehicles|journeys|commuters|n|freq"
    r"|frequency|incidents|calls|people|persons|residents|inhabitants|households|pop|population"
    r"|aadt|adt)(count|total|perday|peryear)?(\d\d|\d{4})?"
)
_ENOUGH_TO_GO_BY = 3


def weights_of(job: NetworkImport, sheet: Sheet) -> Floats:
    is_mapped = bool(sheet.table.profile and "OpenStreetMap" in sheet.table.profile.name)
    if "weight" not in sheet and job.log.is_turned_off(sheet.table, "weight"):
        is_mapped = False
    elif "weight" not in sheet and not is_mapped:
        _find_counts(sheet)
    weight, log = sheet.amounts("weight"), sheet.log
    if is_mapped and plain(sheet.found.get("weight", "population")) == "population":
        weight = _with_estimates(sheet, weight)
    blank, least = np.isnan(weight), weight[weight > 0].min(initial=np.inf)
    least = least if np.isfinite(least) else 1.0
    if zeros := (weight == 0).sum():
        log.assume(f"A weight of 0 counts for nothing ({counted(zeros, 'row')}).")
    if zeros > len(weight) / 2:
        log.note(
            "zero_weights",
            f'"{sheet.found["weight"]}" is 0 on {zeros:,} of {len(weight):,} rows of '
            f"{sheet.table.name}, which count for nothing. If 0 means unknown, leave it blank.",
        )
    if blank.all():
        log.assume("Every trip has a weight of 1.")
    elif blank.any():
        log.note(
            "blank_weights",
            f"{counted(blank.sum(), 'row')} of {sheet.table.name} with no "
            f'"{sheet.found["weight"]}" got the least weight that is given, {least:g}.',
        )
    return np.where(blank, least, weight)


def _find_counts(sheet: Sheet) -> None:
    """A table's only count is its weight."""
    numeric = sheet.own_columns().select_dtypes("number").dropna(axis=1, how="all")
    counts = [str(name) for name in numeric if _COUNTS.fullmatch(plain(name))]
    if len(counts) == 1 and not (numeric[counts[0]] < 0).any():
        sheet.found["weight"] = counts[0]
        sheet.log.assume(f'Trips are weighted by "{counts[0]}", the only count in their table.')


def _with_estimates(sheet: Sheet, people: Floats) -> Floats:
    """The median of its kind of place on this map, or with too few to go by, a typical size."""
    kind = pd.Series(sheet.unmapped("place") + sheet.unmapped("fclass"))
    known = pd.Series(people).where(people > 0).groupby(kind)
    usual = known.transform("median").where(known.transform("count") >= _ENOUGH_TO_GO_BY)
    usual = usual.fillna(kind.map(TYPICAL_POPULATION))
    is_guess = np.isnan(people) & usual.notna().to_numpy()
    people = np.where(is_guess, usual, people)
    if is_guess.any():
        sizes = usual[is_guess].groupby(kind).first().sort_values(ascending=False, kind="stable")
        listed = ", ".join(f"{size:,.0f} for a {name}" for name, size in sizes.items())
        sheet.log.note(
            "population",
            f"The map gives no population for {is_guess.sum():,} of {len(people):,} places. "
            f"It is estimated as {listed}.",
            add_file("Give calls or populations of your own", "calls"),
            share=float(people[is_guess].sum() / np.nansum(people)),
        )
    return people
