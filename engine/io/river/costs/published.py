"""Published costs: dams by their height, and culverts by their road."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.cells.units import currencies, header_of, unit_named
from ....core.errors import InputError, counted, quoted
from ....core.remedies import change_setting
from ....runtime.arrays import Flags, Floats
from ...known import DEFAULTS, LISTS, split_up
from ...log import ImportLog
from ...meanings.words import has_type
from ...study.lengths import METRES_PER_FOOT
from ...tables.roles import plain
from .features import numbers_in, texts_in

DAM_REMOVAL_COSTS = (157_000.0, 823_000.0, 6_200_000.0)
CULVERT_COST = 82_600.0
ROAD_FACTORS = {"local": 4.0, "highway": 10.0, "rail": 10.0, "paved": 2.0}
CULVERT_SPREAD = float(np.sqrt(np.log1p((93_800 / CULVERT_COST) ** 2)))
"""That of a log-normal cost with the published mean and standard deviation."""
DAM_SPREAD = 1.0
"""Assumed: a little more than a culvert's."""

_DAM_SOURCE = "median of 668 removals in the USA, in 2020 US dollars (Duda et al. 2023)"
_CULVERT_SOURCE = (
    "the mean of 1,234 projects in the Pacific Northwest, in 2019 US dollars (Van Deynze)"
)
_FEWEST_HEIGHTS = 5
_ROAD_WORDS = split_up(DEFAULTS["road_words"])


