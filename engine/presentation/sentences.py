"""What-if results in plain words, for the terminal and the dashboard alike."""

from collections.abc import Sequence
from typing import Any

from ..core.errors import counted
from ..core.plan import Plan
from ..core.problem import Edit, Problem
from ..river.model.river import River
from ..whatif.areas.area import Area
from ..whatif.comparison import swaps
from ..whatif.explanation import Explanation
from ..whatif.phases import Phase
from ..whatif.rankings import Ranking
from . import wording
from .goals.balance import share_in_words
from .presenter import Presenter

NOT_ADDITIVE = (
    "Projects depend on each other, so the losses if each is dropped do not add up to the "
    "plan's gain."
)
YARDSTICKS = {
    "best": "The best plan{found} for the same money",
    "free": "With no locks, the same money",
}


def some(ids: Sequence[str], most: int = 6) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return ", ".join(ids[:most]) + more or "none"


def ranking_key(ranking: Ranking) -> tuple[str, str]:
    """What a ranking is called, and a sentence on how it is made."""
    if ranking.formula is not None:
        blank = counted(ranking.listed[1], ranking.frontier.problem.noun)
        left_out = f" Left out for a blank score: {blank}." * bool(ranking.listed[1])
        return "Your ranking", f"Your ranking goes by {ranking.formula}, highest first.{left_out}"
    if ranking.is_grouped:
        how = "by gain for cost, taking each barrier together with those below that block it"
        return "Ranking in groups", f"Ranking in groups goes {how}."
    return "Ranking", "Ranking goes by what each project gains alone, for its cost."


def on_ranking(
    ranking: Ranking, presenter: Presenter[Any, Any], ranked: Plan, plan: Plan
) -> list[str]:
    """What a ranking gives beside a plan; and for the user's own, the swaps that improve it."""
    gives = on_yardstick(presenter, ranking_key(ranking)[0], ranked, plan)
    if ranking.formula is None or not on_ranking_gap(presenter, plan, ranked).endswith("worse"):
        return [gives]
    verbs = {"out": "Take out", "in": "Put in", "changed": "Choose another action at"}
    steps = [f"{verbs[key]} {some(ids, 3)}." for key, ids in swaps(ranked, plan).items() if ids]
    gain = presenter.in_words(plan.gain - ranked.gain)
    return [gives, " ".join([f"To do better by {gain}:", *steps])]


def on_yardstick(presenter: Presenter[Any, Any], name: str, other: Plan, plan: Plan) -> str:
    """`other` is called the best only if that is proven. A ranking goes by its own name."""
    difference = other.value - plan.value
    than = f"{presenter.in_words(abs(difference))} {'more' if difference > 0 else 'less'}"
    than = "the same" if abs(difference) <= 1e-9 * plan.value else than
    if other.balance and plan.balance:
        theirs, ours = (share_in_words(each.worst) for each in (other.balance, plan.balance))
        than = "as it does now" if theirs == ours else f"not {ours}"
        return f"With no locks, the worst-served goal keeps {theirs} of the same best, {than}."
    aim = ", for the first goal alone," * (name != "free" and plan.has_other_goals)
    is_open = name in YARDSTICKS and other.gap != 0
    doubt = f" ({wording.proof(other.gap)})" * (is_open and other.second_goal is None)
    opening = YARDSTICKS.get(name, name).format(found=" found" * is_open)
    return f"{opening}{aim} gives {presenter.in_words(other.value)}{doubt}: {than}."


def on_target(plan: Plan) -> list[str]:
    """What is proven of a plan's cost. Nothing unless it was made for a target."""
    if plan.target is None:
        return []
    reading = wording.for_this_reading(plan.problem.report, plan.cost_bound)
    if plan.cost_bound == plan.cost:
        return [f"No cheaper plan reaches the target: that is proven{reading}."]
    opening = "This is the cheapest plan found that reaches the target"
    if plan.cost_bound is None:
        return [f"{opening}. That none is cheaper is not proven."]
    saving = wording.gap_percent(1 - plan.cost_bound / plan.cost)
    return [f"{opening}. None is more than {saving} cheaper: that is proven{reading}."]


def on_barrier(presenter: Presenter[Any, Any], why: Explanation) -> list[str]:
    labels, in_words = presenter.problem.labels, presenter.in_words
    lines = [
        f"{why.id} holds back {wording.habitat(why.habitat_above, labels)} up to the next "
        f"barriers, and {wording.habitat(why.habitat_above_total, labels)} in all.",
        f'The plan does "{why.action}" here, which adds {in_words(why.adds)} to its other projects.'
        if why.action
        else f"It is not in the plan. On top of the plan it would add {in_words(why.adds)}.",
    ]
    lines += ["It lies outside the area, so only a must-do can choose it."] * why.is_outside
    lines += ["Fish stop below it by nature, whatever is fixed."] * why.is_beyond_a_stop
    links = {
        "It depends on these projects below": why.depends_on,
        "Still in the way below it": why.blocked_by,
        "These projects above depend on it": why.enables,
    }
    lines += [f"{label}: {some(ids)}." for label, ids in links.items() if ids]
    spans = [
        " to ".join(dict.fromkeys(presenter.money(end, short=True) for end in span))
        for span in why.chosen_at
    ]
    lines.append(
        f"It is chosen at {wording.percent(why.share_of_budgets)} of the budgets tried: "
        f"{some(spans, 4)}."
        if spans
        else "It is chosen at none of the budgets tried."
    )
    return [*lines, *_on_forcing(presenter, why)]


