"""The script of a process that solves one program after another in HiGHS.

It imports nothing of River Explorer, so that it starts quickly. Programs arrive as pickles on
stdin. Each gets a stream of pickled reports on stdout, whose last one has a status.
"""

import math
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

_WATCH_SECONDS = 0.5


def solve(program: dict[str, Any], report: Callable[..., None]) -> None:
    """Reports each better plan and bound at once, since the process may be killed at any time."""
    solver, choices, bound = _loaded(program), len(program["allowed"]), math.inf

    def on_plan(event: Any) -> None:
        report(taken=np.array(event.data_out.mip_solution[:choices]) > 0.5)

    def on_step(event: Any) -> None:
        nonlocal bound
        if math.isfinite(latest := event.data_out.mip_dual_bound) and latest != bound:
            report(bound=(bound := latest))

    solver.cbMipImprovingSolution.subscribe(on_plan)
    solver.cbMipInterrupt.subscribe(on_step)
    solver.setOptionValue("time_limit", max(program["deadline"] - time.time(), 0.0))
    solver.run()
    info = solver.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        taken = np.array(solver.getSolution().col_value[:choices]) > 0.5
        report(taken=taken, bound=info.mip_dual_bound)
    report(status=solver.getModelStatus().name)


def _loaded(program: dict[str, Any]) -> highspy.Highs:
    limits, worth, choices = program["limits"], program["worth"], len(program["allowed"])
    model, others, kinds = highspy.HighsLp(), len(worth) - choices, highspy.HighsVarType
    model.num_row_, model.num_col_ = len(limits), len(worth)
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_, model.offset_ = worth, program["offset"]
    model.col_lower_ = np.r_[program["forced"], np.zeros(others)]
    model.col_upper_ = np.r_[program["allowed"], np.ones(others)]
    model.row_lower_, model.row_upper_ = np.full(len(limits), -np.inf), limits
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = program["matrix"]
    model.integrality_ = [kinds.kInteger] * choices + [kinds.kContinuous] * others
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **program["options"]}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    for most, columns, weights in program["rows"]:
        solver.addRow(-np.inf, most, len(columns), columns.astype(np.int32), weights)
    if (start := program["start"]) is not None:
        solver.setSolution(choices, np.arange(choices, dtype=np.int32), start)
    return solver


def _listen(programs: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """However the parent ends, its pipe closes, and that ends this process even in mid-solve."""
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            while True:
                programs.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _watch(parent: int) -> None:
    """A fork of the parent would hold the pipe open."""
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    os._exit(0)


def _serve() -> None:
    # HiGHS prints some things whatever its options say, so reports get a descriptor of their own.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(data: bytes) -> None:
        try:
            pipe.write(data)
            pipe.flush()
        except OSError:
            os._exit(0)

    programs = queue.SimpleQueue[dict[str, Any]]()
    threading.Thread(target=_listen, args=(programs,), daemon=True).start()
    if hasattr(os, "fork"):
        threading.Thread(target=_watch, args=(os.getppid(),), daemon=True).start()
    send(b"\0")  # Whatever a start-up hook printed ends here.
    while True:
        solve(programs.get(), lambda **news: send(pickle.dumps(news)))


if __name__ == "__main__":
    _serve()
