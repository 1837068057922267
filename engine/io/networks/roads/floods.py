"""The user's own floods: scenarios that exclude each other, or nested return periods."""

import re

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....roads.each_flood import NamedFlood
from ....roads.network import Floods
from ....runtime.arrays import Floats, Ints
from ...log import ImportLog
from ...tables.numbers import read_numbers
from ...tables.roles import plain
from ..assembly import NetworkImport, Sheet, one_cost_each
from .hazards import Hazards

_YEARS = r"(\d+(?:\.\d+)?)"
_PERIOD = re.compile(
    rf"(?:rp|t|h?q|1[\W_]*in|1[:/])[\W_]*{_YEARS}(?:[\W_]*(?:years?|yrs?|y))?"
    rf"|{_YEARS}[\W_]*(?:years?|yrs?|y)(?:[\W_]*(?:flood|storm|event))?",
    re.IGNORECASE,
)
_EXCEEDANCE = re.compile("^aep|exceed")


def open_floods(job: NetworkImport) -> Sheet | None:
    sheet = job.open("floods", "id")
    if sheet is not None and "return_period" not in sheet:
        job.require(sheet, "flood")
        if np.isnan(_periods_in_words(sheet, "flood")).any():
            job.require(sheet, "probability")
    return sheet


def read_floods(sheet: Sheet, hazards: Hazards) -> tuple[Floods, tuple[NamedFlood, ...]]:
    """A row names a crossing or group that fails in a flood. With no id, the flood is harmless."""
    years = _return_periods(sheet)
    flood, probability = _exclusive(sheet) if years is None else _nested(sheet, years)
    keys, delay = sheet.keys("id"), sheet.amounts("delay")
    known = pd.concat([hazards[name].rename("key") for name in ("id", "action", "group")])
    known = known[known != ""].rename_axis("risk").reset_index().drop_duplicates()
    sheet.refuse((keys != "") & ~np.isin(keys, known["key"]), "id", "no crossing is called {}.")
    sheet.log.faults.raise_any()
    rest = 1 - probability.sum()
    if rest < -1e-6:
        raise InputError(
            f"The floods in {sheet.table.name} have probabilities that add up to {1 - rest:g}. "
            "They must exclude each other, so add up to at most 1."
        )
    sheet.log.assume(
        f"Only the {counted(len(probability), 'flood')} in {sheet.table.name} can happen, and a "
        "reinforced crossing survives them all."
        + f" With chance {rest:.6g} nothing fails."
        * bool(rest > 1e-6)
    )
    pairs = pd.DataFrame({"key": keys, "flood": flood, "delay": delay}).merge(known)
    lost = np.zeros((len(probability) + 1, len(hazards)))
    amount = pairs["delay"].to_numpy() * hazards["share"].to_numpy(float)[pairs["risk"]]
    np.maximum.at(lost, (pairs["flood"], pairs["risk"]), np.nan_to_num(amount, nan=np.inf))
    if years is not None:
        lost[:-1] = np.maximum.accumulate(lost[:-1])
    names = list(
        map(NamedFlood, np.unique(sheet.filled("flood")))
        if years is None
        else map(NamedFlood.once_in, np.unique(years))
    )
    named = tuple(names[at] for at in np.flatnonzero(probability > 0))
    probability = np.r_[probability, rest if rest > 1e-6 else 0]
    return Floods(probability[probability > 0] / probability.sum(), lost[probability > 0]), named


def periods_of(sheet: Sheet) -> Floats | None:
    """The return periods of nested floods, in the floods' order; None for other floods."""
    years = _return_periods(sheet)
    return None if years is None else np.unique(years)


def _exclusive(sheet: Sheet) -> tuple[Ints, Floats]:
    """Each row's flood, and each flood's chance."""
    flood, names = pd.factorize(sheet.filled("flood"), sort=True)
    probability, disagrees = one_cost_each(flood, sheet.chances("probability"), len(names))
    sheet.refuse(disagrees, "probability", "{} differs from that on another row of this flood.")
    sheet.refuse(np.isnan(probability)[flood], "probability", "this flood has none.")
    return flood, probability


