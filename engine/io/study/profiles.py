"""What is known of one source's tables: built in, or saved from a user's answers."""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from difflib import SequenceMatcher
from typing import Any

from pydantic import StrictBool

from ...core.schema import Text, checked
from ..tables.roles import plain
from .meanings import as_tables, meanings_in

_MOST_COLUMNS = 0.75
"""The share of a saved table's columns that a later export must still have."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One `[[tables]]` entry of a profile file.

    Names in a text are as `plain` spells them, and several are joined by spaces.
    """

    name: Text
    uses: tuple[Text, ...]
    """What its tables can be used as, the likeliest first."""
    identified_by: tuple[Text, ...]
    """A table is from this source if it has all the columns of any one entry."""
    file: Text = ""
    """The table that it was saved from, if it was. Then most of those columns are enough."""
    columns: Mapping[Text, Text] = field(default_factory=dict)
    """By role, the names that its column may have, best first. "" says that there is none."""
    chosen_columns: Mapping[Text, tuple[Text, ...]] = field(default_factory=dict)
    """By role, a column that must be there, exactly as a study would name it."""
    meanings: tuple[Any, ...] = ()
    words: Mapping[Text, float] = field(default_factory=dict)
    """Passabilities for its words in any column, in lower case. NaN is unknown."""
    classes: Text = ""
    """Columns of those words, best first, that speak for a row with no passability."""
    units: Mapping[Text, Text] = field(default_factory=dict)
    """For a road's "speed" and "length", the unit of amounts that name none."""
    accepted: tuple[Text, ...] = ()
    """The keys of the guesses that are right for it."""
    is_complete: StrictBool = True
    """Whether it accounts for all the source's columns, so that none is asked about."""
    has_scores: StrictBool = True
    """False for an inventory that never says how passable a barrier is."""
    type: Text = ""
    """The type of its rows that give none."""
    type_if: Mapping[str, Text] = field(default_factory=dict)
    """Or else the first of these types for which the table has one of the columns named."""
    crs: Text = ""
    swap_axes: StrictBool = False
    unimportant: Text = ""
    """Columns that look as if they matter, but do not, or that its logic deals with."""
    logic: Text = ""
    """The function under `sources` that does what no table of meanings can."""

    def to_dict(self) -> dict[str, Any]:
        given = {
            each.name: value
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default
            and (value or each.default is not MISSING)
        }
        return given | ({"meanings": as_tables(self.meanings)} if self.meanings else {})


def profile_from(entry: Any) -> Profile:
    meanings = meanings_in(entry.get("meanings", {})) if isinstance(entry, dict) else []
    rest = {**entry, "meanings": meanings} if isinstance(entry, dict) else entry
    given = checked(Profile, rest, "a profile's table", "a profile's {}")
    given["meanings"] = tuple(meanings)
    return Profile(**given)


def saved_for(
    profiles: Iterable[Profile], file: str, use: str, columns: Iterable[str]
) -> Profile | None:
    """Of a user's profiles, the one whose columns fit a table best, and then whose file's name."""
    names = set(map(plain, columns))
    fits = [
        (share, SequenceMatcher(None, each.file, file).ratio(), -at, each)
        for at, each in enumerate(profiles)
        if use in each.uses
        for wanted in map(str.split, each.identified_by)
        if (share := len(names.intersection(wanted)) / len(set(wanted)) if wanted else 1.0)
        >= (_MOST_COLUMNS if each.file else 1)
    ]
    return max(fits, key=lambda fit: fit[:3])[3] if fits else None
