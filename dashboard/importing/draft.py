"""The import form's tables as they will be read: with their joins and formulas."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...engine import InputError
from ...engine.io.derived.derivation import Derivation
from ...engine.io.derived.targets import Target
from ...engine.io.formats.table import Table
from ...engine.io.stages import Stages
from ...engine.io.study.profiles import saved_for
from ...engine.io.study.study import Source, Study
from ...engine.runtime.memo import Memo
from ..floods.form import with_floods_and_people
from ..server.uploads import Upload
from . import form as import_form
from .form import Values, field
from .guesses import may_be_joined

_MOST_BYTES = 200 * 1024**2
"""A key is found from whole tables, which above this would keep the form waiting."""
_STAGES: Memo[Stages] = Memo(2)
_SETTLED: Memo[Derivation] = Memo(4)


@dataclass(frozen=True)
class Draft:
    """What the form says so far."""

    upload: Upload
    values: Values
    """Without the choices that were only our guesses, and with every table's use."""
    tables: list[Table]
    """Their first rows, with any joined and computed columns."""
    unused: list[Table]
    """Those that no use was found for."""
    derivation: Derivation | None = None
    fault: InputError | None = None
    """Why the joins and formulas could not be tried."""

    @property
    def uses(self) -> list[str]:
        has_extract = bool(import_form.extracts_used(self.upload.extracts(), self.values))
        return import_form.uses(self.tables, self.values, has_extract=has_extract)

    def study(self) -> Study:
        uses, values = self.uses, self.values
        zones = [
            replace(table, source=import_form.source_of(table, use, uses, values))
            for table, use in zip(self.tables, uses, strict=False)
            if use == "flood_zones"
        ]
        return with_floods_and_people(self.study_of_tables(), self.upload.folder, zones, values)

    def study_of_tables(self) -> Study:
        return import_form.study_of(self.tables, self.values, self.upload.extracts())

    def target_of(self, table: Table) -> Target | None:
        targets = self.derivation.targets if self.derivation else []
        return next((each for each in targets if each.table.name == table.name), None)

    def guesses(self) -> Values:
        """The fields that another file, join or formula may change our mind about."""
        return {field(table, "use"): "" for table in self.unused}


def draft_of(upload: Upload, sent: Values) -> Draft:
    values, tables = _chosen(sent), upload.contents()[0]
    values = _known_uses(upload, tables) | values
    uses = Draft(upload, values, tables, []).uses
    unasked = {
        t: use for t, use in zip(tables, uses, strict=False) if field(t, "use") not in values
    }
    values |= {field(table, "use"): use for table, use in unasked.items()}
    draft = Draft(upload, values, tables, [])
    joined = _joinable(draft, [t for t, use in unasked.items() if may_be_joined(t, use, uses)])
    draft = replace(
        _with_joins(draft, joined),
        unused=[table for table, use in unasked.items() if not use and table not in joined],
    )
    if "join" not in draft.uses and not values.get("formulas", "").strip():
        return draft
    try:
        draft = replace(draft, derivation=_derivation(draft))
    except InputError as fault:
        return replace(draft, fault=fault)
    return _extended(draft)


def _known_uses(upload: Upload, tables: list[Table]) -> Values:
    """What a known download or a dropped profile says that tables are for, where that is clear."""
    saved = [each for study in upload.profiles().values() for each in study.profiles]
    found = {}
    for table in tables:
        fits = (saved_for(saved, table.name, use, table.frame) for use in import_form.USES)
        if use := upload.bundles.get(table.source.path, {}).get(table.source.layer):
            found[field(table, "use")] = use
        elif len(uses := {each.uses[0] for each in fits if each and any(each.identified_by)}) == 1:
            found[field(table, "use")] = uses.pop()
    return found


def _chosen(sent: Values) -> Values:
    """A browser sends every field, whether the user or we filled it in."""
    guesses: Any = None
    with suppress(ValueError, RecursionError):
        guesses = json.loads(sent.get("guesses", ""))
    known = guesses if isinstance(guesses, dict) else {}
    return {name: value for name, value in sent.items() if known.get(name) != value}


def _with_joins(draft: Draft, tables: list[Table]) -> Draft:
    return replace(draft, values=draft.values | {field(table, "use"): "join" for table in tables})


def _joinable(draft: Draft, tables: list[Table]) -> list[Table]:
    """Those that have a likely key."""
    if not tables:
        return []
    trial = _with_joins(replace(draft, values=draft.values | {"formulas": ""}), tables)
    try:
        found = _derivation(trial)
    except InputError:
        return []
    names = {
        finder.table.name
        for at, finder in found.finders.items()
        if at in found.links or any(pairing.rank for _, pairing in finder.choices())
    }
    return [table for table in tables if table.name in names]


def _derivation(draft: Draft) -> Derivation:
    """Kept for as long as only the columns' roles change."""
    upload = draft.upload
    if upload.size > _MOST_BYTES:
        raise InputError("These files are too large for a preview. This is checked on opening.")
    study = replace(draft.study_of_tables(), name="", skip={}).with_sources(_without_roles)
    files = tuple((str(path), path.stat().st_mtime_ns) for path in sorted(upload.folder.iterdir()))
    return _SETTLED.get((files, repr(study)), Derivation(study, _STAGES.get(files, Stages)).settle)


def _without_roles(source: Source) -> Source:
    return replace(source, columns={})


def _extended(draft: Draft) -> Draft:
    tables, values = [], dict(draft.values)
    for table in draft.tables:
        target = draft.target_of(table)
        if target is None or not (target.joined_from or target.computed):
            tables.append(table)
            continue
        whole = target.table.frame
        names = [name for name in whole if name in target.added]
        added = whole[names].reindex(table.frame.index)
        own = table.frame[[name for name in table.frame if name not in target.replaced]]
        source = replace(table.source, columns=target.table.source.columns)
        tables.append(replace(table, source=source, frame=pd.concat([own, added], axis=1)))
        for role in target.computed:
            values.pop(field(table, f"{target.use}/{role}"), None)
    return replace(draft, tables=tables, values=values)
