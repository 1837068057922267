"""A problem's rules and bundles as limits on its actions, and how a plan stands with each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.stopping import checkpoint
from ..cells.column import Column
from ..cells.frames import column_called
from ..cells.units import scaled
from ..conditions import Condition
from ..errors import InputError, counted, quoted
from ..money import total_cost
from ..problem import Problem
from .columns import action_columns, amounts_of, bundles_by_site, on_missing
from .goals import Floor, Goal
from .limits import Limits
from .parsing import Rule, parse_rule

Species = Mapping[str, Callable[[int], Goal]]
"""By name: the habitat that it reaches, times a sign."""
_SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}
"""A floor is a cap on the negative total, and an equation is both."""
_MOST_SHARE_ENTRIES = 2_000_000


class Standing(NamedTuple):
    """How a plan stands with one rule."""

    rule: str
    """The rule, as it was written."""
    holds: bool
    """Whether the plan meets it."""
    total: float
    """The plan's total; under a rule for each group, that of the group which stands worst."""
    limit: float
    """The rule's number. For a share, this and `total` are percentages."""
    group: str | None
    """That group."""
    broken_in: list[str]
    """The groups in which the rule is broken."""


class Tally(NamedTuple):
    """What a rule counts, by action."""

    amounts: Floats
    group: Ints
    """−1 for an action that is not counted."""
    names: list[str]
    """The groups' names; none if the rule is for the plan as a whole."""


class Clause(NamedTuple):
    """A rule as rows of limits, one for each group and sign, or else as a floor."""

    rule: Rule
    limits: Limits
    tally: Tally | None
    floors: tuple[Floor, ...] = ()
    notes: tuple[str, ...] = ()

    def standing(self, chosen: Ints) -> Standing:
        rule, limits = self.rule, self.limits
        if self.tally is None:
            (floor,) = self.floors
            reached = abs(floor.goal.value(chosen))
            return Standing(rule.text, floor.holds(chosen), reached, rule.amount, None, [])
        amounts, groups, names = self.tally
        over = (limits.exact_sums(chosen) - limits.most).reshape(len(_SIGNS[rule.test]), -1).max(0)
        worst = int(over.argmax())
        total = total_cost(amounts[chosen][groups[chosen] == worst]) + 0.0
        if rule.is_share:
            total = float(f"{100 * total / (total_cost(amounts[chosen]) or 1):.14g}")
        group = names[worst] if names else None
        broken = [name for name, excess in zip(names, over, strict=False) if excess > 0]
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
        clause = _on_a_total(rule, problem, in_play[problem.actions.site])
        return clause._replace(notes=(*clause.notes, *_on_habitat(rule, problem, species)))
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
    if rule.test == "=":
        raise InputError("A species' habitat can hardly be hit exactly. Give it >= or <=.")
    sign = 1 if rule.test == ">=" else -1
    goal = reached(sign)
    return Clause(rule, Limits.stacked([]), None, (Floor(goal, sign * rule.amount),), goal.notes)


def _on_habitat(rule: Rule, problem: Problem, species: Species) -> tuple[str, ...]:
    if rule.total.casefold() != "habitat" or "habitat" not in problem.site_measures():
        return ()
    note = f'"{rule.text}" adds up the habitat just above each project, reachable or not.'
    for name in list(species)[:1]:
        example = f"{name} {'<=' if rule.test == '<=' else '>='} N"
        note += f' For all that a species reaches from the sea, name it, as in "{example}".'
    return (note,)


def _on_a_total(rule: Rule, problem: Problem, in_play: Flags) -> Clause:
    """`in_play` is by action."""
    table, site, noun = action_columns(problem), problem.actions.site, problem.noun
    amounts, counts = np.nan_to_num(amounts_of(problem, rule.total)), np.ones(len(site), bool)
    group, names, notes, lack = np.zeros(len(site), np.int64), list[str](), list[str](), ""
    if rule.where:
        condition = Condition.read(rule.where, table)
        if not (counts := condition.rows(table)[: len(site)]).any():
            lack = f"No {noun} that can be fixed has {rule.where}. {condition.values_seen(table)}"
    notes += on_missing(problem, rule.total, (counts | rule.is_share) & in_play)
    if rule.per:
        group, names = Column(column_called(table, rule.per).cells.iloc[: len(site)]).groups
        if blanks := len(np.unique(site[counts & in_play & (group < 0)])):
            notes.append(
                f'"{rule.text}" does not cover {counted(blanks, noun)} with no {rule.per}.'
            )
    group = np.where(counts, group, -1)
    if rule.per and rule.test != "<=":  # A group with nothing to do cannot be asked for any.
        there = np.unique(group[in_play & (group >= 0)])
        group = np.where(np.isin(group, there), np.searchsorted(there, group), -1)
        names = [names[at] for at in there]
    if rule.per and not (group >= 0).any():
        lack, names = lack or f"No {noun} in play that it counts has a {rule.per}.", []
    if lack and any(sign * rule.amount < 0 for sign in _SIGNS[rule.test]):
        raise InputError(lack)
    notes += [f'"{rule.text}" holds for every plan. {lack}'] * bool(lack)
    tally = Tally(amounts, group, names)
    return Clause(rule, _limits(rule, tally), tally, (), tuple(notes))


def _limits(rule: Rule, tally: Tally) -> Limits:
    """A share is linear too: 100 times a group's total, less p times the plan's, against 0."""
    amounts, group, rows = tally.amounts, tally.group, max(len(tally.names), 1)
    if not rule.is_share:
        action = np.flatnonzero(group >= 0)
        cap = Limits(group[action], action, amounts[action], np.full(rows, rule.amount))
    elif (amounts < 0).any():
        raise InputError(f'"{rule.total}" has amounts below 0, so it has no shares.')
    elif rows * len(amounts) > _MOST_SHARE_ENTRIES:
        raise InputError(f"{rows:,} groups are too many for a share. Give an amount instead.")
    else:
        row, action = np.nonzero(np.tile(amounts, (rows, 1)))
        weighed = scaled(amounts[action], 100 * (group[action] == row) - rule.amount)
        cap = Limits(row, action, weighed, np.zeros(rows))
    return Limits.stacked(
        [cap._replace(amount=sign * cap.amount, most=sign * cap.most) for sign in _SIGNS[rule.test]]
    )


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
