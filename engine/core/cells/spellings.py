"""The ways in which a cell says nothing, yes or no."""

import tomllib
from pathlib import Path
from typing import Any

SPELLINGS: dict[str, Any] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))

BLANK_WORDS = frozenset[str](SPELLINGS["blank"])
"""These say that there is nothing."""
UNKNOWN_WORDS = frozenset[str](SPELLINGS["unknown"])
"""These say that there is a value, which nobody knows."""
MISSING_WORDS = BLANK_WORDS | UNKNOWN_WORDS | frozenset[str](SPELLINGS["none"])
"""All that give no number, no key and no group."""
NO_DATA = tuple(map(float, SPELLINGS["no_data"]))
"""Numbers that stand in for a missing one."""
TRUTHS: dict[str, float] = dict.fromkeys(SPELLINGS["yes"], 1.0) | dict.fromkeys(
    SPELLINGS["no"], 0.0
)
