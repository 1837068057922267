"""Writes reference.md from the docstrings of the public names."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise
from pathlib import Path

from river_explorer import engine
from river_explorer.dashboard.wsgi import application
from river_explorer.engine.core.plan import Project
from river_explorer.engine.core.problem import Labels, Problem
from river_explorer.engine.core.reading.decisions import Decision, Finding
from river_explorer.engine.core.reading.questions import Answer, OpenQuestion
from river_explorer.engine.core.reading.report import Report
from river_explorer.engine.core.rules.balance import Balance, GoalShare
from river_explorer.engine.core.rules.rulebook import Standing
from river_explorer.engine.core.rules.second_goal import SecondGoal
from river_explorer.engine.river.frontier import RiverFrontier
from river_explorer.engine.river.plan import RiverPlan
from river_explorer.engine.roads.benefit_cost import BenefitCost
from river_explorer.engine.whatif.explanation import Explanation
from river_explorer.engine.whatif.phases import Phase
from river_explorer.engine.whatif.road_explanation import RoadExplanation
from river_explorer.engine.whatif.sensitivity import Redraws
from river_explorer.engine.whatif.uncertainty.survey import Survey

PAGE = Path(__file__).with_name("reference.md")
MEMBERS = {
    Problem: "ids sites user_columns labels report total_cost",
    engine.River: "species weights",
    engine.Roads: "",
    engine.Landscape: "",
    engine.Graph: "",
    Labels: "name habitat_unit time_unit currency relative_costs synthetic",
    Report: "findings assumptions habitat_in habitat_placed habitat_left_out counts warnings "
    "by_kind to_dataframe to_dict decisions questions",
    OpenQuestion: "key text stake amount answers",
    Answer: "text flags",
    Decision: "basis file column value meaning rows",
    Finding: "kind message id lon lat habitat stake share",
    engine.Frontier: "problem baseline total_cost at_budget at_target at_price curve above at_most "
    "in_area with_rules with_second_goal with_balance least_budget "
    "what_if first_look is_provisional refined statistical_bound",
    RiverFrontier: "river",
    engine.Plan: "problem budget cost value baseline gain bound gap interval above scores actions "
    "rules second_goal balance target cost_bound to_dataframe to_geodataframe to_dict to_file",
    Standing: "rule holds total limit group broken_in",
    SecondGoal: "name keep kept value baseline bound gap best best_bound without serves title unit "
    "interval reached",
    Balance: "goals worst bound gap",
    GoalShare: "goal unit value baseline best best_bound share floor",
    RiverPlan: "river species_values",
    Project: "id action cost",
    engine.Scenario: "name objective weights above question amount projects max_projects lock_in "
    "lock_out edits area rules also keep balance refined samples seed method epsilon exact "
    "time_limit fingerprint basis load save fits plan",
    RoadExplanation: "id action weighed adds options places works_with overlaps_with replanned "
    "is_estimate scenarios lock is_outside",
    Explanation: "id action habitat_above habitat_above_total adds depends_on blocked_by enables "
    "chosen_at share_of_budgets loss_if_forced_in loss_if_forced_out is_outside lock "
    "loss_to_lock second_loss share_loss is_proven is_beyond_a_stop",
    Phase: "budget projects plan optimum shortfall",
    Redraws: "plan runs barriers share_over_budget least_regret within_budget comparison summary",
    Survey: "plan barriers summary",
    BenefitCost: "loss_avoided delays_avoided cut_offs_avoided repairs_avoided benefit "
    "present_worth_factor cost ratio share_from_penalty projects to_dict",
    engine.InputError: "",
}
"""The public members of each class. A member that is not listed may change in any release."""

INTRODUCTION = """# Library reference

Import the functions from `river_explorer.engine`, and `application` from
`river_explorer.dashboard.wsgi`. Only what this page lists is public. A class that is not in
`engine.__all__` is only ever returned to you. [Commands](commands.md#library) has examples.
`python tasks.py reference` writes this page from the docstrings.
"""


def functions():
    named = [getattr(engine, name) for name in engine.__all__]
    return [*filter(inspect.isfunction, named), application]


def attribute_docstring(owner, name):
    """Python keeps no docstring for a field, so it is read from the source."""
    body = ast.parse(inspect.getsource(owner)).body[0].body
    for node, after in pairwise(body):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            return ast.get_docstring(node)
        if isinstance(node, ast.AnnAssign) and node.target.id == name:
            return inspect.cleandoc(after.value.value) if isinstance(after, ast.Expr) else None
    return ast.get_docstring(body[-1])


def as_markdown(docstring):
    text, *sections = re.split(r"\n\n(Args|Returns|Raises):\n", docstring)
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(body)
        if heading == "Args":
            text += "\n\n" + re.sub(r"(?m)^(\w+):", r"- `\1`:", body)
        else:
            text += f"\n\n**{heading}:** " + re.sub(r"^(\w+Error):", r"`\1`.", body)
    return text


def function_entry(function, heading):
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    call = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    call = re.sub(r"<function (\w+) at \w+>", r"\1", call)
    code = textwrap.fill(function.__name__ + call, 96, subsequent_indent="    ")
    return f"{heading}\n\n```python\n{code}\n```\n\n{as_markdown(inspect.getdoc(function))}\n"


def class_entry(owner, names):
    rows, methods = [], []
    for name in names.split():
        member = inspect.getattr_static(owner, name, None)
        if inspect.isfunction(member) or isinstance(member, classmethod):
            heading = f"#### `{owner.__name__}.{name}`"
            methods.append(function_entry(getattr(owner, name), heading))
        else:
            rows.append(f"| `{name}` | {' '.join(attribute_docstring(owner, name).split())} |")
    bases = [base.__name__ for base in owner.__mro__[1:] if base in MEMBERS]
    parts = [f"### `{owner.__name__}`\n\n{inspect.getdoc(owner)}\n"]
    parts += [f"It has all that `{base}` has.\n" for base in bases]
    parts += ["\n".join(["| Attribute | Meaning |", "|---|---|", *rows, ""])] * bool(rows)
    return "\n".join([*parts, *methods])


def page():
    parts = [INTRODUCTION, "## Functions\n"]
    parts += [function_entry(each, f"### `{each.__name__}`") for each in functions()]
    return "\n".join([*parts, "## Classes\n", *map(class_entry, MEMBERS, MEMBERS.values())])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
