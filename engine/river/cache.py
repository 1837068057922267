"""A river's solved tables as an entry of the cache."""

import hashlib
from typing import Any

import numpy as np

from ..core.problem import fingerprint
from ..runtime.progress import Progress
from ..runtime.solution_cache import Arrays, cached
from .methods import Method
from .model.merge_tree import merge_tree_of
from .model.river import River
from .model.search import Tables
from .rdp import table_store
from .rdp.pareto import ENTRY, Rounding
from .rdp.tables import RdpTables
from .rdpb.tables import RdpbTables, TableSizes, one_species


def cached_tables(method: Method, river: River, progress: Progress) -> Tables:
    exact = hashlib.sha256(river.habitat.tobytes() + river.weights.tobytes()).hexdigest()
    return cached(
        (method.objective.name, method.name, method.epsilon, fingerprint(river), exact),
        lambda: method.tables(river, progress),
        lambda tables: _arrays(tables) if isinstance(tables, RdpTables | RdpbTables) else None,
        lambda arrays: _restored(arrays, river, method),
    )


def _arrays(tables: Any, prefix: str = "") -> dict[str, Any]:
    arrays = dict(zip(("entries", "sizes"), table_store.packed(tables.store), strict=True))
    if isinstance(tables, RdpTables):
        arrays |= {"rounding": np.array(tables.rounding), "room": np.array(tables.most_entries)}
    else:
        arrays |= {name: np.array(value) for name, value in tables.sizes._asdict().items()}
        arrays |= {"is_proven": tables.is_proven, "ratio": np.array(tables.ratio)}
        for kind, limit in enumerate(tables.limits):
            arrays |= _arrays(limit, f"{kind}.")
    return {prefix + name: array for name, array in arrays.items()}


def _restored(arrays: Arrays, river: River, method: Method, prefix: str = "") -> Tables:
    tree = merge_tree_of(river)
    entries = arrays[f"{prefix}entries"]
    # A file forgets that the records were aligned, and to Numba that makes them another type.
    store = table_store.unpacked(
        entries.view(ENTRY) if entries.dtype.names else entries, arrays[f"{prefix}sizes"]
    )
    if f"{prefix}rounding" in arrays:
        rounding = Rounding(*arrays[f"{prefix}rounding"].tolist())
        return RdpTables(river, tree, rounding, int(arrays[f"{prefix}room"]), store)
    kinds = range(len(river.species) if "0.entries" in arrays else 0)
    return RdpbTables(
        river,
        method.objective,
        tree,
        TableSizes(*(arrays[name].item() for name in TableSizes._fields)),
        store,
        arrays["is_proven"],
        float(arrays["ratio"]),
        tuple(_restored(arrays, one_species(river, kind), method, f"{kind}.") for kind in kinds),
    )