def _on_forcing(presenter: Presenter[Any, Any], why: Explanation) -> list[str]:
    best, lines = "the best plan" + " found" * (not why.is_proven), []
    if why.lock:
        lines.append(f"It is marked “{why.lock}”, so the plan has no choice here.")
    if why.share_loss is not None:
        verb = "rises" if why.share_loss < 0 else "falls"
        points = wording.decimals(100 * abs(why.share_loss), 2)
        change = f"{verb} by {points} percentage points" if float(points) else "stays as it is"
        way = "out" if why.action else "in"
        return [*lines, f"Forced {way}, the worst-served goal's share in {best} {change}."]
    if why.loss_to_lock is not None:
        gain = presenter.in_words(why.loss_to_lock) if why.loss_to_lock else "nothing"
        lines.append(f"With that lock lifted, {best} gains {gain}.")
    way, loss = ("out", why.loss_if_forced_out) if why.action else ("in", why.loss_if_forced_in)
    if loss is None and why.action:
        return [*lines, "It cannot be forced out: no plan without it was found to meet the rules."]
    if loss is None:
        return [*lines, "It cannot be forced in: no action here was found to fit."]
    if why.loss_to_lock:  # The other way is the better one, so there is no loss to tell.
        return lines
    lines.append(f"Forced {way}, {best} loses {presenter.in_words(loss)}.")
    if why.second_loss is not None:
        verb = "gains" if why.second_loss < 0 else "loses"
        lines.append(f"The second goal then {verb} {wording.rounded(abs(why.second_loss))}.")
    return lines


def on_phase(presenter: Presenter[Any, Any], phase: Phase) -> str:
    plan = phase.plan
    is_estimate = any((each.id, each.action) in plan.problem.estimated for each in phase.projects)
    total = sum(project.cost for project in phase.projects)
    spent = wording.cost(total, plan.problem.labels, is_estimate=is_estimate)
    price = (
        f"{presenter.in_words(phase.shortfall)} short of"
        if phase.shortfall > 1e-9 * plan.value
        else "as good as"
    )
    done = f"{counted(len(phase.projects), 'project')} for {spent}"
    if plan.balance and phase.optimum.balance:
        ours, most = (share_in_words(each.worst) for each in (plan.balance, phase.optimum.balance))
        return f"{done}. The worst-served goal keeps {ours}; planned for this year alone, {most}."
    return (
        f"{done}, reaching {presenter.in_words(plan.value)}; {price} the best plan"
        f"{' found' * (phase.optimum.gap != 0)} for the money so far."
    )


def edit_in_words(edit: Edit) -> str:
    where = f"{edit.id} ({edit.action})" if edit.action else edit.id
    return f"the {edit.field} of {where} is {edit.value:,.10g}"


def on_what_ifs(plan: Plan) -> list[str]:
    """The area, locks, edits and limit that a plan was made under."""
    changes, most = plan.changes, plan.most_projects
    must = [f"{key} ({name})" if name else key for key, name in changes.lock_in.items()]
    lists = {"Must do": must, "Can't do": list(changes.lock_out)}
    return [
        *on_area(plan),
        *(f"{heading}: {', '.join(ids)}." for heading, ids in lists.items() if ids),
        *(f"Edited: {edit_in_words(edit)}." for edit in changes.edits),
        *([] if most is None else [f"At most {most:,} projects."]),
    ]


def on_area(plan: Plan) -> list[str]:
    """Nothing for a plan that has no area."""
    area, problem = plan.changes.area, plan.problem
    if not isinstance(area, Area):
        return []
    return [f"Area: {area.title}.", *area_remarks(area, problem), *on_projects_outside(plan)]


def area_remarks(area: Area, problem: Problem) -> list[str]:
    is_site = problem.is_barrier if isinstance(problem, River) else True
    inside = counted(int((area.sites_inside(problem) & is_site).sum()), problem.noun)
    if isinstance(problem, River):
        lines = [f"Projects only at its {inside}; those outside still block."]
        lines.append(_habitat_counted(area, problem))
    else:
        lines = [f"Projects only at its {inside}; what they achieve counts everywhere."]
    if unknown := int((area.sites_unknown(problem) & is_site).sum()):
        lacking = ["coordinates"] * bool(area.polygon) + ["value to test"] * bool(area.where)
        count = counted(unknown, problem.noun)
        lines.append(f"Taken to be outside: {count} with no {' or '.join(lacking)}.")
    return lines


def _habitat_counted(area: Area, river: River) -> str:
    if not area.only_inside:
        return "All habitat counts, inside or not."
    if area.clips_lines(river):
        return (
            "Only habitat inside counts: the lines are clipped to the outline, and each stretch "
            "between barriers counts by the share of its length that is inside"
            f"{', if its barrier meets the conditions' * bool(area.where)}."
        )
    return (
        "Only habitat inside counts. With no lines clipped to an outline, that is an estimate: "
        "the whole stretch above each barrier inside, up to the next barriers."
    )


def on_projects_outside(plan: Plan) -> list[str]:
    area, problem = plan.changes.area, plan.problem
    ids = list(problem.ids[plan.chosen_sites & ~area.sites_inside(problem)]) if area else []
    why = "on the list" if plan.budget is None else "must-do"
    return [f"Outside the area, but {why} and so paid for: {some(ids)}."] if ids else []


def on_ranking_gap(presenter: Presenter[Any, Any], plan: Plan, ranked: Plan) -> str:
    """As in "12 km worse". A gap within the noise of two estimates is no gap."""
    difference, measure = abs(ranked.value - plan.value), presenter.measure
    margin = presenter.margin_between(plan, ranked)
    if difference <= max(margin, 1e-9 * abs(plan.value)):
        return "about the same" if margin else "the same"
    size = measure.estimate(difference, margin) + " points" * bool(measure.qualifier)
    verdict = "better" if ranked.gain > plan.gain else "worse"
    return f"{'≈' * (margin > 0 and size[0].isdigit())}{size} {verdict}"
