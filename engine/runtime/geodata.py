"""The geodata libraries, imported when first used, so that a plain table never waits for them."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import Shapes
from .priority import give_way

__all__ = ["in_batches", "pyproj", "shapely"]

_SHAPES_A_BATCH = 4_000


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        return getattr(importlib.import_module(self._name), member)


if TYPE_CHECKING:
    import pyproj
    import shapely
else:
    pyproj, shapely = _Deferred("pyproj"), _Deferred("shapely")


def in_batches(work: Callable[[Shapes], Any], shapes: Shapes) -> Any:
    """For Shapely's calls that hold Python's lock throughout, and so would stall every slider."""
    parts = []
    for start in range(0, len(shapes) or 1, _SHAPES_A_BATCH):
        give_way()
        parts.append(work(shapes[start : start + _SHAPES_A_BATCH]))
    return np.concatenate(parts)
