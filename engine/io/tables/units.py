"""The earlier place of core.cells.units, until its last importers have moved."""

from ...core.cells.units import (
    CURRENCY,
    Header,
    Unit,
    currencies,
    header_of,
    one_sign,
    scaled,
    unit_named,
    words_of,
)

__all__ = [
    "CURRENCY",
    "Header",
    "Unit",
    "currencies",
    "header_of",
    "one_sign",
    "scaled",
    "unit_named",
    "words_of",
]
