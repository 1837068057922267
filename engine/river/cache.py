"""A river's solved tables as an entry of the cache."""

import hashlib
from typing import Any

import numpy as np

from .. import cache
from ..cache import Arrays
from ..problem import fingerprint
from ..progress import Progress
from . import shelves
from .methods import Method
from .network import River
from .pareto import ENTRY, Rounding
from .search import Search
from .steps import plan_steps
from .tables import Tables
from .vector_tables import Effort, VectorTables, one_species


def cached_search(method: Method, river: River, progress: Progress) -> Search:
    exact = hashlib.sha256(river.habitat.tobytes() + river.weights.tobytes()).hexdigest()
    return cache.cached(
        (method.objective.name, method.name, method.epsilon, fingerprint(river), exact),
        lambda: method.search(river, progress),
        lambda search: _arrays(search) if isinstance(search, Tables | VectorTables) else None,
        lambda arrays: _restored(arrays, river, method),
    )


def _arrays(search: Any, prefix: str = "") -> dict[str, Any]:
    arrays = dict(zip(("entries", "sizes"), shelves.packed(search.shelf), strict=True))
    if isinstance(search, Tables):
        arrays |= {"rounding": np.array(search.rounding), "room": np.array(search.most_entries)}
    else:
        arrays |= {name: np.array(value) for name, value in search.effort._asdict().items()}
        arrays |= {"is_proven": search.is_proven, "ratio": np.array(search.ratio)}
        for kind, limit in enumerate(search.limits):
            arrays |= _arrays(limit, f"{kind}.")
    return {prefix + name: array for name, array in arrays.items()}


def _restored(arrays: Arrays, river: River, method: Method, prefix: str = "") -> Search:
    steps = plan_steps(river)
    entries = arrays[f"{prefix}entries"]
    # A file forgets that the records were aligned, and to Numba that makes them another type.
    shelf = shelves.unpacked(
        entries.view(ENTRY) if entries.dtype.names else entries, arrays[f"{prefix}sizes"]
    )
    if f"{prefix}rounding" in arrays:
        rounding = Rounding(*arrays[f"{prefix}rounding"].tolist())
        return Tables(river, steps, rounding, int(arrays[f"{prefix}room"]), shelf)
    kinds = range(len(river.species) if "0.entries" in arrays else 0)
    return VectorTables(
        river,
        method.objective,
        steps,
        Effort(*(arrays[name].item() for name in Effort._fields)),
        shelf,
        arrays["is_proven"],
        float(arrays["ratio"]),
        tuple(_restored(arrays, one_species(river, kind), method, f"{kind}.") for kind in kinds),
    )
