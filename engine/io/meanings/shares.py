"""Columns as passabilities and chances: shares, percentages, codes and words."""

import re
from dataclasses import replace

import numpy as np

from ...core.cells.spellings import UNKNOWN_WORDS
from ...core.remedies import Remedy, confirming, give_meaning, name_column
from ...runtime.arrays import Floats
from ..formats.table import Table
from ..log import ImportLog
from ..study.settings import PASSABILITY_WORDS
from ..tables.numbers import Numbers, read_numbers
from ..tables.roles import plain
from ..tables.values import DUST, refuse, refuse_words
from .aspects import PASSABILITY
from .facets import Facet, Told, ask_about, facet_of, is_blank, key_of, record, said_of

_LARGEST_CODE, _MOST_CODES = 9, 12
_BLOCKS = re.compile("impass|unpass|nonpass|block|obstruct|severity|^(?:is)?barrier(?:yn|flag)?$")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.([0-9]*[1-9]|0))?")


def read_passabilities(
    table: Table, column: str, log: ImportLog, role: str = "passability"
) -> Floats:
    """Shares from 0 to 1, and NaN where unknown. The user's words win over the source's.

    What a barrier passes today is asked about where it is unclear. What a fix leads to is refused.
    """
    numbers, use = read_numbers(table, column, log, small=True), log.uses.get(table.name)
    is_after = role.startswith("passability_after") or use == "actions"
    may_ask = use == "barriers" and not is_after
    facet = _facet_of_shares(table, column, log, numbers, is_after=is_after)
    meanings = facet.meanings if facet else np.full(len(table.frame), "", object)
    worded = meanings != ""
    numbers.values[worded] = np.nan
    if not is_after:
        _doubt_the_opposite(table, column, log, role, numbers.values)
    is_percent = _in_percent(column, role, numbers)
    if facet and may_ask and role != "impassability":
        is_percent = _is_percent(table, facet, numbers, role, log, is_named_so=is_percent)
    values = _shares(table, column, log, role, numbers, is_percent=is_percent)
    values = 1 - values if role == "impassability" else values
    values[worded] = [np.nan if each == "unknown" else float(each) for each in meanings[worded]]
    if facet:
        _say_what_words_mean(facet, log)
    if facet and may_ask:
        _record_and_ask(table, facet, values, log)
    else:
        odd = numbers.words.drop(table.frame.index[worded], errors="ignore")
        for word, cells in odd.groupby(odd.str.casefold(), sort=False):
            remedy = Remedy("Give the word a value", "word", (str(word),))
            message = f'"{cells.iloc[0]}" is not a passability.'
            log.fault_in_rows(table, cells.index, column, message, remedy)
    return values


def _say_what_words_mean(facet: Facet, log: ImportLog) -> None:
    for value, (meaning, basis) in zip(facet.values, facet.told, strict=True):
        if meaning and not is_blank(value):
            what = meaning if meaning == "unknown" else f"a passability of {meaning}"
            log.assume(f'The word "{key_of(value)}" is read as {what}.', basis)


def _record_and_ask(table: Table, facet: Facet, shares: Floats, log: ImportLog) -> None:
    """A number means itself, and −1 or −9999 unknown. Any other value is asked about."""
    is_code = table.column(facet.column, small=True).is_no_data
    told, first_rows = list(facet.told), np.unique(facet.of_row, return_index=True)[1]
    for at, share in enumerate(shares[first_rows].tolist()):
        is_unknown = is_code[first_rows[at]] or key_of(facet.values[at]) == "-1"
        if not told[at].meaning and (is_unknown or not np.isnan(share)):
            told[at] = Told("unknown" if np.isnan(share) else f"{share:.12g}", "declared")
    facet = replace(facet, told=told)
    record(table, PASSABILITY, facet, log, Told("unknown", "guessed"))
    if facet.unknown:
        ask_about(table, PASSABILITY, facet, "unknown", log)


def share_of_word(text: str, table: Table, log: ImportLog) -> str:
    """A word's passability as a meaning, or "" if it is no word that we know."""
    key = key_of(text)
    words = {**PASSABILITY_WORDS, **(table.profile.words if table.profile else {})}
    share = (words | dict(log.settings.words)).get(key)
    if share is None:
        return "unknown" * bool(UNKNOWN_WORDS.intersection(key.split()))
    return "unknown" if np.isnan(share) else f"{share:.12g}"


def _facet_of_shares(
    table: Table, column: str, log: ImportLog, numbers: Numbers, *, is_after: bool
) -> Facet | None:
    """None for a column of many numbers, which are read as they are."""
    said = said_of(table, PASSABILITY, log).get(column, {})
    words = {key_of(word): share for word, share in log.settings.words.items()}
    said |= {
        word: Told(f"{share:.12g}", "given")
        for word, share in words.items()
        if word not in said or said[word].basis != "given"
    }
    known = {*said, *(table.profile.words if table.profile else ())}
    codes = [float(word) for word in known if _DECIMAL.fullmatch(word)]
    values = np.where(numbers.is_percent, np.nan, numbers.values)
    is_coded = np.isin(values[values > 1] if is_after else values, codes).any()
    cells = table.frame[column]
    has_words = cells.dtype.kind not in "iuf" and np.isnan(numbers.values).any()
    if not (is_coded or has_words or column in table.labels or cells.nunique() <= _MOST_CODES):
        return None

    def guess(text: str) -> str:
        is_number = _DECIMAL.fullmatch(text)
        return "" if is_number and not is_coded else share_of_word(text, table, log)

    # Where 1 is the code for a barrier, the 1 that a repair leads to still means passable.
    said = {word: told for word, told in said.items() if is_coded or not _DECIMAL.fullmatch(word)}
    return facet_of(table, column, said, guess)


