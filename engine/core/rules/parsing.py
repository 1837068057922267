"""Rules as they are typed, such as "cost <= 200k per town"."""

import re
from typing import NamedTuple

from ..errors import InputError
from ..schema import shown
from ..text import parse_amount

DEFAULT_KEEP = 0.9
MOST_RULES = 20_000
_TEST = re.compile("[=~<>]")


class Rule(NamedTuple):
    text: str
    total: str
    is_floor: bool
    amount: float
    where: tuple[str, ...]
    """Conditions that a project must all meet to be counted."""
    per: str
    """The column for each of whose values the rule holds, if any."""


class Terms(NamedTuple):
    """What a plan must meet besides its budget and locks, and what else it is for."""

    rules: tuple[str, ...] = ()
    also: str | None = None
    keep: float = DEFAULT_KEEP
    has_bundles: bool = True
    """False only to see what the bundles cost."""


NO_TERMS = Terms()


def parse_rule(text: str) -> Rule:
    if not isinstance(text, str):
        raise InputError(f'A rule is text, such as "cost <= 200k per town", not {shown(text)}.')
    text = " ".join(text.replace("≥", ">=").replace("≤", "<=").split())
    parts = re.fullmatch(
        r"([^<>=]+?) ?([<>]=) ?(.+?)(?: per (.+?))?(?: where (.+?))?(?: per ([^=~<>]+))?",
        text,
        re.IGNORECASE,
    )
    if not parts or (parts[4] and parts[6]):
        raise InputError(
            f'"{text}" is not a rule. Give a total, >= or <=, and a number, as in "projects <= 3 '
            'per town" or "cost >= 1M where state=Vermont".'
        )
    total, test, number, per, where, per_last = parts.groups()
    try:
        size = parse_amount(number.removeprefix("-"))
    except InputError:
        raise InputError(
            f'The rule "{text}" needs a number such as 20 or 2.5M, with no unit or percent sign, '
            f'where it has "{number}".'
        ) from None
    amount = -size if number.startswith("-") else size
    return Rule(text, total, test == ">=", amount, _conditions(where), per or per_last or "")


def rescaled(text: str, names: set[str], factor: float) -> str:
    """The rule in another unit, for the total and conditions with these lower-case names."""

    def scaled(part: re.Match[str]) -> str:
        if part[2].strip().casefold() not in names:
            return part[0]
        return f"{part[1]}{part[2]}{part[3]}{parse_amount(part[4]) * factor:.12g}"

    return re.sub(
        r"(?i)(^| where | and )([^<>=!~]+?)([<>]=? ?|!?= ?)([\d.][\w.,+-]*)", scaled, text
    )


def _conditions(where: str | None) -> tuple[str, ...]:
    """An "and" that no test follows is part of a value, as in owner=Fish and Game."""
    conditions: list[str] = []
    for piece in re.split("(?i) and ", where) if where else ():
        if conditions and not _TEST.search(piece):
            conditions[-1] += f" and {piece}"
        else:
            conditions.append(piece)
    return tuple(conditions)


def checked_keep(keep: object) -> float:
    if isinstance(keep, bool) or not isinstance(keep, int | float) or not 0 <= keep <= 1:
        raise InputError(
            f"The share of the gain to keep must be from 0 to 1 (0% to 100%), not {shown(keep)}."
        )
    return float(keep)
