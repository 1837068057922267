"""A user's corrections to a river's map. They name ids and places, so they survive a re-import."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator

from ...core.errors import InputError, quoted
from ...core.remedies import Remedy
from ...core.schema import Text, checked, must_be
from .settings import Share, Size

Verb = Literal["move", "snap", "drop", "keep", "add", "join", "drop-line", "mouth"]
_VERBS = {
    "move": ("id at", "{} moved"),
    "snap": ("id at", "{} put on another stream"),
    "drop": ("id", "{} dropped"),
    "keep": ("id", "{} kept"),
    "add": ("id at", "{} added"),
    "join": ("at to", "Gap joined"),
    "drop-line": ("at", "Line dropped"),
    "mouth": ("at", "Mouth marked"),
}
"""What each needs, and how it is listed."""
_NEEDS = {verb: needs for verb, (needs, _) in _VERBS.items()}


def _on_earth(place: tuple[float, float]) -> tuple[float, float]:
    if not (abs(place[0]) <= 360 and abs(place[1]) <= 90):
        raise ValueError
    return place


Place = Annotated[tuple[float, float], AfterValidator(_on_earth), must_be("[lon, lat] in degrees")]


@dataclass(frozen=True)
class Correction:
    """What each verb does:

    - move: the barrier is really at `at`, and snaps from there.
    - snap: the barrier stays where it is, but belongs on the line nearest to `at`.
    - drop: the barrier is left out.
    - keep: the barrier counts, though the import took it for removed or for another's twin.
    - add: there is a barrier at `at` that the files lack.
    - join: the lines nearest to `at` and `to` are joined.
    - drop-line: the line nearest to `at` is left out.
    - mouth: fish enter at `at`. Once any is marked, only the marked ones are mouths.
    """

    do: Annotated[Verb, must_be(f"one of {quoted(get_args(Verb))}")]
    id: Text = ""
    at: Place | None = None
    to: Place | None = None
    type: Text = ""
    """With the next two, for a barrier that is added."""
    passability: Share | None = None
    cost: Size | None = None

    def __str__(self) -> str:
        """As `--correct` takes it: "move=D-17@-72.6,42.5", or "add=X@-72.6,42.5;cost=9000"."""
        places = "".join(f"@{p[0]:.6f},{p[1]:.6f}" for p in (self.at, self.to) if p)
        more = {key: value for key, value in self.to_dict().items() if key in _EXTRAS}
        return f"{self.do}={self.id}{places}" + "".join(f";{k}={v}" for k, v in more.items())

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value not in (None, "")}

    def in_words(self) -> str:
        return _VERBS[self.do][1].format(self.id)

    def as_remedy(self, advice: str) -> Remedy:
        return Remedy(advice, "correction", value=str(self))


_EXTRAS = ("type", "passability", "cost")
_PLACE = r"@\s*(-?[\d.]+)\s*,\s*(-?[\d.]+)"
_EXTRA = re.compile(rf";({'|'.join(_EXTRAS)})=")


def correction_from(given: Any) -> Correction:
    """From the text of `--correct`, or from a study file's table."""
    if isinstance(given, Correction):
        return given
    if isinstance(given, str):
        given = _parsed(given)
    correction = Correction(**checked(Correction, given, "A correction", "A correction's {}"))
    needs, has = set(_NEEDS[correction.do].split()), set(correction.to_dict()) - {"do"}
    if needs != has - set(_EXTRAS if correction.do == "add" else ()):
        raise InputError(f'The correction "{correction.do}" takes {quoted(sorted(needs))}.')
    return correction


def _parsed(text: str) -> dict[str, Any]:
    """The verb says what follows the id, so an id may itself hold "@" or ";"."""
    verb, equals, rest = text.strip().partition("=")
    if not equals:
        raise InputError(f'"{text}" is not a correction. Write it like drop=D-17.')
    keys = [key for key in ("at", "to") if key in _NEEDS.get(verb, "").split()]
    extras = f"(?:{_EXTRA.pattern}.*)?" if verb == "add" else ""
    parts = re.fullmatch(rf"(.*)((?:{_PLACE}\s*){{{len(keys)}}})(?P<more>{extras})", rest, re.S)
    if not parts:
        return {"do": verb, "id": rest.strip()}
    more = _EXTRA.split(parts["more"])[1:]
    places = dict(zip(keys, re.findall(_PLACE, parts[2]), strict=True))
    return {
        "do": verb,
        "id": parts[1].strip(),
        **places,
        **dict(zip(more[::2], more[1::2], strict=True)),
    }
