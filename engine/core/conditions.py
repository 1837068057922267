"""Conditions on a table's rows: formulas, in which a test may be written short, as owner=State."""

import re
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags
from .cells.column import Column
from .cells.frames import column_called, refuse_doubtful
from .errors import InputError, quoted
from .formulas.evaluation import Evaluation
from .formulas.syntax import FUNCTIONS, KEYWORDS, FormulaError, Node, Token, parse
from .schema import shown
from .text import parse_amount

SHORT_TEST = re.compile(r"(.+?)(!=|<=|>=|[=~<>])\s*", re.DOTALL)
"""A column's name and a sign. The value follows."""
_JOINT = re.compile(r"\s+(?:and|or)\s+", re.IGNORECASE)
_SHOWS_A_TEST = re.compile(
    rf"not\s|[(\[`]|(?:{'|'.join(FUNCTIONS)})\(|.*(?:[=~<>≠≤≥]|\sin\s*[(\[])", re.IGNORECASE
)
_AS_IN_A_FORMULA = re.compile(r"""=|["'“].*["'”]$|-?[\d.]+[%kM]$""", re.DOTALL)
_BRACKETED = re.compile(r"\[[^\[\]]+\]|`[^`]+`")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'|“[^”]*”""")


@dataclass(frozen=True)
class Condition:
    """A row meets a condition if the formula is true there, and not if it is false or unknown."""

    text: str
    tree: Node
    columns: tuple[str, ...]
    """Those that it reads, as the table spells them."""

    @classmethod
    def read(cls, text: str, table: pd.DataFrame, *, is_place: bool = False) -> "Condition":
        """Parse it for this table, whose own names and values need no quotes.

        Stored scenarios rely on two differences in a place: a blank does not meet `!=` there, and
        a final * is a prefix even if a cell ends with one.
        """
        if not isinstance(text, str):
            raise InputError(f"A condition is text, such as owner=State, not {shown(text)}.")
        try:
            tree = parse(text, _ShortTests(text, table, is_place).tokens_at)
            names = [column_called(table, node.value).name for node in tree.columns()]
            return cls(text, _with_blanks_settled(tree, is_place), tuple(dict.fromkeys(names)))
        except FormulaError as fault:
            raise _refusal(text, f"{fault.cause} The columns are {quoted(table)}.") from None

    def rows(self, table: pd.DataFrame) -> Flags:
        evaluation = Evaluation(len(table), cache(partial(column_called, table)))
        try:
            truths = evaluation.result(self.tree)
        except FormulaError as fault:
            raise _refusal(self.text, fault.cause) from None
        for column, is_read in evaluation.as_numbers.items():
            if len(words := column.texts[column.is_word & is_read]):
                raise InputError(
                    f'"{column.name}" holds "{words[0]}", which {self.text} cannot compare.'
                )
            refuse_doubtful(column, np.flatnonzero(is_read))
        if truths.dtype == object or not np.isin(np.nan_to_num(truths), (0, 1)).all():
            raise _refusal(self.text, "it is neither true nor false.")
        return np.asarray(truths == 1)

    def values_seen(self, table: pd.DataFrame) -> str:
        """What its columns hold, for when no row meets it."""
        sentences = []
        for name in self.columns:
            texts = filter(None, dict.fromkeys(column_called(table, name).texts))
            subject = "That column" if len(self.columns) == 1 else f'"{name}"'
            sentences.append(f"{subject} holds {quoted(texts, 8) or 'only blanks'}.")
        return " ".join(sentences)


def _refusal(text: str, cause: str) -> InputError:
    return InputError(f'"{text}" is not a condition such as owner=State or cost>1M: {cause}')


def _with_blanks_settled(node: Node, is_place: bool) -> Node:
    """A cell that says "Unknown" differs from every value; so does a blank, except in a place."""
    if node.op != "!=":
        return replace(node, args=tuple(_with_blanks_settled(arg, is_place) for arg in node.args))
    differs = Node("fill", node.at, (node, Node("number", node.at, value=1.0)))
    for column in node.columns() * is_place:
        is_filled = Node("!=", node.at, (column, Node("text", node.at, value="")))
        differs = Node("and", node.at, (differs, is_filled))
    return differs


