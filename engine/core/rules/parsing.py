"""Rules as they are typed, such as "cost <= 200k per town"."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from ..conditions import Condition
from ..errors import InputError
from ..schema import shown
from ..text import parse_amount

DEFAULT_KEEP = 0.9
MOST_RULES, MOST_GOALS = 20_000, 20
_RULE = re.compile(
    r"(?P<total>[^<>=]+?) ?(?<!!)(?P<test>[<>=]?=) ?(?P<number>.+?)(?: per (?P<per>.+?))?"
    r"(?: where (?P<where>.+?))?(?: per (?P<per_last>[^=~<>]+))?",
    re.IGNORECASE,
)
_QUOTED = re.compile(r"""(?<=[=~(, ])(?:"[^"]*"|'[^']*'|“[^”]*”|`[^`]*`|\[[^]]*])""")
_CLAIM = re.compile(r"\s*([^<>=\s](?:[^<>=]*[^<>=\s])?)\s*(?:>=\s*(\d*\.?\d+%?)\s*)?")
_LEAD = re.compile(r"(?:^|\b(?:and|or|not) |\() ?$", re.IGNORECASE)
_BOUND = re.compile(r" ?(?:[<>=!]?=|[<>]) ?(\$?[\d.][\w.,+%-]*)(?=$| ?\)| (?i:and|or) )")


class Rule(NamedTuple):
    text: str
    total: str
    test: str
    """One of >=, <= and =."""
    amount: float
    is_share: bool
    """Whether the amount is a percentage of the whole plan's total."""
    where: str
    """The condition that a project must meet to be counted, if any."""
    per: str
    """The column for each of whose values the rule holds, if any."""


class Terms(NamedTuple):
    """What a plan must meet besides its budget and locks, and what else it is for."""

    rules: tuple[str, ...] = ()
    also: str | None = None
    keep: float = DEFAULT_KEEP
    has_bundles: bool = True
    """False only to see what the bundles cost."""
    balance: tuple[tuple[str, float | None], ...] = ()
    """The goals to balance, each with its floor or None."""

    def without_shares(self) -> "Terms":
        return self._replace(keep=DEFAULT_KEEP, balance=tuple((n, None) for n, _ in self.balance))

    @property
    def goals(self) -> list[str]:
        """Those of the balance, or the second goal."""
        return [name for name, _ in self.balance] or ([] if self.also is None else [self.also])


NO_TERMS = Terms()


def parse_rule(text: str) -> Rule:
    if not isinstance(text, str):
        raise InputError(f'A rule is text, such as "cost <= 200k per town", not {shown(text)}.')
    text = " ".join(text.replace("≥", ">=").replace("≤", "<=").split())
    # Tabs stand in for the spaces in quotes, so that a "per" there starts no group.
    parts = _RULE.fullmatch(_QUOTED.sub(lambda quote: quote[0].replace(" ", "\t"), text))
    if not parts or (parts["per"] and parts["per_last"]):
        raise InputError(
            f'"{text}" is not a rule. Give a total, >=, <= or =, and a number, as in "projects <= '
            '3 per town" or "cost >= 40% where state=Vermont".'
        )
    total, test, number, per, where, per_last = (p.replace("\t", " ") for p in parts.groups(""))
    is_share, per = number.endswith("%"), per or per_last
    try:
        size = parse_amount(number.removeprefix("-").removesuffix("%"))
    except InputError:
        raise InputError(
            f'The rule "{text}" needs a number such as 20, 2.5M or 40%, with no unit, where it has '
            f'"{number}".'
        ) from None
    amount = -size if number.startswith("-") else size
    if is_share and not (0 <= amount <= 100 and (where or per)):
        raise InputError(
            f'In the rule "{text}", a share of the plan\'s own total must be from 0% to 100%, and '
            'needs "where" or "per" to say which part of the plan it is for.'
        )
    return Rule(text, total, test.replace("==", "="), amount, is_share, where, per)


def rescaled(text: str, names: set[str], factor: float, table: pd.DataFrame) -> str:
    """The rule in another unit, for a total or a tested column with these lower-case names."""
    rule = parse_rule(text)
    with suppress(InputError):  # Planning says why the condition cannot be read.
        if rule.where:
            before, _, after = text.rpartition(rule.where)
            text = before + _rescaled_condition(rule.where, names, factor, table) + after
    if rule.total.casefold() not in names or rule.is_share:
        return text
    number = re.compile(r"= ?(.+?)(?= per | where |$)", re.IGNORECASE).search(text)
    assert number
    return f"{text[: number.start(1)]}{rule.amount * factor:.12g}{text[number.end(1) :]}"


def _rescaled_condition(text: str, names: set[str], factor: float, table: pd.DataFrame) -> str:
    """A plain bound is converted. In any other formula, the column is converted back."""
    starts = {node.at: node.value for node in Condition.read(text, table).tree.columns()}
    for at in sorted((at for at in starts if starts[at].casefold() in names), reverse=True):
        end = at + len(starts[at]) + 2 * (text[at] in "[`")
        if _LEAD.search(text[:at]) and (bound := _BOUND.match(text, end)):
            number = f"{parse_amount(bound[1], 1.0) * factor:.12g}"
            text = text[: bound.start(1)] + number + text[bound.end(1) :]
        elif not re.match(r" ?(~|!?=(?!=))", text[end:]):
            text = f"{text[:at]}({text[at:end]} / {factor:.12g}){text[end:]}"
    return text


def parse_balance(texts: Sequence[str]) -> tuple[tuple[str, float | None], ...]:
    """From goals such as "sediment" and "fish>=90%", their names and floors."""
    if len(texts) > MOST_GOALS:
        raise InputError(f"A balance can have {MOST_GOALS} goals, not {len(texts):,}.")
    goals: dict[str, tuple[str, float | None]] = {}
    for text in texts:
        parts = _CLAIM.fullmatch(text.replace("≥", ">=")) if isinstance(text, str) else None
        floor = parse_amount(parts[2], 1.0) if parts and parts[2] else None
        if not parts or (floor or 0) > 1:
            raise InputError(
                f"{shown(text)} cannot be balanced. Name a goal, and if it has a floor, a share "
                'of its best gain from 0% to 100%, as in "fish>=90%".'
            )
        if parts[1].casefold() in goals:
            raise InputError(f'"{parts[1]}" is in the balance twice.')
        goals[parts[1].casefold()] = parts[1], floor
    return tuple(goals.values())


def checked_keep(keep: object) -> float:
    if isinstance(keep, bool) or not isinstance(keep, int | float) or not 0 <= keep <= 1:
        raise InputError(
            f"The share of the gain to keep must be from 0 to 1 (0% to 100%), not {shown(keep)}."
        )
    return float(keep)
