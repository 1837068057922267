"""Solved tables on disk, keyed by the river's content and the solver's version.

An entry appears whole or not at all. One that is damaged all the same is solved again, and a cache
that cannot be written only costs time.
"""

import hashlib
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from ..progress import Progress
from . import shelves
from .methods import Method
from .network import River, fingerprint
from .pareto import ENTRY, Rounding
from .search import Search
from .steps import plan_steps
from .tables import Tables
from .vector_tables import Effort, VectorTables, one_species

MOST_BYTES = 1024**3

Arrays = Mapping[str, Any]


def cache_folder() -> Path:
    return Path(os.environ.get("RIVER_EXPLORER_CACHE") or user_cache_path("river-explorer"))


def cached_search(method: Method, river: River, progress: Progress) -> Search:
    path = cache_folder() / f"{_key(method, river)}.npz"
    # A zip's checksums turn any damage into one of many errors, all of which mean "solve again".
    with suppress(Exception), np.load(path, allow_pickle=False) as arrays:
        if str(arrays["key"]) == path.stem:
            search = _restored(arrays, river, method)
            path.touch()
            return search
    search = method.search(river, progress)
    if isinstance(search, Tables | VectorTables):
        with suppress(OSError):
            _store(path, {"key": path.stem, **_arrays(search)})
    return search


def _key(method: Method, river: River) -> str:
    asked = (
        method.objective.name,
        method.name,
        method.epsilon,
        _solver_version(),
        fingerprint(river),
    )
    digest = hashlib.sha256(repr(asked).encode())
    digest.update(river.habitat.tobytes() + river.weights.tobytes())
    return digest.hexdigest()


@cache
def _solver_version() -> str:
    """The release and the solver's source, since a checkout changes between releases."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return version("river-explorer") + hashlib.sha256(source).hexdigest()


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


def _store(path: Path, arrays: dict[str, Any]) -> None:
    if sum(np.asarray(array).nbytes for array in arrays.values()) > MOST_BYTES:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".npz-part")
    try:
        with os.fdopen(handle, "wb") as file:
            np.savez(file, **arrays)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    _forget_the_oldest(path.parent)


def _forget_the_oldest(folder: Path) -> None:
    """Only our own entries, and the drafts that a killed process left."""
    ours = [*folder.glob(f"{'[0-9a-f]' * 64}.npz"), *folder.glob("*.npz-part")]
    held = 0
    for path in sorted(ours, key=lambda path: -path.stat().st_mtime):
        held += path.stat().st_size
        if held > MOST_BYTES:
            path.unlink(missing_ok=True)
