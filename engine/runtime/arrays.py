"""The types of arrays, and scratch space."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]
Shapes = NDArray[np.object_]


def zeros(count: int, dtype: DTypeLike = float) -> NDArray[Any]:
    """For scratch space in a hot loop. NumPy's own gives up Python's lock, and queues for it."""
    return np.frombuffer(bytearray(count * np.dtype(dtype).itemsize), dtype)
