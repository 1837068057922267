"""The rules in force, what each costs, and the form that adds one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, dcc, html

from ....engine import InputError, Plan
from ....engine.core.answering.model import Effort
from ....engine.core.errors import counted
from ....engine.core.rules.conflicts import ConflictError
from ....engine.core.rules.rulebook import Bundles
from ....engine.presentation.rules import cost_in_words, notes, on_bundles
from ....engine.runtime.stopping import StoppedError
from ....engine.whatif.rules import BUNDLES, rule_costs_for
from ...components import (
    Children,
    barrier_links,
    choice_field,
    condition_field,
    explained,
    form,
    problem,
    submit,
    tell_page,
    text_field,
)
from ...server.tickets import unless_abandoned
from ...server.workspace import ResolvedView, View, as_shown, effort_of, resolve_view, workspace
from . import choices, words
from .conflict import change, ways_out, without_rule

Costs = Mapping[str, dict[Any, Any]]
"""By rule: its row of `rule_costs`."""

_BUNDLES_LISTED = 8
_TESTS = {"<=": "at most", ">=": "at least", "=": "exactly"}
_SIGNS = {"=": "is", "!=": "is not", "~": "contains", ">": "is above", "<": "is below"}


def layout() -> Children:
    # The list comes at once, and gives way to one with the costs when those are known.
    lists = [html.Div(id=name, className="stack") for name in ("rules-costed", "rules-now")]
    return [
        html.Div(lists, className="follows-any-effort"),
        html.H2("Add a rule"),
        form("rule-values", html.Div(id="rule-fields", className="stack")),
        html.Div(id="rule-result"),
        dcc.Store(id="rule-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("rules-now", "children"), Input("rules-view", "data"))
    @explained
    def show_rules(view: View) -> Children:
        try:
            return unless_abandoned(view, lambda: in_force(as_shown(view)))
        except StoppedError:
            return html.Small("Working…")

    @app.callback(Output("rules-costed", "children"), Input("rules-view", "data"))
    def show_costs(view: View) -> Children:
        if effort_of(view) is not Effort.FINISHED:
            return None
        try:
            return unless_abandoned(view, lambda: costed(view))
        except (InputError, StoppedError):
            return None  # The other list says why.

    @app.callback(Output("rule-fields", "children"), Input("whatif-study", "data"))
    @explained
    def show_fields(key: str) -> Children:
        frontier = workspace().study(key).plain
        return fields(choices.totals(frontier), choices.columns(frontier.problem))

    @app.callback(
        Output("rule-result", "children"), Input("rule-values", "data"), State("view", "data")
    )
    @explained
    def add_rule(values: dict[str, str], view: View) -> Children:
        resolved, rule = resolve_view(view), choices.rule_from(values)
        if rule in resolved.scenario.rules:
            return html.Small("That rule is there already.")
        rules = (*resolved.scenario.rules, rule)
        _ = resolved.with_scenario(rules=rules, refined=()).frontier  # Refuses an unusable rule.
        tell_page("ask", changes={"rules": rules})
        return None


def fields(totals: dict[str, str], columns: list[str]) -> Children:
    names = {name: name for name in columns}
    limit = [
        choice_field("Is", "test", _TESTS, "<="),
        text_field("Amount", "amount", hint="200k or 40%"),
    ]
    where = [
        choice_field("Only where", "column", {"": "(everywhere)"} | names),
        choice_field("Test", "sign", _SIGNS, "="),
        text_field("Value", "value", hint="State"),
    ]
    return [
        choice_field("What is limited", "total", totals, "cost"),
        html.Div(limit, className="fields"),
        choice_field("For each", "per", {"": "(the whole plan)"} | names),
        html.Div(where, className="fields rule-where"),
        condition_field(),
        submit("Add the rule"),
    ]


def costed(view: View) -> Children:
    resolved = resolve_view(view)
    if not _can_be_costed(resolved):
        return None
    table = rule_costs_for(resolved.frontier, resolved.plan)
    return in_force(resolved, {row["rule"]: row for row in table.to_dict("records")})


def _can_be_costed(resolved: ResolvedView) -> bool:
    frontier = resolved.frontier
    if not frontier.planner.is_ruled or resolved.scenario.question == "list":
        return False
    return bool(resolved.scenario.rules or frontier.planner.requirements.rulebook.bundles)


def in_force(resolved: ResolvedView, costs: Costs | None = None) -> Children:
    """A rule can be removed even when there is no plan, or no frontier."""
    plan, trouble, bundles = None, None, None
    try:
        if resolved.frontier.planner.is_ruled:
            bundles = resolved.frontier.planner.requirements.rulebook.bundles
            plan = resolved.plan
    except ConflictError as conflict:
        trouble = ways_out(resolved, conflict)
    except InputError as fault:
        trouble = problem(fault)
    items = [_rule(resolved, text, plan, costs) for text in resolved.scenario.rules]
    items += [_bundles(resolved, bundles, plan, costs)] if bundles else []
    remarks = notes(plan) if plan else []
    if costs and plan:
        remarks.insert(0, words.on_costing(resolved.presenter, plan, len(costs)))
    empty = html.Small("Cap or guarantee spending, projects or any total. No plan breaks a rule.")
    return [
        trouble,
        html.Ul(items, className="rules") if items else empty,
        *_unwanted(resolved, plan),
        *map(html.Small, remarks),
    ]


def _rule(resolved: ResolvedView, text: str, plan: Plan | None, costs: Costs | None) -> html.Li:
    try:
        presenter = resolved.presenter
    except InputError:
        title, lines = text, []
    else:
        title = words.rule_in_words(presenter, text)
        standings = [each for each in (plan.rules if plan else ()) if each.rule == text]
        lines = [html.Small(words.standing_in_words(presenter, each)) for each in standings]
    remove = change("×", without_rule(resolved, text), css="close", title=f"Remove {text}")
    cost = _cost(resolved, text, costs) if plan else None
    return html.Li([remove, html.Strong(title, title=text), *lines, cost], className="rule")


def _cost(resolved: ResolvedView, key: str, costs: Costs | None) -> Children:
    if costs and key in costs:
        css = "rule-cost binds" if costs[key]["binds"] else "rule-cost"
        return html.Span(
            cost_in_words(resolved.presenter, resolved.plan, costs[key]), className=css
        )
    return html.Small("Working out what it costs…") if _can_be_costed(resolved) else None


def _bundles(
    resolved: ResolvedView, bundles: Bundles, plan: Plan | None, costs: Costs | None
) -> html.Li:
    ids, numbers = resolved.frontier.problem.ids, np.unique(bundles.of_row)
    is_done = plan.problem.site_flags(plan.chosen) if plan else np.zeros(len(ids), bool)
    done = np.unique(bundles.of_site[is_done & (bundles.of_site >= 0)])
    rows = [
        html.Li(
            [
                f"{bundles.names[number]}{' (in the plan)' * bool(number in done)}: ",
                *barrier_links(list(ids[bundles.of_site == number])),
            ]
        )
        for number in np.r_[done, np.setdiff1d(numbers, done)][:_BUNDLES_LISTED]
    ]
    more = len(numbers) - len(rows)
    listing = html.Ul(rows + [html.Li(f"and {more:,} more")] * (more > 0))
    is_split = plan is not None and bool(bundles.split_by(plan.chosen))
    parts = [
        html.Strong(f"{counted(len(numbers), 'bundle')}: done whole or not at all"),
        html.Small(on_bundles(plan)[0]) if plan and is_split else None,
        html.Details([html.Summary(f"{len(done):,} in the plan" if plan else "Members"), listing]),
        _cost(resolved, BUNDLES, costs) if plan else None,
    ]
    return html.Li(parts, className="rule")


def _unwanted(resolved: ResolvedView, plan: Plan | None) -> list[Children]:
    try:
        presenter, plan = resolved.presenter, plan or resolved.plan_if_any
    except InputError:
        return []
    return [html.P(line, className="note") for line in words.on_unwanted(presenter, plan)]
