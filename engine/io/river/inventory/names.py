"""Telling whether two spellings name the same stream, or the same structure."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....core.cells.spellings import MISSING_WORDS
from ....runtime.arrays import Ints, Texts
from ...known import DEFAULTS, WORDS, split_up

_ABBREVIATIONS = split_up(DEFAULTS["stream_abbreviations"])
_SPELT_OUT = {short: word for word, shorts in _ABBREVIATIONS.items() for short in shorts}
_MISSPELT = 0.85
"""The likeness above which two names are one, as "Olalla" and "Ollalla" are."""
ITS_RECEIVER = -2
"""The agreement of "Tributary to Mill River" with "Mill River"."""


class Stream(NamedTuple):
    own: str
    """The words that are its own, such as "mill"; "" if it has no name."""
    part: frozenset[str]
    """Which fork or branch of that stream it is."""
    water: str
    is_tributary: bool
    """Whether the name is that of the stream that it flows into."""


def _tokens(name: str) -> list[str]:
    if name.casefold() in MISSING_WORDS:
        return []
    bare = re.sub(r"['’\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return re.findall(r"[^\W_]+", bare)


@lru_cache(maxsize=50_000)
def stream_called(name: str) -> Stream:
    """Of a list, the first counts: "Ash Creek, Bear River". But "Ash Creek, South Fork" is one."""
    first, *rest = (_tokens(each) for each in re.split(r"[,;&(]", name))
    if rest and all(_SPELT_OUT.get(token, token) in WORDS["stream_parts"] for token in rest[0]):
        first = rest[0] + first
    words = [_SPELT_OUT.get(token, token) for token in first]
    if first[-1:] == ["br"]:  # "Mill Br" is a brook or a branch.
        words.pop()
    water = next((word for word in reversed(words) if word in WORDS["waters"]), "")
    telling = [
        word for word in words if word not in (*WORDS["waters"], *WORDS["fillers"], "tributary")
    ]
    part = frozenset(word for word in telling if word in WORDS["stream_parts"] or word.isdigit())
    own = "".join(word.removesuffix("s") for word in telling if word not in part)
    return Stream(own or " ".join(sorted(part)), part, water, "tributary" in words)


def agreement(claimed: Texts, drawn: Texts) -> Ints:
    """For pairs of stream names: 1 if they agree, below 0 if they differ, 0 if neither is clear."""
    verdict = np.zeros(len(claimed), np.int64)
    both = np.flatnonzero((claimed != "") & (drawn != ""))
    verdict[both] = [_agreement(*pair) for pair in zip(claimed[both], drawn[both], strict=True)]
    return verdict


@lru_cache(maxsize=50_000)
def _agreement(claimed: str, drawn: str) -> int:
    ours, theirs = stream_called(claimed), stream_called(drawn)
    if not ours.own or not theirs.own:
        return 0
    is_same = ours.part == theirs.part and len({ours.water, theirs.water} - {""}) < 2
    is_same = is_same and SequenceMatcher(None, ours.own, theirs.own).ratio() >= _MISSPELT
    if ours.is_tributary != theirs.is_tributary:
        return ITS_RECEIVER if is_same else 0
    return 1 if is_same else -1


def structure_called(name: str) -> str:
    """A name without the words that any structure could have."""
    common = ("dam", "weir", "culvert", "crossing", "no", *WORDS["fillers"])
    return "".join(token for token in _tokens(name) if token not in common)
