"""Redraws, safer plans and what to survey, in plain words for the terminal and the page alike."""

from typing import Any

import numpy as np

from ...core.errors import InputError, counted
from ...core.plan import Plan
from ...core.text import parse_amount
from ...whatif.sensitivity import Redraws
from ...whatif.uncertainty.assumed import Prior, cost_prior
from ...whatif.uncertainty.safest import CONFIDENCE, COST_DRAWS
from ...whatif.uncertainty.survey import SCREENED, Survey
from .. import wording
from ..presenter import Presenter

PLAN_TITLES = {
    "tested": "This plan",
    "least_regret": "Least regret",
    "within_budget": "Keeps to budget",
}
KIND_TITLES = {"dam": "Dams", "waterfall": "Waterfalls", "other": "Other barriers"}
SURVEY_COLUMNS = {
    "measure": "What to find out: today's passability, or the cost of the work.",
    "assumed": "The value that the plan uses now.",
    "value_of_knowing": "What knowing this one value is expected to add to the plan's value.",
    "basis": "solved: the plan was solved again for each outcome. screened: a rough figure, from "
    "the price of money at this budget.",
    "value_without_survey": "What allowing for the possible outcomes, in place of the assumed "
    "value, is expected to add with no survey. It is not part of value_of_knowing.",
    "in_plan": "Whether the plan has a project there now.",
}


def on_redraws(presenter: Presenter[Any, Any], redraws: Redraws) -> list[str]:
    runs, in_words = redraws.runs, presenter.in_words
    low, high = (runs.quantile(share) for share in (0.05, 0.95))
    costs = " to ".join(presenter.money(end["cost"], short=True) for end in (low, high))
    ours = redraws.barriers[redraws.barriers["in_plan"]]
    return [
        f"Estimated from {counted(len(runs), 'redraw')}: in nine of ten, this plan gives "
        f"{in_words(low['value'])} to {in_words(high['value'])} and costs {costs}.",
        f"It runs over budget in {wording.percent(redraws.share_over_budget)} of them.",
        f"Regret, or what knowing the truth would add: {in_words(runs['regret'].mean())} on "
        f"average, {in_words(runs['regret'].max())} at worst.",
        f"{(ours['share'] >= 0.9).sum():,} of its {counted(len(ours), 'project')} are safe bets, "
        "chosen in at least 90% of redraws.",
        *_on_wider_ranges(redraws),
        *_on_rivals(redraws.plan),
    ]


def _on_rivals(plan: Plan) -> list[str]:
    return [
        "The balance is not struck again. This plan is set only against those that do as much for "
        "each other goal on today's data. There may be few, so it can look safer than it is."
    ] * bool(plan.balance)


def _on_wider_ranges(redraws: Redraws) -> list[str]:
    draws, lines = redraws.draws, []
    if draws.assumed.passability.any():
        lines.append(
            f"Passabilities that are assumed ({draws.assumed.passability.sum():,}) move by up to "
            f"{100 * draws.shift[draws.assumed.passability].max():.3g} points."
        )
    if len(rows := np.unique(draws.river.actions.site[draws.assumed.cost])):
        spread = np.median(draws.assumed.spread[rows])
        low, high = np.exp(spread * np.array([-1.645, 1.645]) - spread**2 / 2)
        lines.append(
            f"Costs that are estimated or assumed ({counted(len(rows), 'barrier')}) have their own "
            f"range: typically {low:.2g} to {high:.2g} times the figure, in nine draws of ten."
        )
    return lines


def safer_plans(presenter: Presenter[Any, Any], redraws: Redraws) -> list[tuple[str, ...]]:
    """A table of text with a column for each plan, whose first row is the headings."""
    table, in_words = redraws.comparison, presenter.in_words
    return [
        ("", *(PLAN_TITLES[name] for name in table["plan"])),
        ("Projects", *(f"{count:,}" for count in table["projects"])),
        ("Cost", *(presenter.money(cost, short=True) for cost in table["cost"])),
        ("Gives", *map(in_words, table["value"])),
        ("Mean regret", *map(in_words, table["mean_regret"])),
        ("Worst regret", *map(in_words, table["max_regret"])),
        ("Within budget", *map(wording.percent, table["share_within_budget"])),
    ]


def on_safer_plans(presenter: Presenter[Any, Any], redraws: Redraws) -> list[str]:
    return [
        _on_least_regret(presenter, redraws),
        _on_keeping_to_budget(presenter, redraws),
        f"Regrets are estimates from {counted(len(redraws.runs), 'fresh redraw')}, and the chance "
        f"of keeping to the budget from {COST_DRAWS:,} fresh draws of the costs. A plan that "
        "overruns is set against the best use found for that much money.",
    ]


