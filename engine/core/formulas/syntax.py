"""A formula's text to a checked syntax tree."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple

from ..errors import counted

LONGEST = 2_000
DEEPEST = 100
LARGEST_POWER = 100
FUNCTIONS = {
    "if": (3, 3),
    "fill": (2, 20),
    "min": (2, 20),
    "max": (2, 20),
    "abs": (1, 1),
    "round": (1, 2),
    "clip": (3, 3),
    "sqrt": (1, 1),
    "log": (1, 2),
    "exp": (1, 1),
    "isblank": (1, 1),
    "contains": (2, 2),
    "startswith": (2, 2),
}
"""The fewest and the most arguments of each."""
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
KEYWORDS = frozenset({"and", "or", "not", "in", "if", "else"})

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[%kM]?(?!\w))
    |(?P<text>"[^"]*"|'[^']*'|“[^”]*”)
    |(?P<column>`[^`]+`|\[[^\[\]]+\])
    |(?P<word>\w+(?::\w+)?)
    |(?P<sign>\*\*|[<>=!]=|<>|[-+*/^<>=(),\[\]×÷−≤≥≠])""",
    re.VERBOSE,
)
_SPELLINGS = {"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "^": "**"}
_SPELLINGS |= {"×": "*", "÷": "/", "−": "-"}
_CONSTANTS = {"true": 1.0, "false": 0.0, "blank": math.nan}
_SCALES = {"%": "e-2", "k": "e3", "M": "e6"}
_CHOICE, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_BINDING = {"if": _CHOICE, "or": _OR, "and": _AND, "+": _SUM, "-": _SUM, "**": _POWER}
_BINDING |= {"*": _PRODUCT, "/": _PRODUCT, **dict.fromkeys((*COMPARISONS, "in", "not"), _COMPARE)}
_HINTS = {
    **dict.fromkeys("\"'“`[", "It is never closed."),
    **dict.fromkeys("&|!", "Write and, or, not."),
    **dict.fromkeys("$€£", "Write amounts without a currency."),
    ";": "Put commas between arguments.",
    ".": "Put a column's name in square brackets if it has marks in it.",
}


class FormulaError(Exception):
    """What is wrong with a formula, and at which character, counting from 0."""

    def __init__(self, cause: str, at: int) -> None:
        super().__init__(cause, at)
        self.cause, self.at = cause, at


@dataclass(frozen=True)
class Node:
    op: str
    """"number", "text", "column", an operator or a function."""
    at: int
    args: tuple["Node", ...] = ()
    value: Any = None
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((arg.depth for arg in self.args), default=0))
        _check_depth(self.depth, self.at)

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def columns(self) -> list["Node"]:
        return [node for node in self.walk() if node.op == "column"]


class Token(NamedTuple):
    kind: str
    """"number", "text", "column", "word", "end", or the keyword or sign itself."""
    text: str
    at: int


Shorthand = Callable[[int, bool], tuple[list[Token], int] | None]
"""Given where a test may start, and whether that is in brackets: its tokens and their end."""


def parse(expression: str, shorthand: Shorthand | None = None) -> Node:
    """Raises FormulaError for anything but a whole formula within the limits."""
    if len(expression) > LONGEST:
        raise FormulaError(f"it is over {LONGEST:,} characters long. Split it up.", LONGEST)
    parser = _Parser(_tokens(expression, shorthand))
    tree = parser.expression()
    parser.expect("end")
    return tree


def _check_depth(depth: int, at: int) -> None:
    if depth > DEEPEST:
        raise FormulaError(f"it is over {DEEPEST} steps deep. Split it up.", at)


def _tokens(expression: str, shorthand: Shorthand | None) -> list[Token]:
    tokens: list[Token] = []
    brackets: list[bool] = []  # For each that is open: whether it groups tests, unlike a call's.
    at = 0
    while at < len(expression):
        if expression[at].isspace():
            at += 1
            continue
        starts_test = all(brackets) and (not tokens or tokens[-1].kind in ("and", "or", "not", "("))
        if shorthand and starts_test and (short := shorthand(at, bool(brackets))):
            tokens, at = tokens + short[0], short[1]
            continue
        match = _TOKEN.match(expression, at)
        if not match:
            mark = expression[at]
            raise FormulaError(f"{mark} has no meaning here. {_HINTS.get(mark, '')}".strip(), at)
        kind, text = str(match.lastgroup), match[0]
        if text[0] == "[" and tokens and tokens[-1].kind == "in":
            kind = text = "["
        elif kind == "sign" or text.lower() in KEYWORDS:
            kind = _SPELLINGS.get(text, text.lower())
        if kind in ("(", ")"):
            brackets = [*brackets, starts_test] if kind == "(" else brackets[:-1]
        tokens.append(Token(kind, text, at))
        at += len(text)
    return [*tokens, Token("end", "", at)]


