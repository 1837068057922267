"""The geodata libraries, imported when first used, so that a plain table never waits for them."""

import importlib
import pickle
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from .arrays import Shapes

__all__ = ["ShapePickler", "in_batches", "pyproj", "shapely"]

_SHAPES_A_BATCH = 500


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
    starts = range(0, len(shapes) or 1, _SHAPES_A_BATCH)
    return np.concatenate([work(shapes[start : start + _SHAPES_A_BATCH]) for start in starts])


class ShapePickler(pickle.Pickler):
    """Shapes go an array at a time. One by one, they take about as long as the import."""

    def __init__(self, stream: IO[bytes]) -> None:
        # Protocol 5 remembers which arrays are read-only, which to Numba is part of their type.
        super().__init__(stream, protocol=5)

    def reducer_override(self, value: Any) -> Any:
        is_list = type(value) is np.ndarray and value.dtype == object and value.ndim == 1
        if is_list and len(value) and type(value[0]).__module__.startswith("shapely"):
            return _shapes, (in_batches(shapely.to_wkb, value),)
        return NotImplemented


def _shapes(wkb: Any) -> Any:
    return in_batches(shapely.from_wkb, wkb)
