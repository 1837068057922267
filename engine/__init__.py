"""The River Explorer library. The names in `__all__` are its public surface; its modules are not.

river = read_river(rivers="streams.gpkg", barriers="barriers.csv")
plan = solve(river).at_budget(2_000_000)

They are imported on first use, so that a worker process loads only the modules that it needs.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        # Python asks for a module by this way too, before it imports it.
        if name == "__all__" or (name[0] != "_" and not find_spec(f"{__name__}.{name}")):
            public = import_module(".public", __name__)
            if name in ("__all__", *public.__all__):
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
