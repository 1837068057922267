"""Numbers in plain words, with their units."""

import math
from typing import Any, NamedTuple, TypeVar

from ..core.problem import Labels
from ..core.reading.report import Report

ESTIMATE = "≈"
"""Stands before a cost that is an estimate, or a sum that holds one."""
Lengths = TypeVar("Lengths", bound=Any)


class Measure(NamedTuple):
    """How a plan's value is read."""

    unit: str
    one_unit: str
    """Completes "a price for each …"."""
    axis: str
    qualifier: str = ""
    """Follows a value in a sentence, where the unit alone does not say what it is."""
    scale: float = 1.0
    """From a value to the figure on screen: a total over trips is shown as their mean."""
    finest: float = 0.0
    """The least figure that matters, as a power of ten. Times under a minute are in seconds."""

    def in_words(self, value: float) -> str:
        figure, unit, finest = self._in_small_units(value)
        if 0 < figure < finest / 2:
            return f"less than {rounded(finest)} {unit}".strip()
        return f"{_no_finer(figure, finest)} {unit}".strip()

    def margin(self, margin: float) -> str:
        """An uncertainty, to one figure or, if that is a 1 or a 2, to two. Never rounded to 0."""
        figure, unit, finest = self._in_small_units(margin)
        step = max(_last_place(figure), finest)
        return f"{_no_finer(max(figure, step), step)} {unit}".strip()

    def estimate(self, value: float, margin: float) -> str:
        """A value, with no more digits than its uncertainty leaves it. One is always kept."""
        figure, unit, finest = self._in_small_units(value)
        if not (margin and figure) or abs(figure) < finest:
            return self.in_words(value)
        first_place = 10.0 ** math.floor(math.log10(abs(figure)))
        step = min(_last_place(abs(margin * figure / value)), first_place)
        return f"{_no_finer(figure, max(step, finest))} {unit}".strip()

    def interval(self, low: float, high: float) -> str:
        """Its ends are rounded outwards, so that it stays a true claim."""
        low, high = low * self.scale, high * self.scale
        if not (step := _last_place((high - low) / 2)):
            return f"{rounded(low)} to {rounded(high)} {self.unit}".strip()
        ends = math.floor(low / step) * step, math.ceil(high / step) * step
        places = max(-round(math.log10(step)), 0)
        return f"{ends[0]:z,.{places}f} to {ends[1]:z,.{places}f} {self.unit}".strip()

    def _in_small_units(self, value: float) -> tuple[float, str, float]:
        """The figure on screen, its unit, and the least of that unit that matters."""
        figure = value * self.scale
        if self.unit == "min" and 0 < abs(figure) < 0.99:
            return 60 * figure, "s", 0.1 if abs(60 * figure) < 10 else 1.0
        return figure, self.unit, self.finest

    def as_a_mean(self, value: float) -> str:
        """To follow a bare value, where the screen shows another figure for it."""
        return "" if self.scale == 1 else f" (a mean of {self.in_words(value)})"


def _last_place(margin: float) -> float:
    """The power of ten of an uncertainty's last digit that is worth showing."""
    return 10.0 ** math.floor(math.log10(margin / 3)) if margin > 0 else 0.0


def _no_finer(number: float, step: float) -> str:
    is_finer = step > 0 and abs(number) < 100 * step
    return rounded(round(number / step) * step if is_finer or step > 1 else number)


def from_to(before: str, after: str) -> str:
    return before if before == after else f"{before} → {after}"


def round_steps(most: float) -> list[float]:
    """Three to five round numbers from 0, for an axis."""
    unit = 10.0 ** math.floor(math.log10((most or 1) / 4))
    step = next(digit * unit for digit in (1, 2, 2.5, 5, 10) if most / (digit * unit) < 4.5)
    return [step * count for count in range(int(most / step + 1e-9) + 1)]


def rounded(number: float) -> str:
    """Three or more significant digits, down to a hundred-millionth, and never an exponent."""
    digits = 0 if number == 0 else 2 - math.floor(math.log10(abs(number)))
    return decimals(number, min(max(digits, 0), 8))


def decimals(number: float, most: int) -> str:
    """Rounded to this many decimals, without the zeros that end them."""
    whole, _, fraction = f"{number:z,.{most}f}".partition(".")
    return f"{whole}.{fraction}".rstrip("0").removesuffix(".")


def money(amount: float, labels: Labels, *, short: bool = False) -> str:
    text = rounded(amount)
    for suffix, scale in (("B", 1e9), ("M", 1e6), ("k", 1e3)):
        if short and amount >= scale and (labels.currency or amount >= 1e5):
            text = rounded(amount / scale) + suffix
            break
    return _with_currency(text, labels)


def exact_money(amount: float, labels: Labels) -> str:
    return _with_currency(decimals(amount, 6), labels)


def cost(amount: float, labels: Labels, *, is_estimate: bool) -> str:
    return ESTIMATE * bool(is_estimate) + money(amount, labels)


def _with_currency(text: str, labels: Labels) -> str:
    is_word = labels.currency.removesuffix(".").isalpha()
    return f"{text} {labels.currency}" if is_word else labels.currency + text


def habitat(amount: float, labels: Labels) -> str:
    return f"{rounded(amount)} {labels.habitat_unit}".strip()


def in_length_unit(km: Lengths, labels: Labels) -> Lengths:
    """Kilometres, one or a column of them, as numbers in the study's `length_unit`."""
    return km / labels.km_per_unit


def length(km: float, labels: Labels) -> str:
    """A length that is given in kilometres, in the study's unit: "12.4 km" or "7.71 mi"."""
    return f"{rounded(in_length_unit(km, labels))} {labels.length_unit}"


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1 - 1e-9:
        return "over 99.9%"
    return f"{decimals(100 * share, 1 if 0 < share < 0.1 or 0.99 < share < 1 else 0)}%"


def gap_percent(gap: float) -> str:
    """Rounded up, so that it stays a true claim."""
    step = 0.01 if gap < 0.001 else 0.1
    return f"{decimals(math.ceil(100 * gap / step - 1e-9) * step or step, 2)}%"


def proof(gap: float | None) -> str:
    if gap is None:
        return "no proven bound"
    return "proven the best possible" if gap == 0 else f"within {gap_percent(gap)} of the best gain"


def for_this_reading(report: Report, gap: float | None) -> str:
    """What follows a proof while a question about the files is open."""
    return ", for this reading" if gap is not None and report.questions else ""


def cheapest_headline(cost: float, least: float) -> tuple[str, str]:
    """For a plan that reaches a target, where none that does costs less than `least`."""
    if least == cost:
        return "The cheapest, proven", "No plan reaches this target for less"
    return f"Within {gap_percent(1 - least / cost)}", "of the least possible cost, proven"


def proof_headline(gap: float | None) -> tuple[str, str]:
    if gap is None:
        return "No proven bound", "How close this is to the best is not known"
    if gap == 0:
        return "The best possible, proven", "No plan within this budget does more"
    return f"Within {gap_percent(gap)}", "of the best possible gain, proven"
