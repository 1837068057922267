"""A plan's benefit and cost in words, for the terminal, the page and the files."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from ...core.errors import counted
from ...core.plan import Plan
from ...roads.benefit_cost import NO_RETURN_PERIODS, Appraisal, BenefitCost, obstacle
from ...roads.problem import Roads
from .. import wording
from ..views import Facts

MEANINGS = {
    "loss_avoided": "The project's share of the loss that the plan avoids a year, in money.",
    "benefit_cost_ratio": "That share's present value, over the project's cost.",
    "ratio_alone": "The same ratio, if no other project were built.",
}
HOW_SHARED = (
    "Projects need each other, so the plan's saving in time is shared in proportion to what the "
    "plan would lose without each. A project's repairs are its own."
)


class Benefits(NamedTuple):
    """With nothing `found`, `summary` says why, or is empty where nobody would ask."""

    summary: str = ""
    facts: Facts = []  # noqa: RUF012 (never changed)
    notes: tuple[str, ...] = ()
    found: BenefitCost | None = None


def on_benefits(plan: Plan, *, is_asked: bool = False) -> Benefits:
    roads, labels = plan.problem, plan.problem.labels
    if not isinstance(roads, Roads):
        return Benefits(NO_RETURN_PERIODS * is_asked)
    if (found := roads.benefit_cost(plan.chosen)) is None:
        is_asked = is_asked or roads.invites_appraisal
        return Benefits(obstacle(roads, roads.appraisal) * is_asked)
    avoided, share = wording.money(found.loss_avoided, labels), found.share_from_penalty
    facts = [
        ("Delays avoided, a year", wording.money(found.delays_avoided, labels)),
        ("Cut-off trips avoided, a year", wording.money(found.cut_offs_avoided, labels)),
        ("Repairs avoided, a year", wording.money(found.repairs_avoided, labels)),
        ("Loss avoided, a year", avoided),
        ("Benefit, as a present value", wording.money(found.benefit, labels)),
    ]
    summary = f"The plan avoids a loss of {avoided} a year"
    if found.ratio is not None:
        summary += f": a benefit–cost ratio of {ratio_in_words(found.ratio)}."
        facts += [("Cost", wording.money(found.cost, labels))]
        facts += [("Benefit–cost ratio", ratio_in_words(found.ratio))]
    elif found.cost:
        summary += (
            ". There is no ratio, as some costs are placeholders or estimates: give your own, in "
            "the setting raise_cost or a column of costs."
        )
    else:
        summary += ", and costs nothing, so has no ratio."
    if share:
        rest = f"; without it the ratio is {ratio_in_words((found.ratio or 0) * (1 - share))}"
        summary += (
            f" {wording.percent(share).capitalize()} of the benefit rests on the penalty for a "
            f"trip that is cut off, which is an assumption{rest * (found.ratio is not None)}."
        )
    return Benefits(summary, facts, (*_figures_used(roads, roads.appraisal), HOW_SHARED), found)


def figures_of_benefits(plan: Plan) -> list[tuple[str, float | None]]:
    """Unrounded, for an export's About sheet."""
    if (found := on_benefits(plan).found) is None:
        return []
    return [
        ("Loss avoided, a year", found.loss_avoided),
        ("Benefit, as a present value", found.benefit),
        ("Benefit–cost ratio", found.ratio),
        ("Share of the benefit from the penalty", found.share_from_penalty),
    ]


def on_project(benefits: Benefits, plan: Plan, key: str) -> Facts:
    if benefits.found is None:
        return []
    avoided, ratio, alone = benefits.found.projects.loc[key].tolist()
    return [
        ("Loss avoided, a year", wording.money(avoided, plan.problem.labels)),
        ("Benefit–cost ratio", ratio_in_words(ratio)),
        ("Ratio if built alone", ratio_in_words(alone)),
    ]


def by_project(benefits: Benefits, plan: Plan) -> list[tuple[str, ...]]:
    """Each one's id, name and figures, the largest loss avoided first."""
    if benefits.found is None:
        return []
    avoided = benefits.found.projects["loss_avoided"].sort_values(ascending=False, kind="stable")
    names = plan.problem.sites.set_index("id")["name"]
    return [
        (key, names[key], *(words for _, words in on_project(benefits, plan, key)))
        for key in avoided.index
    ]


def ratio_in_words(ratio: float) -> str:
    """Rounding never lifts a ratio to the 1 that a grant asks for."""
    if pd.isna(ratio):
        return "none"
    return "under 0.01" if 0 < ratio < 0.01 else f"{min(ratio, 0.99) if ratio < 1 else ratio:,.2f}"


def _figures_used(roads: Roads, appraisal: Appraisal) -> list[str]:
    given, labels = appraisal.given, roads.labels
    days, trips = given["closure_days"], given["trips_a_day"] * roads.trips.weight.sum()
    lasts = (
        ", ".join(f"{days[years]:g} in the {years}-year flood" for years in days)
        if isinstance(days, Mapping)
        else f"{days:g} in every flood"
    )
    repairs = [
        f"{wording.exact_money(given[name], labels)} for each {what} that a flood closes"
        for name, what in (("repair_fixed_cost", "site"), ("repair_cost", "metre"))
        if name in given
    ]
    return [
        f"An hour of one trip is worth {wording.exact_money(given['value_of_hour'], labels)}. "
        f"Trips a day: {given['trips_a_day']:g} for each unit of weight, so "
        f"{wording.rounded(trips)} in all. Days of closure: {lasts}.",
        f"Repairs cost {', plus '.join(repairs)}." if repairs else "Repairs are not counted.",
        f"Benefits come at each year's end for {counted(given['lifetime'], 'year')}, discounted at "
        f"{100 * given['discount_rate']:g}%. Upkeep, injuries and damage to property are left out.",
    ]
