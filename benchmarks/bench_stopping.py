"""How soon Ctrl-C, Cancel and a time limit end a long solve."""

import json
import signal
import subprocess
import sys
import time

import psutil
from measuring import (
    DATA,
    DISSERTATION_SIZE,
    heading,
    report,
    synthetic_river,
    synthetic_study,
    timed,
)

from river_explorer.dashboard.server.jobs import Jobs
from river_explorer.engine import read_landscape, read_river, read_roads, solve
from river_explorer.sample_data import SAMPLE_STUDY

SECONDS_IN = 2
LARGE = str(synthetic_study(DISSERTATION_SIZE))
COMMANDS = {
    "HiGHS on the large river": [LARGE, "--method", "milp", "--exact"],
    "HiGHS on land": ["--objective", "spread", "--method", "milp", "--samples", "5"],
    "roads": ["--objective", "travel", "--samples", "5000"],
    "land": ["--objective", "spread", "--samples", "5000"],
}


def after_ctrl_c(flags):
    command = [sys.executable, "-m", "river_explorer.cli", "solve", "--budget", "10%", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        process.stderr.readline()
        time.sleep(SECONDS_IN)
        if process.poll() is not None:
            return "it had ended"
        process.send_signal(signal.SIGINT)
        return f"{timed(process.wait)[0]:.2f} s"


def processor_seconds():
    """Of this process and of those that it runs HiGHS in."""
    children = psutil.Process().children(recursive=True)
    return time.process_time() + sum(sum(child.cpu_times()[:2]) for child in children)


def after_cancel(problem, **options):
    """Until the job has ended, and until the processor is idle again."""
    jobs, budget = Jobs(), problem.total_cost / 10
    job = jobs.find(jobs.start(lambda _: solve(problem, **options).at_budget(budget)))
    time.sleep(SECONDS_IN)
    if job.is_done:
        return "it had ended"
    job.stop.set()
    started = time.perf_counter()
    while not job.is_done:
        time.sleep(0.005)
    ended, used = time.perf_counter() - started, -1.0
    while abs(processor_seconds() - used) > 0.02:
        used = processor_seconds()
        time.sleep(0.1)
    return f"{ended:.2f} s, {time.perf_counter() - started:.2f} s"


heading("From Ctrl-C to the command's end")
for name, flags in COMMANDS.items():
    report(name, after_ctrl_c(flags))

heading("From Cancel to the job's end, and to an idle processor")
river, huge = synthetic_river(), synthetic_river(100_000)
report("HiGHS on the large river", after_cancel(river, method="milp", exact=True))
report("tables for 100,000 barriers", after_cancel(huge))
report("resident fish, 100,000 barriers", after_cancel(huge, objective="connectivity"))
report("roads", after_cancel(read_roads(SAMPLE_STUDY), samples=5_000))
report("land", after_cancel(read_landscape(SAMPLE_STUDY), samples=5_000))

heading("HiGHS on the large river at a 10% budget, under a time limit")
for limit in (1, 3):
    frontier = solve(river, method="milp", exact=True, time_limit=limit)
    seconds, plan = timed(frontier.at_budget, river.total_cost / 10)
    report(f"{limit} s: time ÷ limit, proven gap", f"{seconds / limit:.2f}×, {plan.gap:.3%}")

if (RULED := DATA / "large-rules" / "small.csv").exists():
    heading("3,000 barriers with a cap on lamprey, under a time limit")
    river, rule = read_river(barriers=RULED, species={"trout": 1, "lamprey": 0}), "lamprey <= 925"
    for limit in (1, 3, 10):
        frontier = solve(river, budgets=(), time_limit=limit).with_rules(rule)
        seconds, plan = timed(frontier.at_budget, 8_400_000)
        figures = f"{seconds / limit:.2f}×, {plan.value:,.1f}, {plan.gap:.1%}"
        report(f"{limit} s: time ÷ limit, value, proven gap", figures)
    asked = ["--barriers", RULED, "--species", "trout=1", "--species", "lamprey=0", "--rule", rule]
    command = [sys.executable, "-m", "river_explorer.cli", "solve", *asked, "--budget", "8.4M"]
    seconds, printed = timed(subprocess.check_output, [*command, "--time-limit", "3", "--json"])
    [plan] = json.loads(printed)["plans"]
    report("the whole command at 3 s", f"{seconds:.1f} s, {plan['value']:,.1f}, {plan['gap']:.1%}")
