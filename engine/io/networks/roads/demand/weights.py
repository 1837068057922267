"""How much each trip counts."""

from functools import partial

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import add_file, name_column
from .....runtime.arrays import Floats
from .....runtime.geodata import shapely
from ....known import PATTERNS
from ....sources.networks.openstreetmap import TYPICAL_POPULATION, is_osm
from ....tables.roles import plain
from ...assembly import NetworkImport, Sheet
from ..links.asking import columns_of_numbers, offer

_ENOUGH_TO_GO_BY, _ENOUGH_FOR_A_SHAPE = 3, 10


def weights_of(job: NetworkImport, sheet: Sheet) -> Floats:
    is_free = "weight" not in sheet and not job.log.is_turned_off(sheet.table, "weight")
    is_mapped = is_osm(sheet.table) and (is_free or "weight" in sheet)
    if is_free and not is_mapped:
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
    """A table's only count is its weight. Failing that, any column that could be is offered."""
    numeric = sheet.own_columns().select_dtypes("number").dropna(axis=1, how="all")
    counts = [str(name) for name in numeric if PATTERNS["counts"].fullmatch(plain(name))]
    if len(counts) == 1 and not (numeric[counts[0]] < 0).any():
        sheet.found["weight"] = counts[0]
        sheet.log.assume(f'Trips are weighted by "{counts[0]}", the only count in their table.')
        sheet.log.roles[sheet.table.name, counts[0]] = "weight"
        return
    shapes = sheet.table.geometry
    area = np.zeros(len(sheet)) if shapes is None else np.nan_to_num(shapely.area(shapes))
    columns = columns_of_numbers(sheet, "weight", partial(_could_be_counts, area=area))
    offer(sheet, "weight", columns, "how many people each row is for", "each counts the same", 0.2)
    if not columns and (area > 0).sum() > 1:
        sheet.log.note(
            "weight_column",
            f"How many people live in each area of {sheet.table.name}? No column seems to say, so "
            "each counts the same. A table of populations can be joined to it by the areas' ids.",
            name_column("Name the column, once it is there", "weight", file=sheet.table.name),
            file=sheet.table.name,
            rows=len(sheet),
        )


def _could_be_counts(numbers: Floats, area: Floats) -> bool:
    """Not a code, whose digits are as many on each row, nor a latitude, nor the area's size."""
    given = pd.Series(numbers[numbers > 0])
    if len(set(numbers[numbers >= 0])) < 2 or len(given) < len(numbers) / 4:
        return False
    if len(given) < _ENOUGH_FOR_A_SHAPE:
        return True
    digits = np.floor(np.log10(given)) + 1
    is_even = (digits == digits.median()).mean() > 0.95 and digits.median() >= 3
    is_code = is_even and (given.nunique() < len(given) / 2 or digits.median() >= 6)
    is_size = area.std() > 0 and pd.Series(area).rank().corr(pd.Series(numbers).rank()) > 0.9
    return not (is_code or is_size or given.std() < 0.02 * given.mean())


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
