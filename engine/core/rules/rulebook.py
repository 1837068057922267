"""A problem's rules and bundles as limits on its actions, and how a plan stands with each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.stopping import checkpoint
from ..cells.column import Column
from ..cells.frames import column_called
from ..conditions import rows_where, values_seen
from ..errors import InputError, counted, quoted
from ..money import total_cost
from ..problem import Problem
from .columns import amounts_of, bundles_by_site, on_missing, site_columns
from .goals import Floor, Goal
from .limits import Limits
from .parsing import Rule, parse_rule

Species = Mapping[str, Callable[[int], Goal]]
"""By name: the habitat that it reaches, times a sign."""


class Standing(NamedTuple):
    """How a plan stands with one rule."""

    rule: str
    """The rule, as it was written."""
    holds: bool
    """Whether the plan meets it."""
    total: float
    """The plan's total; under a rule for each group, that of the group which stands worst."""
    limit: float
    """The rule's number."""
    group: str | None
    """That group."""
    broken_in: list[str]
    """The groups in which the rule is broken."""


class Clause(NamedTuple):
    """A rule, with a row of limits for each of its groups, or else a floor."""

    rule: Rule
    limits: Limits
    groups: list[str]
    floors: tuple[Floor, ...] = ()
    notes: tuple[str, ...] = ()

    def standing(self, chosen: Ints) -> Standing:
        rule, limits = self.rule, self.limits
        for floor in self.floors:
            reached = abs(floor.goal.value(chosen))
            return Standing(rule.text, floor.holds(chosen), reached, rule.amount, None, [])
        over = limits.exact_sums(chosen) - limits.most
        worst = int(over.argmax())
        amounts = limits.amount[(limits.row == worst) & np.isin(limits.action, chosen)]
        total = total_cost(-amounts if rule.is_floor else amounts) + 0.0
        group = self.groups[worst] if self.groups else None
        broken = [name for name, excess in zip(self.groups, over, strict=False) if excess > 0]
        return Standing(rule.text, bool(over[worst] <= 0), total, rule.amount, group, broken)


class Bundles(NamedTuple):
    """Sites that are done together or not at all (§2.4.2)."""

    names: list[str]
    of_site: Ints
    """−1 for a site in none."""
    limits: Limits
    of_row: Ints

    def split_by(self, chosen: Ints) -> list[str]:
        broken = np.unique(self.of_row[self.limits.sums(chosen) > 0])
        return [self.names[bundle] for bundle in broken]