def _nested(sheet: Sheet, years: Floats) -> tuple[Ints, Floats]:
    """The smallest flood is first. Its chance is that it is reached, and the next is not."""
    role = "return_period" if "return_period" in sheet else "probability"
    sheet.refuse(np.isnan(years), role, "this flood has no return period.")
    sheet.refuse(years < 1, role, "{} is no return period, which is 1 year or more.")
    sheet.log.faults.raise_any()
    periods, flood = np.unique(years, return_inverse=True)
    return flood, nested_chances(periods, sheet.log)


def nested_chances(periods: Floats, log: ImportLog) -> Floats:
    """For return periods in rising order: the chance that each flood is the year's worst."""
    chance = -np.diff(1 / periods, append=0)
    each = ", ".join(f"{p:.4g} for {t:g} years" for t, p in zip(periods, chance, strict=True))
    log.assume(
        "The floods are nested: what fails in one fails in all that are larger. The chance that "
        f"each is the year's worst is {each}."
    )
    return chance


def _return_periods(sheet: Sheet) -> Floats | None:
    """By row, in years; None if the floods are scenarios with chances of their own."""
    stated = _periods_in_words(sheet, "flood")
    if "return_period" in sheet:
        stated = _filled_by_flood(sheet, _years(sheet, "return_period"))
    if "probability" not in sheet:
        return stated
    given = _filled_by_flood(sheet, _years(sheet, "probability"))
    if _holds_years(sheet, given):
        if not np.array_equal(given, stated):
            sheet.log.note(
                "return_periods",
                f'"{sheet.found["probability"]}" in {sheet.table.name} is above 1, so it is read '
                "as return periods in years. For percentages, write 10%.",
            )
        return given
    chance = _filled_by_flood(sheet, sheet.chances("probability"))
    if _EXCEEDANCE.search(plain(sheet.found["probability"])) and (chance > 0).all():
        return 1 / chance
    is_same = np.isclose(chance * stated, 1, rtol=0.02) | (np.isnan(chance) & (stated > 0))
    if is_same.all():
        return stated
    if "flood" not in sheet:
        raise InputError(
            f"In {sheet.table.name}, the probabilities are not 1 ÷ the return periods. Give only "
            "one of the two, or name each flood."
        )
    return None


def _holds_years(sheet: Sheet, given: Floats) -> bool:
    """Numbers above 1 that are marked as percentages, or add up to 100, are not years."""
    marks = " ".join([sheet.found["probability"], *set(sheet.texts("probability"))])
    if re.search("%|percent|pct", marks, re.IGNORECASE) or not (given >= 1).all():
        return False
    each = pd.Series(given).groupby(sheet.keys("flood")).first()
    return bool(given.max() > 1 and (len(each) == 1 or abs(each.sum() - 100) > 1e-6))


def _years(sheet: Sheet, role: str) -> Floats:
    numbers = read_numbers(sheet.table, sheet.found[role], sheet.log, small=role == "probability")
    return np.where(np.isnan(numbers.values), _periods_in_words(sheet, role), numbers.values)


def _periods_in_words(sheet: Sheet, role: str) -> Floats:
    """From such as "RP100", "100-year" and "1 in 100"; otherwise NaN."""
    codes, distinct = pd.factorize(sheet.texts(role))
    matches = map(_PERIOD.fullmatch, distinct)
    return np.array([float(m[1] or m[2]) if m else np.nan for m in matches])[codes]


def _filled_by_flood(sheet: Sheet, values: Floats) -> Floats:
    """A flood's figure need stand on only one of its rows."""
    if "flood" not in sheet:
        return values
    first = pd.Series(values).groupby(sheet.keys("flood")).transform("first").to_numpy()
    return np.where(np.isnan(values), first, values)
