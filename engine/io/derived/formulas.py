"""Giving a formula's column to the table that it is for, and saying what came of it."""

import re
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from ...core.cells.column import Column
from ...core.cells.units import currencies, header_of, one_sign
from ...core.errors import InputError, counted, quoted
from ...core.formulas.evaluation import TRUTHS, Evaluation, tested_for_codes
from ...core.formulas.syntax import FormulaError, Node, parse
from ...core.remedies import Remedy
from ...runtime.stopping import checkpoint
from ..formats.table import Table
from ..log import ImportLog, rows_named
from ..study.study import Study
from ..tables.columns import PASSABILITY_FORMS
from ..tables.numbers import check_mark
from ..tables.roles import ROLES_IN, SPECIES_ROLES
from ..tables.values import refuse_words
from .lengths import length_unit
from .misspellings import likely_column
from .targets import Remark, Target, free_name, uses_of, word_for

_CONTEXT = 25


@dataclass(frozen=True)
class Formula:
    name: str
    expression: str
    tree: Node
    table: str
    """The table that it was said to be for, if any."""

    def refusal(self, cause: str, at: int) -> InputError:
        return _refusal(self.name, self.expression, FormulaError(cause, at))


class Result(NamedTuple):
    target: Target
    values: "pd.Series[Any]"
    remark: Remark


def name_and_table(given: str) -> tuple[str, str]:
    """From NAME or TABLE.NAME."""
    table, dot, name = given.partition(".")
    return (name, table) if dot and name and table in ("lines", *ROLES_IN) else (given, "")


def overruled_roles(study: Study) -> set[str]:
    names = {name_and_table(given)[0] for given in study.formulas}
    return names | set(PASSABILITY_FORMS if names & set(PASSABILITY_FORMS) else ())


def formula_from(given: str, expression: str) -> Formula:
    name, table = name_and_table(given)
    try:
        return Formula(name, expression, parse(expression), table)
    except FormulaError as fault:
        raise _refusal(name, expression, fault) from None


def homes_of(formula: Formula, targets: list[Target]) -> list[Target]:
    """The tables that have its columns, among those that have its role if it is one."""
    name, (base, _, species) = formula.name, formula.name.partition(":")
    if species and base in SPECIES_ROLES and not any(species in t.study.species for t in targets):
        raise InputError(
            f'The formula for "{name}" names a species that is not listed.',
            Remedy("Add it", "species", (species,), ""),
        )
    if formula.table:
        allowed = [target for target in targets if target.is_called(formula.table)]
    else:
        allowed = [target for target in targets if name in target.roles] or targets
    if not allowed:
        raise InputError(f"The formula for {name} is for {formula.table}, and there are none.")
    homes = [target for target in allowed if not _lacking(formula, target)]
    if not homes:
        raise _no_such_column(formula, allowed, targets)
    names = [node.value for node in formula.tree.columns()]
    # A culvert's own gradient comes before the one that its stream could be given.
    homes = [home for home in homes if not any(map(home.must_measure, names))] or homes
    if len(uses := [word_for(use) for use in uses_of(homes)]) > 1:
        raise InputError(
            f"The formula for {name} could be for the {' or the '.join(uses)}.",
            *(
                Remedy(f"Give it to the {use}", "formula", (f"{use}.{name}",), formula.expression)
                for use in uses
            ),
        )
    for other in allowed:
        if other.use == homes[0].use and other not in homes:
            other.passed_over.append(partial(_report_passed_over, formula, other))
    return homes


def compute(formula: Formula, target: Target) -> Result:
    """Add the formula's column to the table, in its role if it has one."""
    checkpoint()
    column = cache(lambda name: target.cells(target.spelt(name) or name))
    evaluation = Evaluation(len(target.index), column)
    try:
        values = evaluation.result(formula.tree)
    except FormulaError as fault:
        raise formula.refusal(fault.cause, fault.at) from None
    dtype = "str" if values.dtype == object else "Int64" if formula.tree.op in TRUTHS else float
    result = pd.Series(values, target.index).astype(dtype)
    name, is_role = formula.name, formula.name in target.roles
    target.inputs |= {column(node.value).name for node in formula.tree.columns()}
    unit = length_unit(formula.tree, target)
    # The readers of roles take a column's unit and currency from its name.
    label = _currency(formula, evaluation) if name == "cost" else ""
    label = unit if name.partition(":")[0] == "habitat" else label
    heading = f"{name} ({label})" if label and is_role else name
    _set_aside(target, {name.casefold(), heading.casefold()})
    rivals = PASSABILITY_FORMS if name in PASSABILITY_FORMS else ()
    roles = {**dict.fromkeys(rivals, ()), name: (heading,)} if is_role else {}
    target.add({heading: result}, roles)
    target.computed[name], target.length_units[heading] = heading, unit
    target.remarks.append(partial(_report, formula, target, evaluation, result))
    return Result(target, result, target.remarks[-1])


def _set_aside(target: Target, names: set[str]) -> None:
    """A column that a formula replaces is kept under another name."""
    for name in [name for name in target.columns if name.casefold() in names]:
        frame = target.table.frame
        kept = free_name(f"original_{name}", frame.columns)
        target.table = replace(target.table, frame=frame.rename(columns={name: kept}))
        target.added.add(kept)
        target.replaced.add(name)
        target.inputs = target.inputs - {name} | {kept}
        said = f'{target.table.name}: a formula replaces "{name}", which is kept as "{kept}".'
        target.remarks.append(partial(_note, said))