@dataclass(frozen=True)
class _ShortTests:
    """Spells out tests such as `road width>3` and `owner=Fish and Game` as a formula's tokens."""

    text: str
    table: pd.DataFrame
    is_place: bool

    def tokens_at(self, start: int, is_nested: bool) -> tuple[list[Token], int] | None:
        """The tokens of the short test that starts here, if one does, and where they end."""
        test = SHORT_TEST.match(self.text, start)
        if not test or (column := self._column(test[1].strip())) is None:
            return None
        sign, at = test[2], test.end()
        name, ends = Token("column", f"[{column.name}]", start), self._ends(at, is_nested)
        if sign not in ("=", "!=", "~"):
            value = self.text[at : ends[0]].strip()
            try:
                size = parse_amount(value.removeprefix("-"), 1.0)
            except InputError:
                return [name], test.start(2)
            number = Token("number", repr(-size if value.startswith("-") else size), at)
            return [name, Token(sign, sign, at), number], ends[0]
        held = [end for end in ends if _holds(column, sign, self.text[at:end].strip())]
        in_quotes = _QUOTED.match(self.text, at)
        after_quotes = [end for end in ends if in_quotes and end >= in_quotes.end()]
        end = held[-1] if held else (after_quotes or ends)[0]
        value = self.text[at:end].strip()
        if not held and sign == "~":
            value = value[1:-1] if _QUOTED.fullmatch(value) else value
        elif not held and (_AS_IN_A_FORMULA.match(value) or self._starts_with_column(value)):
            return [name], test.start(2)
        is_prefix = sign != "~" and value.endswith("*") and (self.is_place or not held)
        return _spelt_out(name, sign, value, is_prefix), end

    def _column(self, name: str) -> Column | None:
        """None if the name is rather part of a formula. Plain words must be a column's name."""
        is_words = re.fullmatch(r"[^\W\d][\w ]*", name) and not KEYWORDS & {*name.lower().split()}
        if is_words or self._has(name):
            return column_called(self.table, name)
        return column_called(self.table, name[1:-1]) if _BRACKETED.fullmatch(name) else None

    def _starts_with_column(self, value: str) -> bool:
        return bool((name := _BRACKETED.match(value)) and self._has(name[0][1:-1]))

    def _has(self, name: str) -> bool:
        return name.casefold() in map(str.casefold, self.table)

    def _ends(self, start: int, is_nested: bool) -> list[int]:
        """Where a value may end: before a joint that a test follows, or a bracket's end."""
        text, ends, depth = self.text, [], 0
        is_number = re.compile(r"[-$€£]?[\d.,]+[%kM]?").fullmatch
        for joint in _JOINT.finditer(text, max(start - 1, 0)):
            follows, test = (
                _JOINT.split(text[joint.end() :])[0],
                SHORT_TEST.match(text, joint.end()),
            )
            is_whole = is_number(text, start, joint.start()) or _QUOTED.fullmatch(
                text, start, joint.start()
            )
            if (
                _SHOWS_A_TEST.match(follows)
                or (test and self._has(test[1].strip()))
                or (is_whole and self._has(follows.rstrip(") ")))
            ):
                ends.append(joint.start())
        for at in range(start, len(text) * is_nested):
            depth += (text[at] == "(") - (text[at] == ")")
            if depth < 0:
                ends.append(at)
                depth = 0
        return sorted([*ends, len(text)])


def _holds(column: Column, sign: str, value: str) -> bool:
    """Whether a cell has the value just as it is written, quotes, stars and all."""
    wanted, cells = value.casefold(), map(str.casefold, column.distinct[1])
    return any(wanted in cell for cell in cells) if sign == "~" else wanted in cells


def _spelt_out(name: Token, sign: str, value: str, is_prefix: bool) -> list[Token]:
    def marks(*kinds: str) -> list[Token]:
        return [Token(kind, kind, name.at) for kind in kinds]

    text = Token("text", f'"{value[:-1] if is_prefix else value}"', name.at)
    if sign != "~" and not is_prefix:
        return [name, *marks("!=" if sign == "!=" else "=="), text]
    function = Token("word", "startswith" if is_prefix else "contains", name.at)
    call = [function, *marks("("), name, *marks(","), text, *marks(")")]
    true = Token("word", "true", name.at)
    if not value:  # Every cell contains the empty text.
        return [*marks("("), *call, *marks("or"), true, *marks(")")]
    return [*call, *marks("!="), true] if sign == "!=" else call
