"""The loss that a plan avoids in money, and its ratio to the cost. See docs/benefit-cost.md."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from ..core.cells.units import unit_named
from ..core.errors import InputError
from ..core.money import total_cost
from ..core.problem import NOTHING
from ..runtime.arrays import Floats, Ints
from .scenarios import RoadSample

if TYPE_CHECKING:
    from .problem import Roads

NEEDED = ("value_of_hour", "trips_a_day", "closure_days", "lifetime", "discount_rate")
NO_RETURN_PERIODS = (
    "A benefit–cost ratio is only for roads under floods that have return periods, from flood "
    "maps or a table of floods. Nothing else says how often in a year a loss happens."
)


@dataclass(frozen=True)
class Appraisal:
    """The user's own figures, which are the settings of the same names. None has a default."""

    value_of_hour: float | None = None
    trips_a_day: float | None = None
    closure_days: float | Mapping[str, float] | None = None
    """By return period, as the format "g" writes it."""
    lifetime: float | None = None
    discount_rate: float | None = None
    repair_cost: float | None = None
    repair_fixed_cost: float | None = None

    @classmethod
    def of(cls, settings: object) -> "Appraisal":
        return cls(**{each.name: getattr(settings, each.name) for each in fields(cls)})

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, eq=False)
class BenefitCost:
    """What a plan is worth in the study's money. Get one from `benefit_cost`."""

    delays_avoided: float
    """A year, on average, for trips that get through today."""
    cut_offs_avoided: float
    """A year, for trips that are cut off today. It rests on the penalty, which is an assumption."""
    repairs_avoided: float
    """A year."""
    present_worth_factor: float
    """What 1 at the end of each year of the lifetime is worth today."""
    cost: float
    """The plan's."""
    ratio: float | None
    """`benefit` over `cost`. None if the cost is 0, or is not wholly the user's own."""
    projects: pd.DataFrame
    """By id: `loss_avoided` a year, which adds up to the plan's; its `benefit_cost_ratio`; and the
    `ratio_alone`, if nothing else were built."""

    @property
    def loss_avoided(self) -> float:
        """The sum of the three, a year."""
        return self.delays_avoided + self.cut_offs_avoided + self.repairs_avoided

    @property
    def benefit(self) -> float:
        """The present value of the loss avoided over the lifetime."""
        return self.loss_avoided * self.present_worth_factor

    @property
    def share_from_penalty(self) -> float:
        """The share of the benefit that is for trips that are cut off today."""
        return self.cut_offs_avoided / (self.loss_avoided or 1)

    def to_dict(self) -> dict[str, Any]:
        """Returns it as `--json` prints it."""
        table = self.projects.reset_index()
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        sums = {k: getattr(self, k) for k in ("loss_avoided", "benefit", "share_from_penalty")}
        return sums | vars(self) | {"projects": rows}


def obstacle(roads: "Roads", appraisal: Appraisal) -> str:
    """Why no loss can be put in money, and what it needs; or "" if it can."""
    years, unit = [flood.years for flood in roads.flood_names], unit_named(roads.labels.time_unit)
    if not years or None in years:
        return NO_RETURN_PERIODS
    if unit is None or unit.measure != "time":
        return f'A benefit needs trips in time, and these are in "{roads.labels.time_unit}".'
    if missing := [name for name in NEEDED if name not in appraisal.given]:
        return f"A benefit–cost ratio needs your own figures, as settings: {', '.join(missing)}."
    if isinstance(days := appraisal.closure_days, Mapping) and set(days) != set(
        periods := _periods(roads)
    ):
        each = ",".join(f"{period}:DAYS" for period in periods)
        return f"The setting closure_days must be one number, or one for each flood: {each}."
    if appraisal.repair_cost and roads.closed_metres is None:
        return (
            "The setting repair_cost is by the metre, so needs flood maps. Use repair_fixed_cost."
        )
    return ""


def appraised(roads: "Roads", chosen: Ints, appraisal: Appraisal) -> BenefitCost:
    """Raises InputError with the `obstacle`, if there is one."""
    if why := obstacle(roads, appraisal):
        raise InputError(why)
    roads, given = roads.timed, appraisal.given
    sample, named = cast(RoadSample, roads.held_out(0)), np.arange(len(roads.flood_names))
    days, unit = given["closure_days"], unit_named(roads.labels.time_unit)
    assert unit is not None
    worth = np.zeros(len(sample.weights))
    worth[named] = [days[key] for key in _periods(roads)] if isinstance(days, Mapping) else days
    # By flood: the money a year for each unit of weight × time that is saved in it.
    worth *= sample.weights * given["trips_a_day"] * given["value_of_hour"] * unit.size / 3_600

    today, planned = (sample.details_in(roads.switched_on(p), named) for p in (NOTHING, chosen))
    delays = cut_offs = 0.0
    for money, (before, is_cut_off), (after, _) in zip(worth, today, planned, strict=False):
        saved = money * roads.trips.weight * (before - after)
        delays, cut_offs = delays + saved @ (1 - is_cut_off), cut_offs + saved @ is_cut_off

    in_money, switches = sample.reweighted(worth), roads.switches[chosen]
    alone, missed = (roads.gains(in_money, rest, switches) for rest in (NOTHING, chosen))
    cost, repairs = roads.actions.cost[chosen], _repairs(roads, chosen, appraisal)
    # Projects that stand in for each other can each be dropped with no loss.
    dust = 1e-9 * (delays + cut_offs)
    claim = next((each for each in (missed, alone) if each.sum() > dust), np.ones(len(chosen)))
    avoided = (delays + cut_offs) * claim / (claim.sum() or 1) + repairs

    rate, lifetime = given["discount_rate"], given["lifetime"]
    factor = float(-np.expm1(-lifetime * np.log1p(rate)) / rate if rate else lifetime)
    is_ours = roads.cost_is_estimate[chosen] | roads.labels.relative_costs
    known = np.where(is_ours | (cost == 0), np.nan, cost)
    projects = pd.DataFrame(
        {
            "loss_avoided": avoided,
            "benefit_cost_ratio": factor * avoided / known,
            "ratio_alone": factor * (alone + repairs) / known,
        },
        pd.Index(roads.ids[roads.actions.site[chosen]], name="id"),
    )
    whole = total_cost(cost)
    ratio = float(factor * avoided.sum() / whole) if whole and not is_ours.any() else None
    parts = float(delays), float(cut_offs), float(repairs.sum())
    return BenefitCost(*parts, factor, whole, ratio, projects)


def _periods(roads: "Roads") -> list[str]:
    return [f"{flood.years:g}" for flood in roads.flood_names]


def _repairs(roads: "Roads", chosen: Ints, appraisal: Appraisal) -> Floats:
    """By action, a year: for the floods that close its site today, and that it withstands."""
    assert roads.floods is not None
    chance, is_closed = roads.floods.probability, np.isinf(roads.floods.lost)
    closes = np.array([np.bincount(roads.risks.site, each, len(roads)) > 0 for each in is_closed])
    bill = closes * (appraisal.repair_fixed_cost or 0.0)
    if (metres := roads.closed_metres) is not None:
        bill[: len(metres)] += metres * (appraisal.repair_cost or 0.0)
    withstands = np.full(len(roads.switch_site), len(chance))
    if roads.fates:
        withstands[roads.fates.switch] = roads.fates.withstands
    is_spared = np.arange(len(chance))[:, None] < withstands[roads.switches[chosen]]
    return chance @ (bill[:, roads.actions.site[chosen]] * is_spared)
