"""A second goal as the page shows it: a figure, and a point of the trade-off; or a balance."""

from typing import Any

from ...engine import InputError, Plan
from ...engine.core.answering.model import Effort
from ...engine.core.rules.parsing import checked_keep
from ...engine.core.rules.second_goal import SecondGoal
from ...engine.presentation import wording
from ...engine.presentation.goals.balance import on_goal, share_in_words
from ...engine.presentation.presenter import Presenter
from ...engine.presentation.river_objectives import WORDS
from .workspace import ResolvedView

_TITLES = {name: words.title for name, words in WORDS.items()} | {"travel": "Travel time"}
_WIDE_GAP = 0.01


def describe_second_goal(presenter: Presenter[Any, Any], plan: Plan) -> dict[str, Any] | None:
    if (second := plan.second_goal) is None:
        return None
    measure, title = presenter.measure_of(second.goal), goal_title(second.name)
    title = title if second.name in _TITLES else f"Total {title}"
    first = presenter.objective_titles.get(second.first.name, "the first goal").lower()
    change = second.value - second.baseline
    name = second.title if second.goal.is_estimate else title
    note = f"{name}, the second goal."
    if second.interval:
        note = f"{name}: an estimate (95%: {measure.interval(*second.interval)})."
    words = ""
    if second.kept is not None and second.without is not None:
        note += f" Keeps {_kept(second)} of the best gain for {first}."
        alone = measure.in_words(second.without)
        words = f"This plan gives {measure.in_words(second.value)}; one for {first} alone, {alone}."
    return {
        "value": measure.in_words(second.value),
        "gain": f"{'+' if change >= 0 else '−'}{measure.in_words(abs(change))}"
        * bool(second.baseline),
        "note": note,
        "title": f"{title} at a budget of {presenter.money(plan.money)}",
        "first": first,
        "words": " ".join([words, *second.goal.notes]).strip(),
        "point": _point(presenter, plan),
    }


def describe_balance(names: list[str], plan: Plan) -> dict[str, Any]:
    """By the names that the scenario has for the goals."""
    return {
        name: {
            "title": goal_title(each.goal),
            "share": each.share,
            "shareText": "" if each.share is None else share_in_words(each.share),
            "words": on_goal(each),
        }
        for name, each in zip(names, plan.balance.goals if plan.balance else (), strict=False)
    }


def trade_off_point(resolved: ResolvedView, keep: float) -> dict[str, Any] | None:
    """The quick plan for one share."""
    scenario, frontier = resolved.scenario, resolved.frontier
    if scenario.also is None:
        raise InputError("A trade-off needs a second goal.")
    budget = scenario.amount if scenario.question == "budget" else resolved.plan.money
    plan = frontier.planner.plan(budget, Effort.QUICK, keep=checked_keep(keep))
    return _point(resolved.presenter, plan)


def _point(presenter: Presenter[Any, Any], plan: Plan) -> dict[str, Any] | None:
    """Gains are upwards, even for a goal of which less is better. A scored list has no point."""
    second = plan.second_goal
    if second is None or second.best is None:
        return None
    in_words, sign = presenter.measure_of(second.goal).in_words, second.goal.sign
    first = presenter.in_words(plan.value)
    return {
        "keep": second.keep,
        "kept": second.kept,
        "gain": sign * (second.value - second.baseline),
        "best": sign * (second.best - second.baseline),
        "text": f"{in_words(second.value)}, keeping {_kept(second)}: {first}",
        "bestText": in_words(second.best),
        "baselineText": in_words(second.baseline),
    }


def _kept(second: SecondGoal) -> str:
    about = "about " * second.first.has_sampling_error
    return f"{about}{wording.decimals(100 * (second.kept or 0), 1)}%"


def goal_title(name: str) -> str:
    """A column goes by its own name."""
    return _TITLES.get(name, name)


def serves_in_words(second: SecondGoal) -> list[str]:
    """For each of the plan's actions."""
    titles = {
        "first": _TITLES.get(second.first.name, "First goal"),
        "second": goal_title(second.name),
    }
    return [titles.get(served, served.capitalize()) for served in second.serves]


def proof_headline(presenter: Presenter[Any, Any], plan: Plan) -> tuple[str, str]:
    """The proof's figure and its small print. A share that was given up is not a gap."""
    words, second = presenter.headline(plan), plan.second_goal
    if second is None or second.kept is None or second.first.is_estimate:
        has_rules = plan.rulebook and (plan.rulebook.clauses or plan.rulebook.bundles)
        is_claim = bool(has_rules) and plan.gap is not None and plan.budget is not None
        return words.proof, words.proof_note + ", under the rules" * is_claim
    if second.goal.is_estimate:
        return "Not proven the best", "Another plan may do more for the second goal"
    if second.gap is None or second.bound is None:
        return "No proven bound", "Another plan may keep this share and do more for the second goal"
    reading = wording.for_this_reading(plan.problem.report, second.gap)
    if second.gap == 0:
        return (
            "The best possible, proven",
            f"No plan keeps this share and does more for the second goal{reading}",
        )
    if second.gap > _WIDE_GAP and second.bound == second.best_bound:
        limit = presenter.measure_of(second.goal).in_words(second.bound)
        return "Not proven the best", f"At any share, the second goal cannot pass {limit}"
    gap = wording.gap_percent(second.gap)
    return f"Within {gap}", f"of the second goal's best gain for this share, proven{reading}"
