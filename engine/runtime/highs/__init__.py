"""Mixed-integer programs, solved by HiGHS in a process that can be ended at any time.

HiGHS looks at neither its clock nor an interrupt during a long step, and no thread can be killed.
"""

import math
import time
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..stopping import OutOfTimeError, within
from ..workers import Callback, own_worker
from .running import solve

if TYPE_CHECKING:
    from scipy import sparse

_GRACE_SECONDS = 0.2
"""If HiGHS stops by itself this soon after its deadline, its process can be used again."""
_TOLERANCE = 1e-4


class Highs:
    """Maximises `offset + worth @ x` with `matrix @ x <= limits`. The first variables are choices:
    each is 0 or 1, and is 1 if `forced` and 0 unless `allowed`. The others run from 0 to 1."""

    def __init__(
        self,
        matrix: "sparse.csc_array",
        limits: Floats,
        worth: Floats,
        *,
        forced: Flags,
        allowed: Flags,
        gap: float,
        offset: float = 0.0,
        presolve: bool = True,
    ) -> None:
        self._choices = np.arange(len(allowed))
        self._program: dict[str, Any] = {
            "matrix": (matrix.indptr, matrix.indices, matrix.data),
            "limits": limits,
            "worth": worth,
            "offset": offset,
            "forced": forced,
            "allowed": allowed,
            "rows": [],
            "start": None,
            "options": {"mip_rel_gap": float(gap), "presolve": "choose" if presolve else "off"},
        }

    def limit_count(self, choices: Ints, most: int) -> None:
        self._program["rows"].append((most, choices, np.ones(len(choices))))

    def rule_out(self, chosen: Ints) -> None:
        """For a plan that is over its budget by less than HiGHS's tolerance."""
        self.limit_count(chosen, len(chosen) - 1)

    def exclude(self, taken: Flags) -> None:
        """Forbid exactly these choices."""
        self._program["rows"].append((taken.sum() - 1, self._choices, np.where(taken, 1.0, -1.0)))

    def limit_nodes(self, nodes: int) -> None:
        """Stop after so many nodes of branch and bound, which is the same point on any machine."""
        self._program["options"]["mip_max_nodes"] = nodes

    def hurry(self, nodes: int) -> None:
        """For a small program whose proof does not matter. An older HiGHS ignores some of these."""
        options = self._program["options"]
        options |= {"mip_max_nodes": nodes, "mip_allow_restart": False, "mip_pscost_minreliable": 0}
        for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            options[f"mip_heuristic_run_{heuristic}"] = False

    def start_from(self, chosen: Ints) -> None:
        self._program["start"] = np.isin(self._choices, chosen).astype(float)

    def best(self, deadline: float = math.inf) -> tuple[Flags | None, float]:
        """The choices, and a limit on what any could be worth.

        At the deadline they are the best so far, or None, and the limit may be infinite. It is
        −inf if no choices are within the limits.
        """
        found: dict[str, Any] = {"taken": None, "bound": math.inf}
        status, program = "kTimeLimit", self._program | {"deadline": deadline}
        if (seconds := deadline - time.time()) > 0:
            with (
                suppress(OutOfTimeError),
                within(seconds + _GRACE_SECONDS),
                own_worker("HiGHS") as worker,
            ):
                status = worker.call(partial(solve, program, Callback(found.update)))
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):
            return None, -math.inf
        if status not in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
            raise RuntimeError(f"HiGHS stopped with {status}.")
        return found["taken"], found["bound"]


def as_proof(bound: float, value: float, scale: float) -> float | None:
    """HiGHS's limit beside its plan's true value, where a unit of value is `scale` of HiGHS's.

    Within HiGHS's tolerance the two are one. A limit that is further below proves nothing.
    """
    tolerance = _TOLERANCE * (1 / scale + abs(value) / 1e3)
    if not value - tolerance <= bound < math.inf:
        return None
    return max(bound, value)
