"""Which column plays which role."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from ...core.cells.frames import letters_of
from ...core.cells.units import currencies, header_of
from ...core.errors import InputError, quoted
from ...core.reading.decisions import Basis, Decision
from ...core.remedies import Remedy, name_column
from ..formats.table import Table
from ..log import ImportLog
from ..meanings.candidates import candidate_columns, choices_of
from ..meanings.facets import column_of
from ..study.study import ColumnMap, Study
from .by_values import found_by_shape, found_by_values
from .roles import (
    ALIASES,
    ALL_ROLES,
    DECISIVE_ROLES,
    DESCRIPTIVE_ROLES,
    MEASURES,
    ROUTING_PAIRS,
    SPECIES_ROLES,
    plain,
    with_species,
)
from .skipping import Skipping
from .unused import Read, note_unused

Found = dict[str, str]
"""Role to column name. A species' own column has the role "habitat:coho"."""

PASSABILITY_FORMS = ("passability", "impassability", "passability_percent")


class Columns:
    """Finds columns for one study, and notices a mapping that fits none of its files."""

    def __init__(self, study: Study, log: ImportLog, roles_elsewhere: Collection[str] = ()) -> None:
        self._shared = study.columns
        self._roles_elsewhere = roles_elsewhere
        self._species = list(study.species)
        self._log = log
        self._used: set[tuple[str, str]] = set()
        self._seen: dict[str, list[Table]] = {}
        self._read: list[Read] = []
        self._meanings = study.meanings
        self._tables: dict[str, Table] = {}
        self._bases: dict[tuple[str, str], Basis] = {}
        self.skipping = Skipping(study, log)
        for columns in (study.columns, *(source.columns for source in study.sources())):
            for role in columns:
                self._check_role(role)
        for role in (r for each in study.profiles for r in (*each.columns, *each.chosen_columns)):
            self._check_role(role)

    def find(
        self,
        table: Table,
        roles: Sequence[str],
        *,
        pick_among_several: bool = True,
        aliases: Mapping[str, str] | None = None,
    ) -> Found:
        wanted = with_species(roles, self._species)
        found: Found = {}
        settled = set()
        for role in wanted:
            self._seen.setdefault(role, []).append(table.without_shapes())
            name = self._mapped(table, role)
            if name is not None:
                settled.add(role)
                found |= {role: name} if name else {}
        if any(form in found for form in PASSABILITY_FORMS):
            settled.update(PASSABILITY_FORMS)
        if found.get("passability", "") in map(found.get, PASSABILITY_FORMS[1:]):
            del found["passability"]  # The other form says how to read that same column.
        for role in wanted:
            if role in settled or (role in PASSABILITY_FORMS and "passability" in found):
                continue
            free = [name for name in table.frame if name not in found.values()]
            if role == "reach_id":  # It may be the id as well.
                free = list(table.frame)
            elif role == "stream_name" and "name" in roles:
                free = [name for name in free if plain(name) != "name"]
            known = table.profile.columns.get(role) if table.profile else None
            names = [n for stem in (known or "").split() for n in free if plain(n) == stem][:1]
            if not names and known != "":
                names = candidates(free, role, (aliases or {}).get(role, ""))
            if not names and known != "" and role != "id":  # Saved work knows rows by their ids.
                called = {table.aliases[name]: name for name in free if name in table.aliases}
                bare = (alias for alias in called if not _names_a_unit(alias, role))
                fitting = candidates(bare, role, (aliases or {}).get(role, ""))
                names = [called[alias] for alias in fitting] if len(fitting) == 1 else []
            if len(names) > 1 and role not in DESCRIPTIVE_ROLES and _is_ambiguous(role, names):
                self._log.faults.add(
                    table.name,
                    f"{quoted(names)} could each be the {role}.",
                    *choices_of(table, role, names),
                )
                names = names if pick_among_several else []
            if names:
                found[role] = names[0]
        for first, second in (("lon", "lat"), ("from_node", "to_node")):
            if (first in found) != (second in found):  # Half a pair is just another column.
                found = {r: n for r, n in found.items() if r not in {first, second} - settled}
        if "line_id" in roles and not settled & {"line_id", "next_down"}:
            found |= routing_pair(table.frame.columns)
        ruled_out = {r for r, n in table.profile.columns.items() if not n} if table.profile else ()
        lacking = set(roles).difference(found, settled, ruled_out)
        free = [name for name in table.frame if name not in found.values() or "line_id" in roles]
        measured = found_by_values(table, self._log.uses.get(table.name, ""), lacking, free)
        measured |= found_by_shape(table, lacking, found | measured)
        for role, name in (found := found | measured).items():
            is_known = table.profile and plain(name) in table.profile.columns.get(role, "").split()
            basis: Basis = "given" if role in settled else "profile" if is_known else "declared"
            self._bases[table.name, name] = "measured" if role in measured else basis
        self._tables[table.name] = table.without_shapes()
        self._report(table, found)
        off = {role for role in roles if self._log.is_turned_off(table, role)}
        self._read.append(Read(table, set(roles) - off, found))
        self._log.roles |= {(table.name, name): role for role, name in reversed(found.items())}
        return found

    def id_column(self, table: Table) -> str | None:
        """The column that `find` will take for the id, without reporting it."""
        return self._mapped(table, "id") or next(iter(candidates(table.frame.columns, "id")), None)

    def require(self, table: Table, found: Found, roles: Iterable[str]) -> None:
        for role in roles:
            forms = PASSABILITY_FORMS if role == "passability" else (role,)
            lacking = [name for name in self._species if f"{role}:{name}" not in found]
            if any(form in found for form in forms) or (self._species and not lacking):
                continue
            wanted = f"{role}:{lacking[0]}" if lacking and role in SPECIES_ROLES else role
            free = [name for name in table.frame if name not in found.values()]
            self._log.faults.add(
                table.name,
                f"no column gives the {wanted}. The columns are {quoted(table.frame.columns)}.",
                name_column("Name it", wanted),
                *choices_of(table, wanted, candidate_columns(table, wanted, free)[:4]),
            )

    def check_all_used(self) -> None:
        """Account for every mapping, condition and column, once all the tables are open."""
        self._check_mappings()
        self.skipping.check_all_met()
        self._check_currencies()
        for read in self._read:
            note_unused(read, self._log, self.skipping.columns_tested(read.table))
        self._read = []

    def record(self) -> None:
        """Once all is read: a decision for each column, and a doubt for an unused meaning."""
        log = self._log
        for table in self._tables.values():
            for name in (name for name in table.frame if not name.startswith("_")):
                role = log.role_of(table, name)
                text = f'"{name}" gives the {role}.' if role else f'"{name}" is not used.'
                basis = self._bases.get((table.name, name), "declared" if role else "guessed")
                log.decide(
                    Decision(
                        "column", text, basis=basis, file=table.name, column=name, meaning=role
                    )
                )
        for each in self._meanings:
            tables = [
                t for t in self._tables.values() if each.file in ("", t.name, t.source.path.name)
            ]
            is_ours = tables and (each.file or not self._roles_elsewhere)
            if is_ours and all(column_of(table, each) is None for table in tables):
                message = f'The meaning "{each}" is not applied: no column is "{each.column}".'
                log.note("meaning_unused", message, column=each.column)

    def _check_currencies(self) -> None:
        places = [
            (sign, f"{sign} ({table.name}, {where})", table)
            for table, _, found in self._read
            if "cost" in found
            for sign, at in table.column(found["cost"]).currency_signs.items()
            for where in [
                table.place(table.frame.index[at]) if at >= 0 else f'the name "{found["cost"]}"'
            ]
        ]
        if len(currencies({sign for sign, _, _ in places})) > 1:
            listed = " and ".join({sign: text for sign, text, _ in places[::-1]}.values())
            message = f"costs are in {listed}, which cannot be added. Convert them to one currency."
            self._log.faults.add(places[-1][2].name, message)

    def _check_mappings(self) -> None:
        """A mapping may be meant for another of the study's problems."""
        for role, names in self._shared.items():
            for name in names:
                if (role, name) in self._used or role in self._roles_elsewhere:
                    continue
                if role not in self._seen:
                    self._log.faults.add(
                        "The column mapping", f"{role}={name}: these files have no use for {role}."
                    )
                else:
                    self._no_such_column(self._seen[role][0], role, name)

    def _check_role(self, role: str) -> None:
        base, _, species = role.partition(":")
        if base not in (SPECIES_ROLES if species else ALL_ROLES):
            raise InputError(f'There is no role "{role}". The roles are {quoted(ALL_ROLES)}.')
        if species and species not in self._species:
            raise InputError(
                f'"{role}" names a species that is not listed.',
                Remedy("Add it", "species", (species,), ""),
            )

    def _mapped(self, table: Table, role: str) -> str | None:
        """The column that the user named, "" if they turned the role off, or None."""
        own: ColumnMap = table.source.columns
        names = own.get(role, self._shared.get(role))
        if names is None:
            return None
        given = (*names, *self._shared.get(role, ()))
        present = {name: column_named(table.frame.columns, name, plain) for name in given}
        self._used.update((role, name) for name in present if present[name])
        match = next(filter(None, map(present.get, names)), None)
        if names and not match and role in own:
            self._no_such_column(table, role, names[0])
        return match if names else ""

    def _no_such_column(self, table: Table, role: str, name: str) -> None:
        self._log.faults.add(
            table.name,
            f'no column is called "{name}", which was given for {role}. '
            f"The columns are {quoted(table.frame.columns)}.",
        )

    def _report(self, table: Table, found: Found) -> None:
        if found:
            pairs = ", ".join(f'{role} from "{name}"' for role, name in found.items())
            self._log.note("reading", f"{table.name}: {pairs}.")


