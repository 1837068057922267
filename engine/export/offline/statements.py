"""What a file says about itself. Unless asked to, it quotes none of the import's own notes."""

from typing import Any

from ...core.errors import counted
from ...core.plan import Plan
from ...presentation.presenter import Presenter
from ...presentation.sentences import NOT_ADDITIVE, edit_in_words
from ...presentation.wording import ESTIMATE, decimals

_IDS_LISTED = 12


def terms_of(presenter: Presenter[Any, Any], plan: Plan, rules: tuple[str, ...]) -> list[str]:
    """The area, what-ifs and rules that every plan in the file was made under."""
    changes, lines = plan.changes, []
    if area := changes.area:
        counts = "; only the habitat there counts" if getattr(area, "only_inside", False) else ""
        lines.append(f"Projects only in the area ({area.title}){counts}.")
    lists = {
        "Must do": [f"{key} ({name})" if name else key for key, name in changes.lock_in.items()],
        "Can't do": list(changes.lock_out),
        "Edited": [edit_in_words(edit) for edit in changes.edits],
    }
    for heading, items in lists.items():
        more = f" and {len(items) - _IDS_LISTED:,} more" * (len(items) > _IDS_LISTED)
        lines += [f"{heading}: {', '.join(items[:_IDS_LISTED])}{more}."] * bool(items)
    if plan.most_projects is not None:
        lines.append(f"At most {counted(plan.most_projects, 'project')}.")
    lines += [f"Rule: {rule}." for rule in rules]
    if plan.rulebook and plan.rulebook.bundles:
        lines.append("Each bundle is done whole or not at all.")
    if second := plan.second_goal:
        keep = decimals(100 * second.keep, 2)
        lines.append(f"Second goal: {second.name}, keeping {keep}% of the best gain.")
    if presenter.by_species(plan):
        weights = ", ".join(f"{name} {weight:g}" for name, weight in presenter.species())
        lines.append(f"Weights of the species: {weights}.")
    return lines


def cautions_for(presenter: Presenter[Any, Any], plan: Plan, *, with_notes: bool) -> list[str]:
    """What a reader must know before trusting a figure."""
    report, lines = plan.problem.report, []
    if plan.problem.labels.relative_costs:
        lines.append("Costs are relative, not money.")
    elif presenter.has_estimates:
        lines.append(f"{ESTIMATE} marks a cost that is an estimate.")
    if with_notes:
        return lines + [question.sentence for question in report.questions]
    if report.questions:
        stake = report.questions[0].amount
        largest = f"; the largest puts about {stake} at stake" if stake else ""
        warnings = counted(len(report.questions), "warning")
        lines.append(f"Reading the data raised {warnings}{largest}. The sender has the details.")
    return lines


def remarks_on(plan: Plan, *, with_notes: bool) -> list[str]:
    """The small print."""
    assumptions, lines = plan.problem.report.assumptions, [NOT_ADDITIVE]
    if plan.interval and plan.interval[0] < plan.value:
        lines.insert(0, "Values are estimates from simulations; no plan is proven the best.")
    if with_notes:
        return [*lines, *assumptions]
    made = f"Reading the data took {counted(len(assumptions), 'assumption')}, which the sender has."
    return lines + [made] * bool(assumptions)
