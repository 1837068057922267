"""Whether a formula gives a weighted length, and so has a unit."""

import re

from ...core.cells.units import header_of
from ...core.formulas.evaluation import TRUTHS
from ...core.formulas.syntax import Node
from .targets import LENGTHS, Target

_WEIGHT, _ANY, _OTHER = "weight", "any", "other"
"""A pure number; zero or blank, which suits any unit; and a unit that cannot be told."""
_SIZES = re.compile("width|wide|depth|area|breadth", re.IGNORECASE)
_CONVERSIONS = (0.6214, 1.6093, 1000, 0.001, 3280.84, 5280, 1609.34)


def length_unit(tree: Node, target: Target) -> str:
    """ "km" or "miles" for a line's length times pure numbers; otherwise ""."""
    unit = _unit(tree, target)
    return unit if unit in LENGTHS.values() else ""


def _unit(node: Node, target: Target) -> str:
    if node.op in TRUTHS:
        return _WEIGHT
    if node.op == "number":
        converts = any(abs(node.value / factor - 1) < 0.003 for factor in _CONVERSIONS)
        return _OTHER if converts else _WEIGHT if abs(node.value) > 0 else _ANY
    if node.op == "column":
        name = target.spelt(node.value) or ""
        named = header_of(name).unit
        if unit := target.length_units.get(name):
            return unit
        if named and named.name in LENGTHS.values() and "len" in name.casefold():
            return named.name
        return _OTHER if named or _SIZES.search(name) else _WEIGHT
    units = [_unit(arg, target) for arg in node.args[node.op == "if" :]]
    if node.op == "round":
        return units[0]
    if node.op == "*":
        sized = [unit for unit in units if unit != _WEIGHT]
        return _ANY if _ANY in sized else _OTHER if len(sized) > 1 else [*sized, _WEIGHT][0]
    if node.op == "/":
        # A size over a plain number, as in width / 10, is taken for a score.
        is_score = (
            units[0] == _OTHER and node.args[0].op == "column" and node.args[1].op == "number"
        )
        return _WEIGHT if is_score else units[0] if units[1] == _WEIGHT else _OTHER
    kinds = set(units) - {_ANY}
    if node.op in ("sqrt", "log", "exp", "**"):
        return _WEIGHT if kinds <= {_WEIGHT} else _OTHER
    return _OTHER if len(kinds) > 1 else [*kinds, _ANY][0]
