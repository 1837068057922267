"""Guessing which column a misspelt name was meant for."""

from collections.abc import Iterable
from difflib import get_close_matches

from ...core.cells.frames import letters_of


def likely_column(names: Iterable[str], wanted: str) -> str | None:
    by_bare, bare = {letters_of(name): name for name in names}, letters_of(wanted)
    close = get_close_matches(bare, by_bare, 1, 0.7) or [n for n in by_bare if n.startswith(bare)]
    return by_bare[close[0]] if close else None