@dataclass
class Published:
    """Prices rows of an inventory, and says how in the log."""

    log: ImportLog
    currency: str
    """The study's, or "" if it names none."""
    has_own_costs: bool
    used_dollars: bool = False

    def dams(self, columns: pd.DataFrame, sources: "pd.Series[str]") -> Floats:
        """What it costs to remove each. `sources` names each row's inventory, or is ""."""
        own = self.log.settings.dam_removal_costs
        costs = np.array(own) if own else np.array(DAM_REMOVAL_COSTS) * self._rate()
        height = self._heights(columns, sources)
        low, middle, high = (f"{cost:,.0f}" for cost in costs)
        five, ten = map(self.log.lengths.m, (5, 10))
        self.log.assume(
            f"Removing a dam is estimated at {low} if it is under {five} high, {middle} up to "
            f"{ten}, and {high} above: {'your own figures' if own else f'the {_DAM_SOURCE}'}."
        )
        if (is_unknown := np.isnan(height)).any():
            has_enough = (~is_unknown).sum() >= _FEWEST_HEIGHTS
            height[is_unknown] = usual = np.nanmedian(height) if has_enough else 7.5
            taken = f"{five} to {ten} high"
            if has_enough:
                taken = f"{self.log.lengths.m(usual, 1)} high, the median of the others"
            self.log.note(
                "dam_heights",
                f"No height is known for {counted(is_unknown.sum(), 'dam')}. Each is priced as if "
                f"{taken}, and could cost many times more or less.",
                change_setting("Name the column of heights", "height_column"),
            )
        return np.asarray(costs[(height >= 5).astype(int) + (height > 10)])

    def culverts(self, columns: pd.DataFrame) -> Floats:
        own = self.log.settings.culvert_cost
        cost = CULVERT_COST * self._rate() if own is None else own
        source = _CULVERT_SOURCE if own is None else "your own figure"
        self.log.assume(
            f"Fixing a culvert, or anything else that is no dam, is estimated at {cost:,.0f}: "
            f"{source}."
        )
        return cost * self._road_factors(columns)

    def _rate(self) -> float:
        """The study's money for each US dollar. Two currencies are never mixed unasked."""
        rate, currency = self.log.settings.dollar_rate, self.currency
        self.used_dollars = True
        if rate is not None:
            self.log.assume(
                f"Published costs are multiplied by {rate:g}, your rate for a US dollar."
            )
            return rate
        if is_dollars(currency) or not (currency or self.has_own_costs):
            self.log.assume("Published costs are in US dollars, with no allowance for inflation.")
            return 1.0
        ours = f"this study is in {currency}" if currency else "your own costs name no currency"
        raise InputError(
            "Too few costs are known to learn from. The published ones are in US dollars, and "
            f"{ours}.",
            *(
                []
                if currency
                else [change_setting("If they are US dollars, say so", "currency", "$")]
            ),
            change_setting("Give what one US dollar is worth in your money", "dollar_rate"),
        )

    def _heights(self, columns: pd.DataFrame, sources: "pd.Series[str]") -> Floats:
        """In metres, from the first column that has one for each dam."""
        settings, height = self.log.settings, np.full(len(columns), np.nan)
        usual_unit = sources.map(DEFAULTS["height_units"]).fillna("").to_numpy(object)
        for name in _height_columns(columns, settings.height_column):
            numbers = numbers_in(texts_in(columns[name]))
            rows = np.isnan(height) & (numbers > 0)
            said = header_of(name, "length").unit or unit_named(settings.height_unit)
            size = np.where(usual_unit == "ft", METRES_PER_FOOT, 1.0)
            height[rows] = (numbers * (said.size if said else size))[rows]
            if said and rows.any():
                self.log.assume(f'Dams\' heights come from "{name}", in {said.name}.', "declared")
            for unit in [] if said else sorted(set(usual_unit[rows])):
                self._say_unit(name, unit)
        return height

    def _say_unit(self, column: str, unit: str) -> None:
        if unit:
            self.log.assume(
                f'Dams\' heights come from "{column}", in {unit} as in its source.', "profile"
            )
            return
        self.log.note(
            "height_unit",
            f'The heights in "{column}" have no unit, and are taken as metres to price the dams.',
            change_setting("They are in feet", "height_unit", "ft"),
            change_setting("They are in metres", "height_unit", "m"),
        )

    def _road_factors(self, columns: pd.DataFrame) -> Floats:
        """A class of the user's own, such as "track", comes before the published ones."""
        own = self.log.settings.road_factors
        factors = ROAD_FACTORS | dict(own)
        names = [name for name in columns if plain(name) in LISTS["road_kinds"]]
        by_class = np.ones(len(columns))
        for word in (
            "local",
            "highway",
            "rail",
            *(word for word in own if word not in ROAD_FACTORS),
        ):
            by_class[_roads_that_are(word, columns[names])] = factors[word]
        result = by_class * np.where(_roads_that_are("paved", columns[names]), factors["paved"], 1)
        if (result != 1).any():
            listed = ", ".join(f"{word} × {factor:g}" for word, factor in factors.items())
            source = (
                "your own factors" if own else "a practice in British Columbia (New Graph, 2020)"
            )
            self.log.assume(
                f"By the road in {quoted(names)}, that is multiplied at "
                f"{counted((result != 1).sum(), 'crossing')}: {listed}; {source}."
            )
        else:
            self.log.assume("No road's class or paving raises that, so all those cost the same.")
        return result


def is_dollars(currency: str) -> bool:
    """Whether it may be the US dollar."""
    return currencies({currency.upper(), "USD"}) == {"USD"}


def _height_columns(columns: pd.DataFrame, named: str) -> list[str]:
    if named:
        found = [str(name) for name in columns if str(name).casefold() == named.casefold()]
        if not found:
            raise InputError(
                f'The barriers have no column "{named}" to take heights from. They have '
                f"{quoted(map(str, columns), 12)}.",
                change_setting("Name another", "height_column"),
            )
        return found
    stems = {str(name): header_of(str(name), "length").stem for name in columns}
    return [name for wanted in LISTS["heights"] for name, stem in stems.items() if stem == wanted]


def _roads_that_are(word: str, columns: pd.DataFrame) -> Flags:
    found = np.zeros(len(columns), bool)
    for name, cells in columns.items():
        texts = texts_in(cells)
        is_denied = has_type(texts, ("not", "non", "un"))
        found |= has_type(texts, _ROAD_WORDS.get(word, (word,))) & ~is_denied
        if plain(name) == word:
            found |= np.isin(texts, ("yes", "y", "true", "1", "1.0"))
    return found