def candidates(names: Iterable[str], role: str, more: str = "") -> list[str]:
    """The columns whose names suggest a role, best first."""
    base, _, species = role.partition(":")
    stems = [plain(base), *more.split(), *ALIASES.get(base, "").split()]
    if species:
        stems = [s for stem in stems for s in (stem + plain(species), plain(species) + stem)]
    names = list(names)
    matches = [name for stem in stems for name in names if plain(name) == stem]
    if not matches and base in MEASURES:
        headers = {name: header_of(name, MEASURES[base]) for name in names}
        matches = [name for stem in stems for name in names if headers[name].stem == stem]
    return [name for name in matches if plain(name) == stems[0]] or matches


def routing_pair(names: Iterable[str]) -> Found:
    by_plain = {plain(name): name for name in names}
    for own, following in ROUTING_PAIRS:
        if own in by_plain and following in by_plain:
            return {"line_id": by_plain[own], "next_down": by_plain[following]}
    return {}


def _names_a_unit(alias: str, role: str) -> bool:
    """Amounts are read by their column's own name, so a unit or scale in an alias would be lost."""
    measure = MEASURES.get(role.partition(":")[0])
    header = header_of(alias, measure) if measure else None
    return header is not None and bool(header.unit or header.scale != 1 or header.is_rate)


def _is_ambiguous(role: str, names: list[str]) -> bool:
    return role.partition(":")[0] in DECISIVE_ROLES or plain(names[0]) == plain(names[1])


def column_named(
    names: Iterable[str], wanted: str, loosest: Callable[[str], str] = letters_of
) -> str | None:
    """Case and punctuation matter only where they tell two columns apart."""
    names = list(names)
    for simplify in (str, lambda name: name.strip().casefold(), loosest):
        simple = simplify(wanted)
        matches = [name for name in names if simplify(name) == simple]
        if len(matches) == 1:
            return matches[0]
    return None
