"""Which table a file is joined to, and by which key."""

from dataclasses import dataclass, field, replace

from ...core.errors import InputError, counted, quoted
from ...core.remedies import Remedy
from ..formats.table import Table
from ..study.study import Join
from ..tables.columns import column_named
from .keys import Key, Pairing, clear_choice, pairings
from .misspellings import likely_column
from .targets import Target, uses_of, word_for

_MOST_OFFERED = 5
Choice = tuple[Target, Pairing]


@dataclass(eq=False)
class KeyFinder:
    """One join's search for its key. Joins that are settled first may bring the key with them."""

    join: Join
    table: Table
    targets: list[Target]
    _keys: dict[tuple[Target | None, str], Key | None] = field(default_factory=dict)

    def choices(self) -> list[Choice]:
        """Every table and key that the join allows and that match at all, the likeliest first."""
        join = self.join
        found = [
            (target, pairing)
            for target in self._allowed()
            for pairing in pairings(
                self._keys_of(None, join.key), self._keys_of(target, join.to_key)
            )
        ]
        return sorted(found, key=lambda each: (-each[1].rank, -len(each[1].shared)))

    def settled(self) -> list[Choice]:
        """The key in each table that takes the join, or nothing if that is not clear."""
        found, best = self.choices(), []
        for target in self._allowed():
            own = [pairing for each, pairing in found if each is target]
            if pairing := self._named(own) or clear_choice(own):
                best.append((target, pairing))
        if not best:
            return []
        top = max(pairing.rank for _, pairing in best)
        uses = uses_of(target for target, pairing in found if pairing.rank >= max(top, 1))
        uses = uses or uses_of(target for target, _ in best)
        # Actions are listed by the ids of their barriers, so those fit both.
        uses = [use for use in uses if use != "actions" or "barriers" not in uses]
        chosen = [each for each in best if [each[0].use] == uses]
        return chosen and chosen + self._in_other_layers(chosen, found)

    def refusal(self) -> InputError:
        join, name = self.join, self.table.name
        if not (allowed := self._allowed()):
            known = quoted(dict.fromkeys(word_for(target.use) for target in self.targets))
            return InputError(f'{name} cannot be joined to "{join.to}". The tables are {known}.')
        theirs = [column for target in allowed for column in target.table.frame]
        whose = " or ".join(target.table.name for target in allowed)
        for key, columns, owner in (
            (join.key, self.table.frame, name),
            (join.to_key, theirs, whose),
        ):
            if key and not column_named(dict.fromkeys(columns), key):
                likely = likely_column(columns, key)
                hint = f'Is it "{likely}"?' if likely else f"The columns are {quoted(columns)}."
                return InputError(f'{owner} has no column "{key}" to join by. {hint}')
        if found := self.choices()[:_MOST_OFFERED]:
            likely_ones = [each for each in found if each[1].rank] or found
            remedies = [self._remedy(*each) for each in likely_ones]
            return InputError(f"It is not clear how {name} is to be joined.", *remedies)
        keys = self._keys_of(None, join.key)
        sample = f' "{keys[0].name}" holds {quoted(keys[0].coded[1], 3)}.' if keys else ""
        return InputError(f"{name} cannot be joined: it shares no key with {whose}.{sample}")

    def _allowed(self) -> list[Target]:
        to = self.join.to
        return [
            t for t in self.targets if not to or t.is_called(to) or to in t.joined_from.values()
        ]

    def _named(self, found: list[Pairing]) -> Pairing | None:
        """A key that the user names needs no more proof than a namesake, or having no rival."""
        if not (self.join.key or self.join.to_key):
            return None
        namesakes = [p for p in found if _are_namesakes(p)]
        only = namesakes if len(namesakes) == 1 else found
        return only[0] if len(only) == 1 else None

    @staticmethod
    def _in_other_layers(chosen: list[Choice], found: list[Choice]) -> list[Choice]:
        """Barriers may be in several layers, of which the file covers only a few rows."""
        first, key = chosen[0]
        more = {
            target: pairing
            for target, pairing in reversed(found)
            if target.use == first.use and pairing.own is key.own
            if pairing.names_agree or pairing.other.name == key.other.name
        }
        return [each for each in more.items() if each[0] not in dict(chosen)]

    def _keys_of(self, target: Target | None, named: str) -> list[Key]:
        frame = target.table.frame if target else self.table.frame
        renamed = target.renamed if target else {}
        names = list(frame)
        if named:
            namesakes = [name for name, given in renamed.items() if given == named]
            names = [*filter(None, [column_named(frame, named)]), *namesakes]
        for name in names:
            if (target, name) not in self._keys:
                new = Key(name, renamed.get(name, name), frame[name])
                self._keys[target, name] = new if named or not new.is_measure else None
        return [key for name in names if (key := self._keys[target, name])]

    def naming(self, target: Target, pairing: Pairing) -> Join:
        """The join that names this choice in full."""
        return Join(self.join.source, word_for(target.use), pairing.own.name, pairing.other.name)

    def alternatives(self) -> list[Choice]:
        """The choices if nothing were named, without the columns that the join itself brought."""
        return [
            (target, pairing)
            for target, pairing in replace(self, join=Join(self.join.source)).choices()
            if target.joined_from.get(pairing.other.name) != self.table.name
        ]

    def _remedy(self, target: Target, pairing: Pairing) -> Remedy:
        clauses = self.naming(target, pairing).clauses
        return Remedy(f"Match {described(target, pairing)}", "join", (self.table.name,), clauses)


def described(target: Target, pairing: Pairing) -> str:
    fit = f"{pairing.matches:,} of {counted(len(target.table.frame), 'row')}"
    return f'"{pairing.own.name}" to "{pairing.other.name}" in {target.table.name} ({fit})'


def _are_namesakes(pairing: Pairing) -> bool:
    return column_named([pairing.other.given_name], pairing.own.name) is not None