class _Parser:
    """Precedence climbing, with Python's order of operations."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._next, self._depth = tokens, 0, 0

    def expression(self, above: int = 0) -> Node:
        self._depth += 1
        _check_depth(self._depth, self._peek().at)
        left = self._operand()
        while (binding := _BINDING.get(self._peek().kind, 0)) > above:
            left = self._comparisons(left) if binding == _COMPARE else self._infix(left, binding)
        self._depth -= 1
        return left

    def expect(self, kind: str) -> None:
        token, before = self._peek(), self._tokens[self._next - 1]
        if self._takes(kind):
            return
        wanted = "the end" if kind == "end" else f'"{kind}"'
        found = "it ends" if token.kind == "end" else f'"{token.text}" stands'
        hint = ""
        if before.kind == "word" and token.kind in ("word", "number"):
            hint = f" Write a name with spaces as [{before.text} {token.text}]."
        elif before.kind == "number" and token.kind == ",":
            hint = " Write numbers with a decimal point, and without commas."
        raise FormulaError(f"{found} where an operator or {wanted} should be.{hint}", token.at)

    def _peek(self) -> Token:
        return self._tokens[min(self._next, len(self._tokens) - 1)]

    def _take(self) -> Token:
        token = self._peek()
        self._next += 1
        return token

    def _takes(self, kind: str) -> bool:
        return self._peek().kind == kind and bool(self._take())

    def _infix(self, left: Node, binding: int) -> Node:
        op, _, at = self._take()
        if op == "if":
            condition = self.expression(_CHOICE)
            self.expect("else")
            return Node("if", at, (condition, left, self.expression()))
        right = self.expression(_SIGN if op == "**" else binding)
        if op == "**" and right.op == "number" and abs(right.value) > LARGEST_POWER:
            raise FormulaError(f"a power may be at most {LARGEST_POWER}.", right.at)
        return Node(op, at, (left, right))

    def _comparisons(self, left: Node) -> Node:
        """A chain such as 0 < x <= 5 holds if each link does."""
        chain, first = None, left
        while _BINDING.get(self._peek().kind) == _COMPARE:
            op, _, at = self._take()
            if op == "not":
                self.expect("in")
            if chain and (op not in COMPARISONS or chain.op in ("in", "not")):
                raise FormulaError('"in" cannot be part of a chain. Use "and".', at)
            if op in COMPARISONS:
                link = Node(op, at, (left, left := self.expression(_COMPARE)))
            else:
                link = Node("in", at, (first, *self._list()))
                link = Node("not", at, (link,)) if op == "not" else link
            # Links share their operands, so chains within chains would double the work each time.
            if chain and any(node.value == "chain" for node in link.args[0].walk() if node.args):
                raise FormulaError('a chain cannot hold another chain. Use "and".', at)
            chain = Node("and", at, (chain, link), "chain") if chain else link
        return chain or left

    def _list(self) -> tuple[Node, ...]:
        token = self._take()
        if token.kind not in ("(", "["):
            raise FormulaError('"in" takes a list, as in ("dam", "weir").', token.at)
        return self._items(")" if token.kind == "(" else "]")

    def _items(self, closing: str) -> tuple[Node, ...]:
        items = [self.expression()]
        while self._takes(",") and self._peek().kind != closing:
            previous, token = self._tokens[self._next - 2], self._peek()
            is_tight = (
                previous.kind == "number" and token.at == previous.at + len(previous.text) + 1
            )
            if is_tight and re.match(r"0\d\d", token.text):
                raise FormulaError("write thousands without commas, as 50000 or 50k.", previous.at)
            items.append(self.expression())
        self.expect(closing)
        return tuple(items)

    def _operand(self) -> Node:
        kind, text, at = self._take()
        if kind in ("word", "if") and self._takes("("):
            return self._call(text.lower(), at)
        match kind:
            case "number":
                return Node("number", at, value=_number(text, at))
            case "text" | "column":
                return Node(kind, at, value=text[1:-1])
            case "word" if text.lower() in _CONSTANTS:
                return Node("number", at, value=_CONSTANTS[text.lower()])
            case "word":
                return Node("column", at, value=text)
            case "not":
                return Node("not", at, (self.expression(_NOT),))
            case "-" | "+":
                inner = self.expression(_SIGN)
                if inner.op == "number":
                    return Node("number", at, value=-inner.value if kind == "-" else inner.value)
                return Node(kind, at, (Node("number", at, value=0.0), inner))
            case "(":
                inner = self.expression()
                self.expect(")")
                return inner
        found = "it ends" if kind == "end" else f'"{text}" stands'
        hint = f" If that is a column, write [{text}]." * (kind in KEYWORDS)
        raise FormulaError(f"{found} where a column or a value should be.{hint}", at)

    def _call(self, name: str, at: int) -> Node:
        if name not in FUNCTIONS:
            likely = get_close_matches(name, FUNCTIONS, 1)
            hint = f"Is it {likely[0]}?" if likely else f"There are {', '.join(FUNCTIONS)}."
            raise FormulaError(f'there is no function "{name}". {hint}', at)
        args, (fewest, most) = self._items(")"), FUNCTIONS[name]
        if not fewest <= len(args) <= most:
            takes = f"{fewest} to " * (fewest != most) + counted(most, "argument")
            raise FormulaError(f"{name} takes {takes}, not {len(args)}.", at)
        return Node(name, at, args)


def _number(text: str, at: int) -> float:
    scale = _SCALES.get(text[-1], "")
    if scale and "e" in text.lower():
        raise FormulaError(f'"{text}" is not a number.', at)
    value = float(text[:-1] + scale if scale else text)
    if math.isinf(value):
        raise FormulaError(f"{text} is too large.", at)
    return value