def _on_least_regret(presenter: Presenter[Any, Any], redraws: Redraws) -> str:
    if np.array_equal(redraws.least_regret.chosen, redraws.plan.chosen):
        return "No plan that the redraws found has a smaller worst regret than this plan."
    ours, theirs = redraws.comparison["max_regret"][:2]
    if theirs >= ours:
        return "The plan of least regret did not keep its lead in fresh redraws: prefer this plan."
    return (
        "In fresh redraws, the plan of least regret cut the worst regret by "
        f"{presenter.in_words(ours - theirs)}."
    )


def _on_keeping_to_budget(presenter: Presenter[Any, Any], redraws: Redraws) -> str:
    plan, safe = redraws.plan, redraws.within_budget
    if safe is None:
        if plan.rulebook:
            return "No plan under the rules was found that is sure enough to keep to the budget."
        return "No plan is sure enough to keep to the budget: the must-do projects alone are not."
    if (share := redraws.comparison["share_within_budget"].iloc[-1]) < CONFIDENCE:
        return f"The plan meant to keep to the budget did so in only {share:.1%} of fresh draws."
    if np.array_equal(safe.chosen, plan.chosen):
        return "This plan already keeps to the budget at least nine times in ten."
    return (
        "To keep to the budget at least nine times in ten, hold back "
        f"{presenter.money(plan.money - safe.cost, short=True)} and give up "
        f"{presenter.in_words(max(plan.value - safe.value, 0))}."
    )


def on_survey(presenter: Presenter[Any, Any], survey: Survey) -> str:
    counts = [
        counted(survey.assumed_passabilities, "passability", "passabilities"),
        counted(survey.assumed_costs, "cost"),
    ]
    assumed = " and ".join(count for count in counts if not count.startswith("0 "))
    if not assumed:
        return "No passability or cost here is assumed, so there is nothing to survey."
    if survey.barriers.empty:
        return f"Assumed: {assumed}. None was found that would alone change the plan if known."
    first = survey.barriers.iloc[0]
    return (
        f"Assumed: {assumed}, of which {len(survey.barriers):,} may change the plan. Knowing the "
        f"{first['measure']} of {first['name'] or first['id']} is expected to add the most: about "
        f"{presenter.in_words(first['value_of_knowing'])}."
    )


def survey_notes(survey: Survey) -> list[str]:
    """What the figures rest on."""
    lines = _on_rivals(survey.plan)
    if len(survey.barriers):
        lines.append("Each figure is an estimate for knowing that value alone; they do not add up.")
    if survey.plan.rulebook and survey.solved < survey.assumed_passabilities + survey.assumed_costs:
        lines.append(f"Under these terms, only the likeliest {survey.solved:,} were tried.")
    if rough := int((survey.barriers["basis"] == SCREENED).sum()):
        lines.append(
            f"The likeliest {survey.solved:,} were solved again for each outcome. "
            f"The figures of {counted(rough, 'other')} are only screened, and rough."
        )
    lines += [
        f"{KIND_TITLES[kind]} of unknown passability are taken to pass {_outcomes(prior)}."
        for kind, prior in survey.priors.items()
    ]
    if survey.cost_spread is not None:
        low, middle, high = cost_prior(np.array(survey.cost_spread)).outcomes
        lines.append(
            f"An assumed cost is typically taken to be {low:.2g}, {middle:.2g} or {high:.2g} times "
            "its figure (chances 1, 4 and 1 in 6). Other projects pay for an overrun."
        )
    return lines


def _outcomes(prior: Prior) -> str:
    return " or ".join(
        f"{wording.percent(share)} of fish (chance {wording.percent(chance)})"
        for share, chance in zip(*prior, strict=True)
    )


def parse_prior(text: str) -> dict[float, float]:
    """From "0:80%, 0.5:15%, 1:5%"."""
    pairs = [part.split(":") for part in text.replace(";", ",").split(",") if part.strip()]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f'"{text}" is not a prior. Give passabilities with their chances: 0:80%, 0.5:15%, 1:5%.'
        )
    prior = {parse_amount(share, 1.0): parse_amount(chance, 1.0) for share, chance in pairs}
    if len(prior) < len(pairs):
        raise InputError(f'"{text}" gives one passability twice.')
    return prior
