"""What a rule or a second goal can be made of, and the rule that a form asks for."""

from collections.abc import Mapping

from ....engine import Frontier, InputError
from ....engine.core.problem import Problem
from ....engine.core.rules.columns import action_columns, amounts_of
from ....engine.core.rules.parsing import parse_rule
from ...server.second_goal import goal_title

_NOT_TOTALS = ("id", "name", "type", "cost", "projects", "bundle", "passability", "lon", "lat")
_SIGNS = set("<>=~")


def columns(problem: Problem) -> list[str]:
    """Those that a rule's text can name."""
    return [name for name in action_columns(problem) if not _SIGNS & set(name)]


def number_columns(problem: Problem) -> list[str]:
    def adds_up(name: str) -> bool:
        try:
            amounts_of(problem, name)
        except InputError:
            return False
        return True

    return [n for n in columns(problem) if n.casefold() not in _NOT_TOTALS and adds_up(n)]


def totals(frontier: Frontier) -> dict[str, str]:
    species = {name: f"Habitat reached by {name}" for name in frontier.model.species}
    sums = {name: f"Total {name}" for name in number_columns(frontier.problem)}
    if "habitat" in frontier.problem.site_measures():
        sums["habitat"] = "Own habitat, reachable or not"
    return {"cost": "Spending", "projects": "Projects"} | sums | species


def goals(frontier: Frontier) -> dict[str, str]:
    model = frontier.model
    has_roads = getattr(frontier.problem, "read_twin", None) is not None
    usable = [n for n in model.other_goals if n != model.goal.name and (n != "travel" or has_roads)]
    own = {name: goal_title(name) for name in usable}
    taken = {*usable, model.goal.name}
    sums = [name for name in number_columns(frontier.problem) if name.casefold() not in taken]
    return own | {name: f"Total {name}" for name in sums}


def rule_from(values: Mapping[str, str]) -> str:
    total, test, amount, column, sign, value, per, written = (
        values.get(name, "").strip()
        for name in ("total", "test", "amount", "column", "sign", "value", "per", "condition")
    )
    if not amount:
        raise InputError("Give the rule's amount, such as 3, 200k or 40%.")
    if bool(column) != bool(value):
        raise InputError('"Only where" needs both a column and a value, or neither.')
    if column and written:
        raise InputError('Pick a column under "Only where" or write a condition, but not both.')
    value = f'"{value}"' if " per " in f" {value.lower()} " and value[0] not in "\"'" else value
    where = f"{column}{sign}{value}" if column else written
    text = f"{total} {test} {amount}" + f" per {per}" * bool(per) + f" where {where}" * bool(where)
    return parse_rule(text).text
