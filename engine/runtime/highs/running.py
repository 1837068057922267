"""Running HiGHS on one program, in a worker process. It imports little, so as to start quickly."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np


def solve(program: dict[str, Any], report: Callable[[dict[str, Any]], None]) -> str:
    """Returns the status. Each better plan and bound is reported at once, in case of a kill."""
    import highspy

    solver, choices, bound = _loaded(program), len(program["allowed"]), math.inf

    def on_plan(event: Any) -> None:
        report({"taken": np.array(event.data_out.mip_solution[:choices]) > 0.5})

    def on_step(event: Any) -> None:
        nonlocal bound
        if math.isfinite(latest := event.data_out.mip_dual_bound) and latest != bound:
            report({"bound": (bound := latest)})

    solver.cbMipImprovingSolution.subscribe(on_plan)
    solver.cbMipInterrupt.subscribe(on_step)
    solver.setOptionValue("time_limit", max(program["deadline"] - time.time(), 0.0))
    solver.run()
    info = solver.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        taken = np.array(solver.getSolution().col_value[:choices]) > 0.5
        report({"taken": taken, "bound": info.mip_dual_bound})
    return str(solver.getModelStatus().name)


def _loaded(program: dict[str, Any]) -> Any:
    import highspy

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
