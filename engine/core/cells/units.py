"""Units, scales and currencies, as headers and cells spell them."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from .spellings import SPELLINGS


class Unit(NamedTuple):
    name: str
    measure: str
    """"length", "area", "time" or "speed"."""
    size: float
    """In metres, square metres, seconds or km/h."""


_UNITS = {
    word: Unit(name, measure, size)
    for measure, units in SPELLINGS["units"].items()
    for name, (size, words) in units.items()
    for word in words.split()
}
_SCALES = {word: size for size, words in SPELLINGS["scales"].values() for word in words.split()}
SCALE_NAMES = {size: name for name, (size, _) in SPELLINGS["scales"].items()}
_CODES = SPELLINGS["currency_codes"]
CURRENCY = rf"(?:US|CA|AU|NZ|[CAR])?[$€£¥₹]|{_CODES.replace(' ', '|')}"
"""A pattern for currency signs and codes."""
_MONEY_WORDS = {code.lower(): code for code in _CODES.split()} | SPELLINGS["money"]
_SAME_MONEY, _SHARED_SIGNS = SPELLINGS["signs"], SPELLINGS["shared_signs"]
_FILLERS = frozenset({"in", "of", "x", "en", "de", "us"})
_SQUARED = {"km": "km", "kilomet": "km", "mi": "mi", "f": "ft", "m": "m"}
_REWRITES = (
    (r"(?<![a-z])km\s*/\s*hr?\b|km_h\b", "kmh"),
    (r"(?<![a-z])mi\s*/\s*hr?\b", "mph"),
    (r"(?<![a-z])m\s*/\s*s\b", "mps"),
    (r"(?<![a-z\d])x?(?:10\^3|10³|1e\+?0?3)(?!\d)", " thousand "),
    (r"(?<![a-z\d])x?(?:10\^6|10⁶|1e\+?0?6)(?!\d)", " million "),
    (r"\^?[²]|\^2", "2"),
    (r"(?<![a-z])sq(?:uare)?[\W_]*(km|kilomet|mi|f|m)[a-z]*", lambda m: "sq" + _SQUARED[m[1]]),
    (r"(?<=\d)[,.' ](?=000)", ""),
    (r"(?<=000)['’]s", "s"),
    (r"\((?:in|in\.)\)", " inches"),
    (r"(?<![a-z])t(?=(?:eur|chf|usd|sek|nok|dkk|kr)\b|€)", "k"),
    (r"(?<![a-z])(k|m|mn)(?=kr\b)", r"\1 "),
    (rf"(?<![a-z])([km])(?=(?:{_CODES.lower().replace(' ', '|')})\b)", r"\1 "),
    ("/", " per "),
)


class Header(NamedTuple):
    """What a column's name, or the words after a number, say of its amounts."""

    stem: str = ""
    """The rest of the name, in lower case and without spaces."""
    unit: Unit | None = None
    scale: float = 1.0
    currency: str = ""
    is_rate: bool = False
    """Whether it is so much for each of something, as in "cost per km"."""


def unit_named(text: str) -> Unit | None:
    """The unit that a text such as "km", "Miles" or "sq ft" names."""
    return _UNITS.get("".join(words_of(text)))


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """A name's words in lower case, whether spaces, marks or capitals part them."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return tuple(re.findall(r"[^\W_]+|[$€£¥₹]", text))


def header_of(name: str, measure: str = "") -> Header:
    """The unit, scale and currency in a name: "length_km", "cost ($000)", "Cost in thousands".

    `measure` settles what "m" is: millions of "money" or of a "count", minutes of "time", and
    otherwise metres. A unit of another measure than the one given is part of the stem.
    """
    words = list(words_of(str(name)))
    currency = next((_MONEY_WORDS[word] for word in words if word in _MONEY_WORDS), "")
    if "per" in words[:-1]:
        return Header("".join(words), currency=currency, is_rate=True)
    measure = measure or ("money" if currency else "")
    unit, scale = None, 1.0
    while words:
        word = words[-1]
        named = _UNITS["min"] if (word, measure) == ("m", "time") else _UNITS.get(word)
        is_year = measure == "money" and re.fullmatch(r"(fy)?(19|20)\d\d", word)
        if named and not unit and measure in ("", named.measure):
            unit = named
        elif word in _SCALES and scale == 1 and (not named or measure in ("money", "count")):
            scale = _SCALES[word]
        elif not (word in _FILLERS or word in _MONEY_WORDS or is_year):
            break
        words.pop()
    return Header("".join(words), unit, scale, currency)


def scaled(values: Floats, factor: Floats | float) -> Floats:
    """Products without the dust that would put 1.1 thousand over a budget of 1,100."""
    factors = np.broadcast_to(factor, values.shape)
    result, changes = values.copy(), factors != 1
    with np.errstate(over="ignore"):
        distinct, at = np.unique(values[changes] * factors[changes], return_inverse=True)
    result[changes] = np.array([float(f"{value:.15g}") for value in distinct.tolist()])[at]
    return result


def currencies(signs: set[str]) -> set[str]:
    """The different currencies among signs and codes: € is EUR, and $ may be USD or CAD."""
    codes = {_SAME_MONEY.get(sign, sign) for sign in signs}
    return {code for code in codes if not codes.intersection(_SHARED_SIGNS.get(code, ()))}


def one_sign(signs: set[str]) -> str:
    """The shortest of these signs and codes if they are all one currency, else ""."""
    return min(sorted(signs), key=len) if len(currencies(signs)) == 1 else ""