def _note(message: str, _: "pd.Index[int]", log: ImportLog) -> None:
    log.note("reading", message)


def _currency(formula: Formula, evaluation: Evaluation) -> str:
    signs = {sign for each in evaluation.as_numbers for sign in each.currency_signs}
    if len(currencies(signs)) > 1 and any(
        len(currencies(set(each.currency_signs))) > 1 for each in evaluation.as_numbers
    ):
        raise formula.refusal(f"a column mixes {quoted(sorted(signs))}. Convert them to one.", 0)
    return one_sign(signs)


def _lacking(formula: Formula, target: Target) -> list[Node]:
    return [node for node in formula.tree.columns() if not target.spelt(node.value)]


def _no_such_column(formula: Formula, allowed: list[Target], targets: list[Target]) -> InputError:
    def distance(target: Target) -> tuple[int, int]:
        lacking = _lacking(formula, target)
        return len(lacking), sum(not likely_column(target.names, each.value) for each in lacking)

    nearest = min(allowed, key=distance)
    node = _lacking(formula, nearest)[0]
    cause = f'{nearest.table.name} has no column "{node.value}".'
    if having := [target.table.name for target in targets if target.spelt(node.value)]:
        cause += f" {having[0]} has, but this formula is for the {word_for(nearest.use)}."
    elif why := nearest.why_lacking(node.value):
        cause += f" {why}"
    elif likely := likely_column(nearest.names, node.value):
        cause += f" Is it {likely if likely.isidentifier() else f'[{likely}]'}?"
    else:
        cause += f" Text goes in quotes. The columns are {quoted(nearest.names)}."
    return formula.refusal(cause, node.at)


def _refusal(name: str, expression: str, fault: FormulaError) -> InputError:
    near = re.sub(r"\s+", " ", expression[fault.at : fault.at + _CONTEXT])
    more = "…" * (len(expression) > fault.at + _CONTEXT)
    where = f", at character {fault.at + 1} ({near}{more})" if near else ""
    return InputError(f"The formula for {name}{where}: {fault.cause}")


def _report_passed_over(formula: Formula, target: Target, _: Any, log: ImportLog) -> None:
    lacking = quoted(dict.fromkeys(node.value for node in _lacking(formula, target)))
    message = f"{target.table.name} has no {lacking}, so the formula for {formula.name} skips it."
    log.note("formula_fault", message, share=None if formula.name in target.roles else 0)


def _report(
    formula: Formula,
    target: Target,
    evaluation: Evaluation,
    result: "pd.Series[Any]",
    rows: "pd.Index[int]",
    log: ImportLog,
) -> None:
    checkpoint()
    table, index, counts = target.table, result.index, result.index.isin(rows)
    log.assume(f"In {table.name}, {formula.name} = {formula.expression}.")
    for cells, live in evaluation.as_numbers.items():
        _check_numbers(formula, table, cells, live & counts, log)
    for cells, text in evaluation.absent:
        seen = quoted(filter(None, dict.fromkeys(cells.texts)), 8)
        message = f'The formula for {formula.name} looks for "{text}" in "{cells.name}"'
        log.note("formula_value", f"{message}, which has only {seen}.")
    is_blank = (result == "" if result.dtype == "str" else result.isna()).to_numpy(bool) & counts
    if is_blank.any():
        share, length = target.share_of(index[is_blank], rows)
        failed = {cause: (at & is_blank).sum() for cause, at in evaluation.undefined.items()}
        causes = "".join(f" In {n:,} it meets {cause}." for cause, n in failed.items() if n)
        log.note(
            "formula_blank",
            f"The formula for {formula.name} is blank in {is_blank.sum():,} of "
            f"{counted(len(rows), 'row')} of {table.name}{length} "
            f"({rows_named(table, index[is_blank])}).{causes} fill(…, 0) gives blanks a value.",
            share=share if formula.name in target.roles else 0,
        )


def _check_numbers(
    formula: Formula, table: Table, cells: Column, live: Any, log: ImportLog
) -> None:
    name, is_word = cells.name, cells.is_word
    check_mark(table, cells, log)
    if cells.written.is_doubtful.any():
        log.faults.raise_any()
    words = pd.Series(cells.texts[is_word & live], table.frame.index[is_word & live])
    why = f"is not a plain number, which the formula for {formula.name} needs."
    refuse_words(table, name, log, words, why)
    said = f'The formula for {formula.name} takes "{name}" as it is written'
    if (scale := header_of(name, "money" if "cost" in name.casefold() else "").scale) != 1:
        log.note("formula_scale", f"{said}, and does not multiply it by {scale:,.0f}.")
    if name.casefold() in {node.value.casefold() for node in tested_for_codes(formula.tree)}:
        return
    if (is_code := cells.is_no_data & live).any():
        log.assume(f'In "{name}", {quoted(pd.unique(cells.texts[is_code]), 3)} is read as no data.')
    below = cells.amounts[cells.may_be_code & live & (cells.amounts < 0)]
    if count := len(below):
        log.note(
            "formula_no_data",
            f"{said}, with {below[0]:g} in {counted(count, 'row')}. If that means unknown, write "
            f"if([{name}] < 0, blank, [{name}]).",
            share=count / len(live),
        )
