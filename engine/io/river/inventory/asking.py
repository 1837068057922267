"""What must be known of barriers and that no column was found for, as questions."""

import numpy as np

from ....core.errors import counted
from ....core.remedies import give_meaning, name_column
from ....runtime.arrays import Floats, Texts
from ...formats.table import Table
from ...known import WORDS
from ...log import ImportLog
from ...meanings.aspects import KIND, PASSABILITY, STATUS, in_words
from ...meanings.candidates import (
    candidate_columns,
    categories_of,
    choices_of,
    looks_like_money,
    offer_columns,
    unused_columns,
    with_values,
)
from ...meanings.facets import facet_of, said_of
from ...meanings.shares import share_of_word
from ...meanings.words import bare
from ...tables.columns import PASSABILITY_FORMS, Found

_FEW = 2
"""Among so few columns of amounts, any may be the cost."""


def ask_for_columns(
    table: Table,
    found: Found,
    kinds: Texts,
    passability: Floats,
    log: ImportLog,
    *,
    has_costs: bool,
) -> None:
    """Any unused column whose values have the right shape is offered."""
    unused, roles = unused_columns(table, log), {role.partition(":")[0] for role in found}
    if not len(table.frame):
        return
    if roles & set(PASSABILITY_FORMS):
        unused = [name for name in unused if not _is_second_score(table, name, passability, log)]
    elif np.isnan(passability).all() and not said_of(table, PASSABILITY, log).get(""):
        _ask_for_scores(table, unused, kinds, log)
    _ask_for_standing(table, found, unused, kinds, log)
    if "id" not in found and not log.is_turned_off(table, "id"):
        ids, now = candidate_columns(table, "id", unused, least=0.5), "barriers are numbered"
        offer_columns(table, "id", ids, "give each barrier's id", now, log, stake=0.0, share=0.01)
    if not has_costs and "cost" not in found and not log.is_turned_off(table, "cost"):
        own = [name for name in table.frame if not log.role_of(table, name)]
        named = candidate_columns(table, "cost", own, least=0.5)
        columns = named or candidate_columns(table, "cost", unused)
        if not named and len(columns) > _FEW:
            columns = [name for name in columns if looks_like_money(table, name)]
        what, now = "give the cost of a fix", "no cost is read from it"
        share, chance = (0.3, 0.5) if named else (0.03, 0.05)
        offer_columns(table, "cost", columns, what, now, log, share=share, chance=chance)


def _ask_for_standing(
    table: Table, found: Found, unused: list[str], kinds: Texts, log: ImportLog
) -> None:
    """Even where all is scored and priced, a row may be gone, or natural."""
    has_status = "status" in found and categories_of(table, found["status"])
    has_kind = "type" in found or _is_kind_asked(table, log) or said_of(table, KIND, log)
    has_kind = has_kind or (kinds == "natural").all()
    lacking = [
        aspect
        for aspect, is_known in ((STATUS, has_status), (KIND, has_kind))
        if not (is_known or log.is_turned_off(table, aspect.role))
    ]
    varied = [name for name in unused if _tells_rows_apart(table, name)]
    offered = [(a, name) for a in lacking for name in candidate_columns(table, a.role, varied)]
    if offered:
        what = ", or ".join(dict.fromkeys(aspect.title for aspect, _ in offered))
        columns = dict.fromkeys(name for _, name in offered)
        log.note(
            STATUS.name,
            f"Does a column of {table.name} say {what}: {with_values(table, columns)}? For now, "
            "they are not used.",
            *(
                name_column(f'"{name}" says {a.title}', a.role, column=name, file=table.name)
                for a, name in offered
            ),
            file=table.name,
            rows=len(table.frame),
            share=0.04,
        )


def _tells_rows_apart(table: Table, name: str) -> bool:
    """A blank says no more than a "no" does."""
    values = {"" if bare(each) in WORDS["no"] else each for each in categories_of(table, name)}
    return len(values) > 1 or len(table.frame) == 1


def _is_kind_asked(table: Table, log: ImportLog) -> bool:
    asked = (each for each in log.decisions if each.topic == KIND.name and each.remedies)
    return any(each.key not in log.accepted and each.file == table.name for each in asked)


def _ask_for_scores(table: Table, unused: list[str], kinds: Texts, log: ImportLog) -> None:
    """A dam or a waterfall seldom lets fish by, so without a likely column those are not asked."""
    words = f"{table.name} has no column known as a passability, so every one is assumed."
    is_asked = _is_kind_asked(table, log)  # That comes first, unless a column stands out.
    columns = candidate_columns(table, "passability", unused, 0.25 if is_asked else 0.01)
    count = int(np.isin(kinds, ["crossing", "other"]).sum())
    never_has = table.profile is not None and not table.profile.has_scores
    if log.is_turned_off(table, "passability") or not (
        columns or (count and not (is_asked or never_has))
    ):
        log.assume(words)
        return
    remedies = choices_of(table, "passability", columns)
    if count:
        remedies.append(give_meaning(f"All are {in_words('0')}", "0", table.name))
    if not columns:
        remedies.append(name_column("If it has one, name it", "passability", file=table.name))
    log.note(
        PASSABILITY.name,
        words + (f" Is it one of these: {with_values(table, columns)}?" if columns else ""),
        *remedies,
        file=table.name,
        rows=len(table.frame),
        share=0.3 if count else 0.05,
        chance=0.5 if count else 0.1,
    )


def _is_second_score(table: Table, name: str, passability: Floats, log: ImportLog) -> bool:
    """Asks about a column of words for passability that differs from the one that was read."""
    values = [value for value in categories_of(table, name) if value]
    if not values or not all(share_of_word(value, table, log) for value in values):
        return False
    facet = facet_of(table, name, {}, lambda value: share_of_word(value, table, log))
    shares = np.array([float(m) if m[:1].isdigit() else np.nan for m in facet.meanings])
    differs = ~np.isnan(shares) & ~(np.abs(shares - passability.mean(axis=1)) < 0.5)
    remedies = [
        give_meaning(
            f'"{value}" there is {in_words(told.meaning)}', told.meaning, table.name, name, value
        )
        for at, (value, told) in enumerate(zip(facet.values, facet.told, strict=True))
        if differs[facet.of_row == at].any()
    ]
    if remedies:
        log.note(
            "second_score",
            f'In {table.name}, "{name}" is not used, but gives another passability for '
            f"{counted(differs.sum(), 'row')}. Should it overrule the one that was read?",
            *remedies,
            file=table.name,
            column=name,
            rows=int(differs.sum()),
            chance=0.5,
        )
    return True