def _is_percent(
    table: Table, facet: Facet, numbers: Numbers, role: str, log: ImportLog, *, is_named_so: bool
) -> bool:
    """Whole numbers above 1 are percentages or codes. Codes are blanked, to be asked about."""
    values, column = np.where(numbers.is_percent, np.nan, numbers.values), facet.column
    distinct = np.unique(values[values >= 0])
    if role == "passability_percent" or (distinct % 1).any() or not len(distinct):
        return is_named_so
    whole = [
        (float(v), told) for v, told in zip(facet.values, facet.told, strict=True) if v.isdecimal()
    ]
    has_known_codes = any(t.meaning for _, t in whole) and any(number > 1 for number, _ in whole)
    is_named_so &= not any(told.basis == "profile" for number, told in whole if number > 1)
    if (has_known_codes and not is_named_so) or 2 <= distinct[-1] <= _LARGEST_CODE:
        numbers.values[np.isin(values, distinct)] = np.nan
        return False
    is_usual = {0, 100} & set(distinct) or set(distinct) <= {25, 33, 50, 66, 67, 75}
    if not 2 <= distinct[-1] <= 100 or (is_named_so and is_usual):
        return is_named_so
    codes = [f"{each:g}" for each in distinct]
    log.note(
        "percent",
        f'In {table.name}, "{column}" holds {", ".join(codes)}. These are read as percentages, '
        "from 0 to 100. Are they codes instead?",
        give_meaning("They are codes: give each its passability", None, table.name, column, *codes),
        confirming(
            name_column(
                "They are percentages", "passability_percent", column=column, file=table.name
            )
        ),
        file=table.name,
        column=column,
        rows=len(values),
        chance=0.1 if is_usual else 0.5,
    )
    return True


def _doubt_the_opposite(
    table: Table, column: str, log: ImportLog, role: str, values: Floats
) -> None:
    known = table.profile.columns.get(role, "").split() if table.profile else []
    name = plain(column)
    says_blocked = _BLOCKS.search(name) and not re.search("(?<!im)(?<!un)(?<!non)pass|perme", name)
    is_upright = role.partition(":")[0] in ("passability", "passability_percent")
    if is_upright and says_blocked and name not in known and not np.isnan(values).all():
        log.note(
            "opposite",
            f'{table.name}: "{column}" sounds like how much a barrier blocks, but is read as how '
            "much passes: 0 stops every fish.",
            name_column("If it is the other way round, say so", "impassability", column=column),
        )


def read_chances(table: Table, column: str | None, log: ImportLog) -> Floats:
    """Probabilities, and NaN where unknown or if there is no such column."""
    if column is None:
        return np.full(len(table.frame), np.nan)
    numbers = read_numbers(table, column, log, small=True)
    refuse_words(table, column, log, numbers.words, "is not a probability from 0 to 1.")
    return _shares(table, column, log, "", numbers, is_percent=_in_percent(column, "", numbers))


def _shares(
    table: Table, column: str, log: ImportLog, role: str, numbers: Numbers, *, is_percent: bool
) -> Floats:
    values = numbers.values
    values[(values == -1) | numbers.cells.is_no_data] = np.nan
    values /= np.where(numbers.is_percent | is_percent, 100, 1)
    _refuse_another_scale(table, column, log, role, np.where(numbers.is_percent, np.nan, values))
    refuse(
        table,
        column,
        log,
        (values < -DUST) | (values > 1 + DUST),
        "is not between 0 and 1. For percentages, write 40%.",
    )
    values = np.clip(values, 0, 1)
    values[values < 1e-12] = 0
    values[values > 1 - 1e-12] = 1
    return values


def _refuse_another_scale(
    table: Table, column: str, log: ImportLog, role: str, values: Floats
) -> None:
    """A column that is mostly above 1 holds percentages or codes, which is one fault, not many."""
    above = values > 1 + DUST
    if not above.any() or above.sum() < ((values > 0) & (values < 1)).sum() + 1:
        return
    distinct = np.unique(values[values >= 0])
    if role == "passability_percent" or not 2 <= distinct[-1] <= 100:
        return
    message = f"{values[above][0]:g} is not between 0 and 1."
    remedies = []
    if role and distinct[-1] <= _LARGEST_CODE and not (distinct % 1).any():
        advice = "If these are codes, give {} a value"
        remedies += [Remedy(advice.format(f"{c:g}"), "word", (f"{c:g}",)) for c in distinct]
    elif role == "passability" and log.uses.get(table.name) != "actions":
        advice = "If the column runs from 0 to 100, read it as percentages"
        remedies.append(name_column(advice, "passability_percent", column=column))
    else:
        message += " If the column runs from 0 to 100, put % in its name."
    message += " For percentages, write 40%." * bool(remedies)
    log.fault_in_rows(table, table.frame.index[above], column, message, *remedies)


def _in_percent(column: str, role: str, numbers: Numbers) -> bool:
    says_percent = re.search("%|percent|pct", column, re.IGNORECASE)
    bare = numbers.values[~numbers.is_percent]
    return role == "passability_percent" or bool(says_percent and (bare > 1 + DUST).any())
