"""A river's tables, built only when a question needs them."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..runtime.compiling import wait_for_kernels
from ..runtime.memo import Memo
from ..runtime.progress import Progress, silent
from .cache import cached_tables
from .methods import Method
from .model.locks import differing_rows
from .model.river import River
from .model.search import Tables
from .rdp.table_store import TooLargeError


@dataclass(eq=False)
class LazyTables:
    river: River
    method: Method
    uses_cache: bool = False
    earlier: "LazyTables | None" = None
    """Those of another version of the river, from which only what differs is built again."""
    is_built: bool = field(default=False, init=False)
    _tables: Memo[Tables] = field(default_factory=lambda: Memo(1), init=False)

    def built(self, progress: Progress = silent) -> Tables:
        tables = self._tables.get(None, lambda: self._build(progress))
        self.is_built, self.earlier = True, None
        return tables

    def after_change(self, river: River) -> "LazyTables":
        if not np.array_equal(river.habitat, self.river.habitat):  # No table still holds.
            return LazyTables(river, self.method)
        earlier = self if self.is_built or self.uses_cache else self.earlier
        return LazyTables(river, self.method, earlier=earlier)

    def _build(self, progress: Progress) -> Tables:
        method, river, earlier = self.method, self.river, self.earlier
        wait_for_kernels("tables" if method.is_scalar(river) else "vectors")
        # A lock or an edit can make species differ, which tables of one number cannot follow.
        if earlier and (method.is_scalar(river) or not method.is_scalar(earlier.river)):
            tables, changed = earlier.built(progress), differing_rows(earlier.river, river)
            with suppress(TooLargeError):  # The change outgrew tables that only just fitted.
                return tables.after_change(river, changed, progress) if len(changed) else tables
        return (cached_tables if self.uses_cache else Method.tables)(method, river, progress)
