"""Working out a formula over whole columns. NaN is unknown, and truths are 1 and 0."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ...runtime.arrays import Flags, Floats, Texts
from ..cells.column import Column
from ..cells.texts import BLANK_TEXTS, blank_texts, folded, texts_of
from .syntax import COMPARISONS, FormulaError, Node

TRUTHS = (*COMPARISONS, "and", "or", "not", "in", "isblank", "contains", "startswith")
"""The operations whose result is 1 or 0."""
_MOST_DIGITS = 15


def _round(values: Floats, digits: Floats | float = 0.0) -> Floats:
    """Halves go away from zero, as in a spreadsheet."""
    scale = 10.0 ** np.clip(np.trunc(digits), -_MOST_DIGITS, _MOST_DIGITS)
    size = np.abs(values) * scale
    rounded = np.sign(values) * np.floor(size + 0.5 + 2 * np.spacing(size)) / scale
    return np.where(size > 1e14, values, rounded)


def _log(values: Floats, base: Floats | None = None) -> Floats:
    if base is None:
        return np.log(values)
    general = np.log(values) / np.log(np.where(base > 0, base, np.nan))
    return np.where(base == 10, np.log10(values), general)


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": lambda values: values == 0,
    "min": lambda *each: reduce(np.minimum, each),
    "max": lambda *each: reduce(np.maximum, each),
    "abs": np.abs,
    "round": _round,
    "clip": lambda values, low, high: np.minimum(np.maximum(values, low), high),
    "sqrt": np.sqrt,
    "log": _log,
    "exp": np.exp,
}
_UNDEFINED = {
    "/": "a division by zero",
    "log": "the log of zero or less",
    "sqrt": "the root of a negative number",
    "**": "a power that is too large or not real",
}


def tested_for_codes(tree: Node) -> list[Node]:
    """The columns in tests such as x < 0 and x == -9999. Anywhere else, no data is a blank."""
    tested = []
    for node in tree.walk():
        numbers = [arg.value for arg in node.args if arg.op == "number"]
        is_bounded = node.op in ("<", "<=", ">", ">=", "max", "clip") and 0 in numbers
        if is_bounded or (node.op in (*COMPARISONS, "in") and min(numbers, default=0) < 0):
            tested += [arg for arg in node.args if arg.op == "column"]
    return tested


@dataclass
class Evaluation:
    """One formula on one table. `live` marks the rows whose result depends on a node."""

    rows: int
    column: Callable[[str], Column]
    undefined: dict[str, Flags] = field(default_factory=dict)
    """By cause, the rows where an operation had no result."""
    as_numbers: dict[Column, Flags] = field(default_factory=dict)
    """The columns that were read as numbers, and in which rows."""
    absent: list[tuple[Column, str]] = field(default_factory=list)
    """The texts that were looked for in a column which never has them."""
    _testing: set[int] = field(default_factory=set)

    def result(self, node: Node) -> Floats | Texts:
        live, self._testing = np.ones(self.rows, bool), set(map(id, tested_for_codes(node)))
        with np.errstate(all="ignore"):
            return self._texts(node, live) if self._is_text(node) else self._numbers(node, live)

    def _is_text(self, node: Node) -> bool:
        if node.op == "column":
            return not self.column(node.value).is_numeric
        if node.op in ("if", "fill"):
            choices = node.args[node.op == "if" :]
            is_number = (each.op == "number" and each.value == each.value for each in choices)
            return not any(is_number) and any(map(self._is_text, choices))
        return node.op == "text"

    def _numbers(self, node: Node, live: Flags) -> Floats:
        match node.op:
            case "number":
                return np.full(self.rows, node.value)
            case "text":
                raise FormulaError(
                    f'"{node.value}" is text, where a number is needed. If it is a column, write '
                    f"[{node.value}].",
                    node.at,
                )
            case "column":
                cells = self.column(node.value)
                self.as_numbers[cells] = self.as_numbers.get(cells, False) | live
                return cells.amounts_and_codes if id(node) in self._testing else cells.amounts
            case "if" | "fill":
                return self._chosen(node, live, self._numbers, np.nan)
            case "and" | "or":
                return self._logic(node, live)
            case "==" | "in":
                return self._among(node.args[0], node.args[1:], live)
            case "!=":
                return 1 - self._among(node.args[0], node.args[1:], live)
            case "isblank":
                return self._is_blank(node.args[0], live).astype(float)
            case "contains":
                whole, part = (folded(self._texts(arg, live)) for arg in node.args)
                found = np.fromiter(map(operator.contains, whole, part), float, self.rows)
                return np.where(blank_texts(whole) & (found == 0) | (part == ""), np.nan, found)
            case "startswith":
                return self._starts_with(node.args[0], node.args[1], live)
        return self._arithmetic(node, live)

    def _starts_with(self, node: Node, start: Node, live: Flags) -> Floats:
        texts = self.column(node.value).labels if node.op == "column" else self._texts(node, live)
        whole, part = folded(texts), folded(self._texts(start, live))
        if start.op == "text":  # Its last space counts, or "Mill " would start Millbrook.
            part = np.full(self.rows, start.value.casefold(), object)
        found = np.fromiter(map(str.startswith, whole, part), bool, self.rows) & (whole != "")
        return np.where(blank_texts(whole) & ~found, np.nan, found)

    def _arithmetic(self, node: Node, live: Flags) -> Floats:
        args = [self._numbers(arg, live) for arg in node.args]
        is_known = ~np.isnan(args).any(axis=0)
        values = np.asarray(_ARITHMETIC[node.op](*args), float)
        if (failed := is_known & live & ~np.isfinite(values)).any():
            cause = _UNDEFINED.get(node.op, "a number that is too large")
            self.undefined[cause] = self.undefined.get(cause, False) | failed
        return np.where(is_known & np.isfinite(values), values, np.nan)

    def _texts(self, node: Node, live: Flags) -> Texts:
        if node.op == "text":
            return np.full(self.rows, node.value.strip(), object)
        if node.op == "column":
            return self.column(node.value).texts
        if node.op in ("if", "fill"):
            return self._chosen(node, live, self._texts, "")
        return texts_of(pd.Series(self._numbers(node, live)))

    def _chosen(self, node: Node, live: Flags, read: Callable[..., Any], blank: Any) -> Any:
        if node.op == "if":
            condition = self._numbers(node.args[0], live)
            yes, no = np.abs(condition) > 0, condition == 0
            first, second = read(node.args[1], live & yes), read(node.args[2], live & no)
            return np.where(yes, first, np.where(no, second, blank))
        values = read(node.args[0], live)
        for arg in node.args[1:]:
            is_blank = blank_texts(values) if blank == "" else np.isnan(values)
            values = np.where(is_blank, read(arg, live & is_blank), values)
        return values

    def _logic(self, node: Node, live: Flags) -> Floats:
        """One side can settle it alone: "false and unknown" is false."""
        settles = float(node.op == "or")
        left = np.sign(np.abs(self._numbers(node.args[0], live)))
        right = np.sign(np.abs(self._numbers(node.args[1], live & (left != settles))))
        otherwise = np.where(np.isnan(left + right), np.nan, 1 - settles)
        return np.where((left == settles) | (right == settles), settles, otherwise)

    def _among(self, node: Node, choices: tuple[Node, ...], live: Flags) -> Floats:
        tests = np.array([self._equal(node, choice, live) for choice in choices])
        return np.where((tests == 1).any(axis=0), 1.0, tests.sum(axis=0))

    def _equal(self, left: Node, right: Node, live: Flags) -> Floats:
        sides = (left, right)
        for side in sides:
            if side.op == "number" and np.isnan(side.value):
                raise FormulaError("nothing equals a blank. Test with isblank(...).", side.at)
        for column, text in (sides, sides[::-1]):
            if (column.op, text.op) == ("column", "text"):
                return self._has_text(self.column(column.value), text.value.strip())
        if not any(map(self._is_text, sides)):
            first, second = (self._numbers(side, live) for side in sides)
            return np.where(np.isnan(first) | np.isnan(second), np.nan, first == second)
        one, other = (folded(self._texts(side, live)) for side in sides)
        if any(
            side.op == "text" and side.value.strip().casefold() in BLANK_TEXTS for side in sides
        ):
            return np.asarray(one == other, float)
        return np.where(blank_texts(one) | blank_texts(other), np.nan, one == other)

    def _has_text(self, column: Column, text: str) -> Floats:
        same = column.is_written(text)
        if text.casefold() in BLANK_TEXTS:
            return same.astype(float)  # It asks for that very mark, such as "Unknown".
        if not same.any():
            self.absent.append((column, text))
        is_blank = column.is_missing if column.is_numeric else column.is_among(BLANK_TEXTS)
        return np.where(is_blank & ~same, np.nan, same)

    def _is_blank(self, node: Node, live: Flags) -> Flags:
        if node.op == "column" and (cells := self.column(node.value)).is_numeric:
            return cells.is_missing
        if self._is_text(node):
            return blank_texts(self._texts(node, live))
        return np.isnan(self._numbers(node, live))
