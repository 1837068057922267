"""What-if results in plain words, for the terminal and the dashboard alike."""

from collections.abc import Sequence

from .. import wording
from ..errors import counted
from ..frontier import Frontier
from ..plan import Plan
from .explaining import Explanation
from .phasing import Phase
from .redrawing import Redraws

YARDSTICKS = {
    "best": "The best plan for the same money",
    "free": "With no locks, the same money",
    "ranking": "Plain ranking by benefit per cost",
}


def some(ids: Sequence[str], most: int = 6) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return ", ".join(ids[:most]) + more or "none"


def on_plan(plan: Plan) -> str:
    words = plan._headline()
    cost = wording.money(plan.cost, plan.problem.labels)
    what = " connectivity" if plan._measure.objective == "connectivity" else ""
    return f"{words.value}{what} ({words.gain}), {words.projects}, {cost}"


def on_yardstick(name: str, value: float, plan: Plan) -> str:
    difference = value - plan.value
    than = f"{plan._in_words(abs(difference))} {'more' if difference > 0 else 'less'}"
    than = "the same" if abs(difference) <= 1e-9 * plan.value else than
    return f"{YARDSTICKS[name]} gives {plan._in_words(value)}: {than}."


def on_barrier(why: Explanation, frontier: Frontier) -> list[str]:
    labels, in_words = frontier.problem.labels, frontier._in_words
    lines = [
        f"{why.id} holds back {wording.habitat(why.habitat_above, labels)} up to the next "
        f"barriers, and {wording.habitat(why.habitat_above_total, labels)} in all.",
        f'The plan does "{why.action}" here, which adds {in_words(why.adds)} to its other projects.'
        if why.action
        else f"It is not in the plan. On top of the plan it would add {in_words(why.adds)}.",
    ]
    links = {
        "It depends on these projects below": why.depends_on,
        "Still in the way below it": why.blocked_by,
        "These projects above depend on it": why.enables,
    }
    lines += [f"{label}: {some(ids)}." for label, ids in links.items() if ids]
    spans = [
        " to ".join(dict.fromkeys(wording.money(end, labels, short=True) for end in span))
        for span in why.chosen_at
    ]
    lines.append(
        f"It is chosen at {wording.percent(why.share_of_budgets)} of the budgets tried: "
        f"{some(spans, 4)}."
        if spans
        else "It is chosen at none of the budgets tried."
    )
    if why.action:
        return [*lines, f"Forced out, the best plan loses {in_words(why.loss_if_forced_out)}."]
    if why.loss_if_forced_in is None:
        return [*lines, "It cannot be forced in: it has no action that fits."]
    return [*lines, f"Forced in, the best plan loses {in_words(why.loss_if_forced_in)}."]


def on_phase(phase: Phase) -> str:
    plan = phase.plan
    spent = wording.money(sum(project.cost for project in phase.projects), plan.problem.labels)
    price = (
        f"{plan._in_words(phase.shortfall)} short of"
        if phase.shortfall > 1e-9 * plan.value
        else "as good as"
    )
    return (
        f"{counted(len(phase.projects), 'project')} for {spent}, reaching "
        f"{plan._in_words(plan.value)}; {price} the best plan for the money so far."
    )


def on_redraws(redraws: Redraws) -> list[str]:
    plan, runs = redraws.plan, redraws.runs
    low, high = (runs.quantile(share) for share in (0.05, 0.95))
    costs = " to ".join(
        wording.money(end["cost"], plan.problem.labels, short=True) for end in (low, high)
    )
    ours = redraws.barriers[redraws.barriers["in_plan"]]
    return [
        f"Estimated from {counted(len(runs), 'redraw')}: in nine of ten, this plan gives "
        f"{plan._in_words(low['value'])} to {plan._in_words(high['value'])} and costs {costs}.",
        f"It runs over budget in {wording.percent(redraws.share_over_budget)} of them.",
        f"Regret, or what knowing the truth would add: {plan._in_words(runs['regret'].mean())} on "
        f"average, {plan._in_words(runs['regret'].max())} at worst.",
        f"{(ours['share'] >= 0.9).sum():,} of its {counted(len(ours), 'project')} are safe bets, "
        "chosen in at least 90% of redraws.",
    ]
