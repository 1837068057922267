"""A rule, and how a plan stands with it, as the page's list words them."""

import re
from typing import Any

from ....engine import Plan
from ....engine.core.errors import quoted
from ....engine.core.rules.parsing import Rule, parse_rule
from ....engine.core.rules.rulebook import Standing
from ....engine.presentation import wording
from ....engine.presentation.presenter import Presenter

_TESTS = {
    "=": "is",
    "!=": "is not",
    "~": "contains",
    ">": "is above",
    "<": "is below",
    ">=": "is at least",
    "<=": "is at most",
}
_LIMITS = {"<=": "at most", ">=": "at least", "=": "exactly"}
_SHORT_TEST = re.compile(r"(^| and | or )([^=~<>]+?) ?(!=|<=|>=|[=~<>]) ?")


def on_costing(presenter: Presenter[Any, Any], plan: Plan, count: int) -> str:
    goal = ", planning for the first goal alone" * plan.has_other_goals
    adding = " They do not add up." * (count > 1)
    asked = f"at a budget of {presenter.money(plan.money)}"
    if not plan.is_for_a_budget:
        asked = "of reaching this target" if plan.price is None else "in surplus at this price"
    return f"Costs are {asked}{goal}.{adding}"


def rule_in_words(presenter: Presenter[Any, Any], text: str) -> str:
    """As in "Spend at most $200,000 for each town"."""
    rule = parse_rule(text)
    limit = f"{_LIMITS[rule.test]} {_amount(presenter, rule, rule.amount)}"
    opening = {"cost": f"Spend {limit}", "projects": f"Do {limit}"}.get(rule.total.casefold())
    if opening is None:
        lead = "Habitat reached by" if _is_species(presenter, rule) else "Total"
        opening = f"{lead} {rule.total}: {limit}"
    where = rule.where
    if not re.search(r"""["'“]|==|<>|\bnot\b""", where):  # A formula is clearest as it was typed.
        where = _SHORT_TEST.sub(lambda test: f"{test[1]}{test[2]} {_TESTS[test[3]]} ", where)
    return opening + f" for each {rule.per}" * bool(rule.per) + f" where {where}" * bool(where)


def standing_in_words(presenter: Presenter[Any, Any], standing: Standing) -> str:
    """To go under `rule_in_words`."""
    total = standing.total
    if wording.rounded(total) != wording.rounded(standing.limit):
        total = float(wording.rounded(total).replace(",", ""))
    amount = _amount(presenter, parse_rule(standing.rule), total)
    if standing.holds:
        return f"Nearest: {standing.group}, {amount}." if standing.group else f"The plan: {amount}."
    if standing.group:
        return f"Broken in {quoted(standing.broken_in, 6)}. {standing.group}: {amount}."
    return f"Broken: {amount}."


def _is_species(presenter: Presenter[Any, Any], rule: Rule) -> bool:
    return rule.total.casefold() in (name.casefold() for name, _ in presenter.species())


def _amount(presenter: Presenter[Any, Any], rule: Rule, amount: float) -> str:
    number = wording.decimals(amount, 8)
    if rule.is_share:
        whole = "spending" if rule.total.casefold() == "cost" else rule.total
        return f"{number}% of all {whole}"
    if rule.total.casefold() == "cost":
        return presenter.exact_money(amount)
    if rule.total.casefold() == "projects":
        return f"{number} project{'s' * (amount != 1)}"
    unit = presenter.problem.labels.habitat_unit if _is_species(presenter, rule) else ""
    return f"{number} {unit}".strip()


def on_unwanted(presenter: Presenter[Any, Any], plan: Plan | None) -> list[str]:
    """A line for each species of weight 0."""
    reached = presenter.by_species(plan) if plan and plan.objective.name == "upstream" else {}
    return [
        f"{name} has weight 0, so earns a plan nothing"
        + (f". It reaches {presenter.in_words(reached[name])}" if name in reached else "")
        + f'. To hold it back, limit "Habitat reached by {name}".'
        for name, weight in presenter.species()
        if weight == 0
    ]
