"""Which sites a column ties together, and whether one of its values is only a filler."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import counted, quoted
from ...core.problem import AnyProblem
from ...core.remedies import confirming, give_meaning, name_column
from ...core.rules.columns import bundles_by_site
from ..formats.table import Table
from ..log import ImportLog
from .aspects import BUNDLE
from .facets import Told, facet_of, key_of, record, said_of

_MOST_NAMED, _MOST_ASKED = 5, 3
_LARGE_SHARE, _LARGE_COUNT = 0.2, 20


def with_ties(own: pd.DataFrame, table: Table, log: ImportLog) -> pd.DataFrame:
    """A table's own columns, in which "bundle" holds the ties as they were read.

    Where a column of the user's has that name and says anything else, it stays as "input_bundle".
    """
    column = next((name for name in own if log.role_of(table, name) == BUNDLE.role), None)
    ties = {}
    if column:
        facet = facet_of(table, column, said_of(table, BUNDLE, log).get(column, {}), None)
        is_missing = table.column(column).is_missing[np.unique(facet.of_row, return_index=True)[1]]
        told = [
            Told("alone", "declared") if m else t
            for t, m in zip(facet.told, is_missing, strict=True)
        ]
        record(table, BUNDLE, replace(facet, told=told), log, Told("bundled", "declared"))
        is_untied = facet.meanings == "alone"
        if column.casefold() == BUNDLE.role and not is_untied.any():
            return own.rename(columns={column: BUNDLE.role}) if _has_rival(log) else own
        ties[BUNDLE.role] = pd.Series(
            np.where(is_untied, "", table.column(column).texts), dtype=str
        )
    taken = {name: f"input_{name}" for name in own if name.casefold() == BUNDLE.role}
    return own.rename(columns=taken).assign(**ties)


def _has_rival(log: ImportLog) -> bool:
    """Whether another table spells the column otherwise, so that the two would not be joined."""
    return len({name for (_, name), role in log.roles.items() if role == BUNDLE.role}) > 1


def with_bundles_told(problem: AnyProblem, log: ImportLog) -> AnyProblem:
    """The problem with a report that says what is tied, and asks about any likely filler."""
    columns = [place for place, role in log.roles.items() if role == BUNDLE.role]
    if not columns:
        return problem
    (of_site, names), said = bundles_by_site(problem), ImportLog(accepted=log.accepted)
    sizes = np.bincount(of_site[of_site >= 0], minlength=len(names))
    largest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist()
    listed = [
        f"{names[at]} ({quoted(problem.ids[of_site == at], 4)})" for at in largest[:_MOST_NAMED]
    ]
    where = " and ".join(f'"{column}" in {file}' for file, column in columns)
    text = f"{where} ties no {problem.noun} to another."
    if largest:
        text = (
            f"{where} ties {counted(int(sizes.sum()), problem.noun)} into "
            f"{counted(len(largest), 'bundle')}, each done whole or not at all: "
            f"{'; '.join(listed)}{'; …' * (len(largest) > _MOST_NAMED)}."
        )
    said.assume(text, "declared")
    values = [each for each in log.decisions if each.kind == "value" and each.topic == BUNDLE.name]
    for at in largest[:_MOST_ASKED]:
        size, share = int(sizes[at]), float(sizes[at] / len(problem))
        if size < _LARGE_COUNT and (size < 3 or share < _LARGE_SHARE):
            continue
        for each in (
            v for v in values if v.basis != "given" and key_of(v.value) == key_of(names[at])
        ):
            value = (each.file, each.column, each.value)
            said.note(
                BUNDLE.name,
                f'In {each.file}, "{each.value}" in "{each.column}" ties {size:,} of the '
                f"{counted(len(problem), problem.noun)} together, so a plan does all of them or "
                "none. Is it a real bundle?",
                give_meaning(f'"{each.value}" means no bundle', "alone", *value),
                name_column(
                    f'"{each.column}" ties nothing', BUNDLE.role, column="", file=each.file
                ),
                confirming(give_meaning(f'"{each.value}" is a bundle', "bundled", *value)),
                file=each.file,
                column=each.column,
                rows=size,
                share=max(share, 0.05),
            )
    report = replace(problem.report, decisions=(*problem.report.decisions, *said.weighed(1)))
    return replace(problem, report=report)
