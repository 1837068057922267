"""Bringing a column's amounts to one unit, scale and currency."""

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.units import SCALE_NAMES, Header, Unit, header_of, scaled, unit_named
from ...core.errors import counted, quoted
from ...core.remedies import Remedy, change_setting, name_column
from ...runtime.arrays import Floats
from ..formats.table import Table
from ..log import ImportLog, rows_named
from .numbers import Numbers
from .roles import MEASURES


def in_one_unit(table: Table, column: str, numbers: Numbers, log: ImportLog, unit: str) -> Floats:
    """With no `unit`, a habitat keeps the first unit that the study's files give it."""
    role, target = log.role_of(table, column), unit_named(unit)
    base = role.partition(":")[0]
    if base == "delay":  # It is added to the roads' times.
        target = target or unit_named(log.settings.time_unit)
    measure = target.measure if target else MEASURES.get(base, "")
    header = header_of(column, measure)
    own = _own_units(table, column, numbers.suffixes, measure, log)
    _check_header(table, column, header, target, log)
    default = header.unit or target
    if base == "habitat" and not target:
        default = default or unit_named(log.settings.habitat_unit)
        named = header.unit or next((each.unit for each in own.values() if each.unit), None)
        if named and role not in log.habitat_units:
            log.habitat_units[role] = default or named
            _doubt_habitat_units(log)
        target = log.habitat_units[role] if named else None
    factors = np.full(len(numbers.values), header.scale)
    units = np.full(len(factors), "", dtype=object)
    for suffix, each in own.items():
        at = table.frame.index.get_indexer(numbers.suffixes.index[numbers.suffixes == suffix])
        factors[at], units[at] = each.scale, each.unit.name if each.unit else ""
        if each.scale != 1:
            log.assume(f'In "{column}", "{suffix}" after a number is {SCALE_NAMES[each.scale]}.')
    if header.scale != 1:
        log.assume(f'"{column}" is in {SCALE_NAMES[header.scale]}, and is multiplied out.')
    if own and not default and ((units == "") & (numbers.values > 0)).any():
        target = None
    for name in sorted(set(units) if own else {""}):
        rows = (units == name) & ~np.isnan(numbers.values)
        given = unit_named(name) or default
        if not given or given == target or not rows.any() or not (target or name):
            continue
        if target and given.measure == target.measure:
            factors[rows] *= given.size / target.size
            log.assume(f'"{column}": {given.name} are converted to {target.name}.')
        elif target or given != default:
            _refuse_unit(table, column, table.frame.index[rows], given, target, log)
    if base == "cost":
        _doubt_unknown_costs(table, numbers.cells, log)
    if base in ("cost", "habitat"):
        _doubt_nines(table, column, numbers, log)
    return scaled(numbers.values, factors)


def habitat_unit(log: ImportLog) -> str:
    """The unit that the habitat columns read so far agree on, if any."""
    names = {unit.name for unit in log.habitat_units.values()}
    return names.pop() if len(names) == 1 else ""


def _doubt_habitat_units(log: ImportLog) -> None:
    """The setting is a label, and species are added up, so neither may hide another unit."""
    names = sorted({unit.name for unit in log.habitat_units.values()})
    label = unit_named(log.settings.habitat_unit)
    if len(names) > 1:
        message = f"The species' habitats are in {quoted(names)}, and are added as they are."
        log.note("habitat_units", f"{message} Their weights must make up for that.")
    elif names and label and label.name != names[0]:
        log.note(
            "habitat_label",
            f"The habitat is in {names[0]}, but is labelled {label.name}. It is not converted.",
            change_setting("Label it as it is", "habitat_unit", names[0]),
        )


def _own_units(
    table: Table, column: str, suffixes: "pd.Series[str]", measure: str, log: ImportLog
) -> dict[str, Header]:
    """What each of the words that follow numbers means."""
    own = {}
    for suffix in suffixes.unique():
        read = header_of("bn" if measure == "money" and suffix in ("b", "B") else suffix, measure)
        # Where either could be meant, M may be millions or metres.
        if read.stem or not (read.unit or read.scale != 1) or (suffix == "M" and not measure):
            rows = suffixes.index[suffixes == suffix]
            cell = str(table.frame[column][rows[0]]).strip()
            log.fault_in_rows(table, rows, column, f'"{cell}" is not a number.')
        else:
            own[suffix] = read
    return own


def _check_header(
    table: Table, column: str, header: Header, target: Unit | None, log: ImportLog
) -> None:
    role = log.role_of(table, column)
    other = header_of(column).unit
    if header.is_rate and role.partition(":")[0] in ("cost", "habitat"):
        log.note(
            "rate",
            f'{table.name}: "{column}" sounds like a rate, but is read as the whole {role}.',
            name_column("Name the column that has the whole", role, file=table.name),
        )
    elif target and other and not header.unit and other.measure != target.measure:
        message = f'"{column}" is in {other.name}, which cannot be turned into {target.name}.'
        log.faults.add(table.name, message)


def _refuse_unit(
    table: Table, column: str, rows: "pd.Index[int]", given: Unit, to: Unit | None, log: ImportLog
) -> None:
    remedies: list[Remedy] = []
    if to:
        why = f"which cannot be turned into {to.name}, as the other amounts are."
    else:
        why = "but other cells have no unit. Put their unit in the column's name."
        if log.role_of(table, column).startswith("habitat"):
            remedies.append(change_setting("Or give it", "habitat_unit"))
    cell = str(table.frame[column][rows[0]]).strip()
    log.fault_in_rows(table, rows, column, f'"{cell}" is in {given.name}, {why}', *remedies)


def _doubt_unknown_costs(table: Table, cells: Column, log: ImportLog) -> None:
    if (is_unknown := cells.is_unknown).any():
        words = pd.Series(cells.texts, table.frame.index)[is_unknown]
        log.note(
            "unknown_costs",
            f"{table.name} has {counted(len(words), 'cost')} given as {quoted(words.unique(), 3)} "
            f"({rows_named(table, words.index)}). No plan takes what has no cost, so give an "
            "estimate for any that could be chosen.",
        )


def _doubt_nines(table: Table, column: str, numbers: Numbers, log: ImportLog) -> None:
    """A row of nines, far above all the other amounts, is how many databases say "unknown"."""
    values = numbers.values
    is_nines = numbers.cells.may_be_code & (values > 0)
    if is_nines.any():
        log.note(
            "nines",
            f'{table.name}: "{column}" has {values[is_nines].max():.0f} '
            f"({rows_named(table, table.frame.index[is_nines])}), which looks like a code for "
            "unknown but is read as that amount. If it is a code, leave the cell empty.",
        )
