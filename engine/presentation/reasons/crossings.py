"""Why a road crossing is in a plan, or is not, for the terminal and the dashboard alike."""

from collections.abc import Mapping
from typing import Any

from ...core.errors import counted
from ...whatif.explanation import Explanation
from ...whatif.road_explanation import PlaceServed, RoadExplanation
from .. import wording
from ..presenter import Presenter
from ..sentences import on_barrier, some

_PLACES_LISTED = 5


def on_choice(presenter: Presenter[Any, Any], why: Explanation | RoadExplanation) -> list[str]:
    """The sentences for a barrier or a crossing."""
    if isinstance(why, Explanation):
        return on_barrier(presenter, why)
    if why.weighed is None:
        return [f"{why.id} has no cost or action, so no plan can choose it."]
    lines = [*_on_actions(presenter, why), *_on_places(presenter, why)]
    lines += [f"You marked it “{why.lock}”."] * bool(why.lock)
    lines += ["It lies outside the area, so only a must-do can choose it."] * why.is_outside
    links = {
        "These projects of the plan do more with it": why.works_with,
        "These serve some of the same trips another way": why.overlaps_with,
    }
    lines += [f"{label}: {some(ids)}." for label, ids in links.items() if ids]
    lines.append(_on_replanning(presenter, why))
    floods = counted(why.scenarios, "sampled flood")
    return lines + [f"These are estimates from {floods}; ± is a 95% interval."] * why.is_estimate


def _trip(presenter: Presenter[Any, Any]) -> str:
    return "call" if presenter.problem.has_calls else "trip"


def _amount(presenter: Presenter[Any, Any], value: float, margin: float) -> str:
    measure = presenter.measure
    return measure.estimate(value, margin) + (f" (± {measure.margin(margin)})" if margin else "")


def _on_actions(presenter: Presenter[Any, Any], why: RoadExplanation) -> list[str]:
    mean, lines = f"the mean {_trip(presenter)}", []
    for option in sorted(why.options, key=lambda each: each.action != why.weighed):
        amount = _amount(presenter, option.adds, option.margin)
        is_estimate = (why.id, option.action) in presenter.problem.estimated
        cost = wording.cost(option.cost, presenter.problem.labels, is_estimate=is_estimate)
        named = f'"{option.action}" for {cost}'
        saving = f"would take {amount if option.adds else 'nothing'} off {mean}"
        effect = f"{mean} would {f'take {amount} longer' if option.adds else 'be no slower'}"
        if presenter.problem.within is not None:
            saving = f"would bring {amount if option.adds else 'no'} more within the standard"
            effect = f"{amount if option.adds else 'no'} more would miss the standard"
        if option.action == why.action:
            lines.append(f"The plan does {named} at {why.id}. Without it, {effect}.")
        elif option.action == why.weighed:
            lines.append(f"{why.id} is not in the plan. On top of the plan, {named} {saving}.")
        else:
            lines.append(f"In its place, {named} {saving}.")
    return lines


def _on_places(presenter: Presenter[Any, Any], why: RoadExplanation) -> list[str]:
    if not why.places:
        return []
    roads = presenter.problem
    share = wording.percent(sum(place.weight for place in why.places) / roads.trips.weight.sum())
    verb, count = "helps" if why.action else "would help", counted(len(why.places), "place")
    listed = [_on_place(presenter, place) for place in why.places[:_PLACES_LISTED]]
    most = ", these most" * (len(why.places) > len(listed))
    return [f"It {verb} {share} of the {_trip(presenter)}s, from {count}{most}:", *listed]


def _on_place(presenter: Presenter[Any, Any], place: PlaceServed) -> str:
    saved = wording.Measure(presenter.problem.labels.time_unit, "", "").in_words(place.time_saved)
    without, with_it = map(wording.percent, (place.cut_off_without, place.cut_off_with))
    cut_off = f"; chance of being cut off {without} → {with_it}" * (without != with_it)
    name = f"{place.name} ({place.id})" if place.name not in ("", place.id) else place.id
    return f"{name}: {saved} quicker{cut_off}."


def _on_replanning(presenter: Presenter[Any, Any], why: RoadExplanation) -> str:
    if (change := why.replanned) is None:
        way = "out" if why.action else "in"
        return f"It cannot be forced {way}: no plan then fits the budget, the locks and the rules."
    added, dropped = change.added, change.dropped
    groups = {
        "drops": {key: name for key, name in dropped.items() if key not in added},
        "takes": {key: name for key, name in added.items() if key not in dropped},
        "switches": {key: f"to {name}" for key, name in added.items() if key in dropped},
    }
    moves = [f"{verb} {_projects(presenter, each)}" for verb, each in groups.items() if each]
    size = _amount(presenter, abs(change.loss), change.margin)
    effect = f"{size} {'longer' if change.loss > 0 else 'less'}" if change.loss else "just as long"
    effect = f"The mean {_trip(presenter)} then takes {effect}"
    if presenter.problem.within is not None:
        count = f"{size} {'fewer' if change.loss > 0 else 'more'}" if change.loss else "as many"
        effect = f"Then {count} are served in time"
    unproven = " Neither plan is proven the best." * (change.loss < 0 and not why.lock)
    return (
        f"Forced {'out' if why.action else 'in'}, the plan for the same budget "
        f"{'; '.join(moves) or 'changes nothing else'}. {effect}.{unproven}"
    )


def _projects(presenter: Presenter[Any, Any], projects: Mapping[str, str]) -> str:
    is_named = presenter.names_actions
    return some([f"{key} ({action})" if is_named else key for key, action in projects.items()], 4)
