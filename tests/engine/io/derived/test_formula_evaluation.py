import math
import operator
import random
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from river_explorer.engine.core.formulas.evaluation import Evaluation
from river_explorer.engine.core.formulas.syntax import FormulaError, parse
from river_explorer.engine.io.formats.table import Table
from river_explorer.engine.io.study.study import Source


def evaluator(**columns):
    table = Table(Source(Path("t.csv")), pd.DataFrame(columns))
    cells = {name: table.column(name) for name in columns}

    def evaluate(expression):
        values = Evaluation(len(table.frame), cells.__getitem__).result(parse(expression))
        return [None if value != value or value == "" else value for value in values.tolist()]

    return evaluate


def strict(function):
    """Unknown if any argument is, or if Python has no real and finite answer."""

    def apply(*args):
        try:
            value = None if None in args else float(function(*args))
        except (ArithmeticError, ValueError, TypeError):
            return None
        return value if value is not None and math.isfinite(value) else None

    return apply


def both(a, b):
    return 0.0 if 0 in (a, b) else None if None in (a, b) else 1.0


def either(a, b):
    return 1.0 if a or b else None if None in (a, b) else 0.0


def choose(condition, yes, no):
    return None if condition is None else yes if condition else no


less, equal = strict(operator.lt), strict(operator.eq)
FORMS = {
    "({} + {})": strict(operator.add),
    "({} - {})": strict(operator.sub),
    "({} * {})": strict(operator.mul),
    "({} / {})": strict(operator.truediv),
    "(({}) ^ 2)": strict(lambda a: a * a),
    "(-{})": strict(operator.neg),
    "({} < {})": less,
    "({} >= {})": strict(operator.ge),
    "({} = {})": equal,
    "({} != {})": strict(operator.ne),
    "({} < 1 <= {})": lambda a, b: both(less(a, 1), strict(operator.le)(1, b)),
    "({} in (2, {}))": lambda a, b: either(equal(a, 2), equal(a, b)),
    "({} and {})": both,
    "({} or {})": either,
    "(not {})": strict(operator.not_),
    "if({}, {}, {})": choose,
    "({} if {} else {})": lambda yes, condition, no: choose(condition, yes, no),
    "fill({}, {})": lambda a, b: b if a is None else a,
    "min({}, {})": strict(min),
    "max({}, {}, {})": strict(max),
    "abs({})": strict(abs),
    "round({})": strict(lambda a: Decimal(f"{a:.15g}").to_integral_value(ROUND_HALF_UP)),
    "clip({}, -1, 2)": strict(lambda a: min(max(a, -1), 2)),
    "sqrt({})": strict(math.sqrt),
    "log({})": strict(math.log),
    "exp({})": strict(math.exp),
    "isblank({})": lambda a: float(a is None),
}


def test_random_formulas_agree_with_plain_python_row_by_row():
    rng, rows = random.Random(14), 30
    pool = [None, 0.0, 1.0, 2.0, -3.0, 0.5, 2.5, 800.0]
    columns = {name: [rng.choice(pool) for _ in range(rows)] for name in "abc"}
    evaluate = evaluator(
        a=np.array(columns["a"], float),
        b=["NA" if value is None else f"${value:,}" for value in columns["b"]],
        c=["" if value is None else f"{value * 100:g}%" for value in columns["c"]],
    )

    def grown(depth):
        if not depth or rng.random() < 0.15:
            leaf = rng.choice([*"abcabc", "0", "2", "0.5"])
            return leaf, columns.get(leaf) or [float(leaf)] * rows
        form = rng.choice(list(FORMS))
        texts, values = zip(*(grown(depth - 1) for _ in range(form.count("{}"))), strict=True)
        return form.format(*texts), list(map(FORMS[form], *values))

    known = 0
    for _ in range(400):
        text, expected = grown(3)
        assert evaluate(text) == pytest.approx(expected), text
        known += sum(value is not None for value in expected)
    assert known > 400 * rows / 2


def test_the_order_of_operations_is_pythons():
    rng, evaluate = random.Random(1), evaluator(x=[1.0])
    for _ in range(300):
        terms = [rng.choice(["2", "3", "-2", "5", "-x", "2 ** -x", "-3 ** 2"]) for _ in range(5)]
        signs = [rng.choice(["+", "-", "*", "/", "<", ">=", "=="]) for _ in range(4)]
        text = " ".join(part for pair in zip(terms, [*signs, ""], strict=True) for part in pair)
        assert evaluate(text) == pytest.approx([float(eval(text, {"x": 1.0}))]), text
    assert evaluate("2 ** 3 ** 2") == [512]
    assert evaluate("not x > 2 and 0 or 0") == [0]
    assert evaluate("1 if x > 5 else 2 if x > 0 else 3") == [2]


def test_texts_truths_and_amounts():
    evaluate = evaluator(
        kind=["Dam", " weir", "Unknown", "", "None"],
        paved=["yes", "No", "", "Y", "no"],
        cost=["$1,200", "1.5M", "TBD", "3k", "0"],
        **{"road width": ["3 m", "4", "", "5 m", "6"]},
    )
    assert evaluate("kind == 'dam'") == [1, 0, None, None, 0]
    assert evaluate('kind not in ["dam", "WEIR"]') == [0, 0, None, None, 1]
    assert evaluate("kind = 'unknown'") == [0, 0, 1, 0, 0]
    assert evaluate("contains(kind, 'EI')") == [0, 1, None, None, 0]
    assert evaluate("fill(kind, 'other')") == ["Dam", "weir", "other", "other", "None"]
    assert evaluate("if(paved, 'hard', 'soft')") == ["hard", "soft", None, "hard", "soft"]
    assert evaluate("paved == 'no'") == [0, 1, None, 0, 1]
    assert evaluate("fill(cost, 50k)") == [1200, 1_500_000, 50_000, 3000, 0]
    assert evaluate("[road width] * `road width` * 50%") == [4.5, 8, None, 12.5, 18]
    assert evaluate("round(1.005, 2) + log(1000, 10)")[0] == 4.01


@pytest.mark.parametrize(
    ("text", "at", "cause"),
    [
        ("x +", 3, "it ends where a column"),
        ("road width * 2", 5, "as [road width]"),
        ("sqr(x)", 0, "Is it sqrt?"),
        ("clip(x, 1)", 0, "takes 3 arguments, not 2"),
        ("fill(x, 50,000)", 8, "without commas"),
        ("x * 0,5", 5, "decimal point"),
        ("x == 'a", 5, "never closed"),
        ("x * 'a'", 4, "is text"),
        ("x == blank", 5, "isblank"),
        ("x ** 999", 5, "at most 100"),
        ("x.real", 1, "no meaning"),
        ("__import__('os')", 0, "no function"),
        ("(" * 500 + "x" + ")" * 500, 100, "steps deep"),
        ("-" * 500 + "x", 100, "steps deep"),
        ("x" + "+x" * 200, 199, "steps deep"),
        ("x" * 3000, 2000, "characters long"),
        ("0 < (0 < x < 1) < 1", 16, "another chain"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_formula_is_refused_at_its_place(text, at, cause):
    with pytest.raises(FormulaError) as refusal:
        evaluator(x=[1.0])(text)
    assert (refusal.value.at, cause in refusal.value.cause) == (at, True)


def test_towers_of_powers_and_long_chains_end_at_once():
    evaluate = evaluator(x=[9.0])
    assert evaluate("x ** x ** x ** x") == [None]
    assert evaluate(" < ".join(map(str, range(60)))) == [1]
    assert evaluate("fill(" * 90 + "x" + ", 1)" * 90) == [9]