@dataclass(frozen=True, eq=False)
class Rulebook:
    clauses: tuple[Clause, ...]
    bundles: Bundles | None
    bundle_notes: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading the rules."""
        notes = [note for clause in self.clauses for note in clause.notes]
        return list(dict.fromkeys([*notes, *self.bundle_notes]))

    def standings(self, chosen: Ints) -> list[Standing]:
        return [clause.standing(chosen) for clause in self.clauses]

    def split_bundles(self, chosen: Ints) -> list[str]:
        return self.bundles.split_by(chosen) if self.bundles else []

    def admits(self, chosen: Ints) -> bool:
        return all(each.holds for each in self.standings(chosen)) and not self.split_bundles(chosen)


def clause_of(text: str, problem: Problem, in_play: Flags, species: Species) -> Clause:
    """`in_play` is by site. A group with no site in play that can be fixed has no rule."""
    checkpoint()
    rule = parse_rule(text)
    by_name = {name.casefold(): goal for name, goal in species.items()}
    try:
        if rule.total.casefold() in by_name.keys() - {"cost", "projects"}:
            return _on_species(rule, by_name[rule.total.casefold()])
        return _on_a_total(rule, problem, in_play[problem.actions.site])
    except InputError as fault:
        cause, remedies = fault.statements[0]
        totals = quoted(["cost", "projects", *species])
        is_total = str(fault).startswith(f'There is no column "{rule.total}"')
        more = f" A total can also be {totals}." if is_total else ""
        raise InputError(
            f'The rule "{rule.text}" cannot be used. {cause}{more}', *remedies
        ) from None


def _on_species(rule: Rule, reached: Callable[[int], Goal]) -> Clause:
    if rule.where or rule.per:
        raise InputError("A species' habitat is counted as a whole, not by where or per.")
    sign = 1 if rule.is_floor else -1
    goal = reached(sign)
    return Clause(rule, Limits.stacked([]), [], (Floor(goal, sign * rule.amount),), goal.notes)


def _on_a_total(rule: Rule, problem: Problem, in_play: Flags) -> Clause:
    table, site, noun = site_columns(problem), problem.actions.site, problem.noun
    amounts, counts = amounts_of(problem, rule.total), np.ones(len(site), bool)
    for condition in rule.where:
        counts &= rows_where(table, condition)[site]
        if not counts.any():
            seen = values_seen(table, condition)
            raise InputError(f"No {noun} that can be fixed has {' and '.join(rule.where)}. {seen}")
    notes = on_missing(problem, rule.total, counts & in_play)
    group, names = np.zeros(len(site), np.int64), list[str]()
    if rule.per:
        group, names = Column(column_called(table, rule.per).cells.iloc[site]).groups
        if blanks := len(np.unique(site[counts & in_play & (group < 0)])):
            notes += (f'"{rule.text}" does not cover {counted(blanks, noun)} with no {rule.per}.',)
        if not (counts & (group >= 0)).any():
            raise InputError(f"No {noun} that it counts has a {rule.per}.")
    action = np.flatnonzero(counts & (group >= 0))
    sign = -1 if rule.is_floor else 1
    most = np.full(max(len(names), 1), sign * rule.amount)
    limits = Limits(group[action], action, sign * np.nan_to_num(amounts[action]), most)
    if rule.per and rule.is_floor:
        is_there = limits.by_row(in_play[action].astype(float)) > 0
        if not is_there.any():
            raise InputError(f"No {noun} in play that it counts has a {rule.per}.")
        limits, names = limits.only(is_there), [names[at] for at in np.flatnonzero(is_there)]
    return Clause(rule, limits, names, (), notes)


def bundles_of(problem: Problem) -> Bundles | None:
    """Round each bundle's sites in a ring, one is done only if the next is."""
    of_site, names = bundles_by_site(problem)
    members = np.flatnonzero(of_site >= 0)
    if not len(members):
        return None
    members = members[np.argsort(of_site[members], kind="stable")]
    of_row, own = of_site[members], np.arange(len(members))
    is_first = np.diff(of_row, prepend=-1) > 0
    before = np.where(is_first, np.searchsorted(of_row, of_row, side="right"), own) - 1
    row_of_site = np.full(len(problem), -1)
    row_of_site[members] = own
    action = np.flatnonzero(of_site[problem.actions.site] >= 0)
    row, ones = row_of_site[problem.actions.site[action]], np.ones(len(action))
    limits = Limits(
        np.r_[row, before[row]], np.r_[action, action], np.r_[ones, -ones], np.zeros(len(own))
    )
    return Bundles(names, of_site, limits, of_row)


def on_barred_bundles(
    problem: Problem, bundles: Bundles, in_play: Flags, reasons: Sequence[tuple[str, Flags]]
) -> tuple[str, ...]:
    """Which bundles in play cannot be done, and for which site's sake. Flags are by site."""
    notes, left = [], np.isin(bundles.of_site, bundles.of_site[in_play]) & (bundles.of_site >= 0)
    for reason, sites in reasons:
        rows = np.flatnonzero(left & sites)
        barred, first = np.unique(bundles.of_site[rows], return_index=True)
        if len(barred):
            left &= ~np.isin(bundles.of_site, barred)
            notes.append(
                f"No part of {'bundles' if len(barred) > 1 else 'bundle'} "
                f"{quoted((bundles.names[at] for at in barred), 6)} can be done, as a member "
                f"{reason}: {quoted(problem.ids[rows[first]], 6)}."
            )
    return tuple(notes)
