"""What each command does."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import click

from .. import engine
from ..engine import Frontier, InputError, Plan, River
from ..engine.io.plan_files import read_list, write_plans
from ..engine.io.reading import import_study
from ..engine.io.study import Study, source_at
from ..engine.io.study_file import read_study
from ..engine.io.writing import FORMATS, check_format, whole_file, write_table
from ..engine.progress import Progress
from ..engine.river.network import with_weights
from ..engine.wording import parse_amount
from ..sample_data import SAMPLE_STUDY
from . import printing
from .study_flags import Flags, budget_texts, numbers_in, study_of


class _Run:
    """One command's study, and the time that its stages take."""

    def __init__(self, flags: Flags, formats: tuple[str, ...] = FORMATS) -> None:
        self.flags = flags
        self.seconds = {"read": 0.0, "solve": 0.0}
        self.study = study_of(flags)
        if flags.get("out"):
            _check_out(flags, self.study, formats)

    @contextmanager
    def stage(self, name: str) -> Iterator[Progress]:
        started = time.perf_counter()
        with printing.progress_shown() as progress:
            yield progress
        self.seconds[name] += time.perf_counter() - started

    def river(self, *, remarks: bool = True) -> River:
        with self.stage("read") as progress:
            river = import_study(self.study, progress)
        if self.flags["weights"]:
            river = with_weights(river, numbers_in(self.flags["weights"], "--weights"))
        if remarks:
            printing.print_remarks(river)
        return river

    def frontier(self, river: River) -> Frontier:
        names = ("objective", "method", "epsilon", "exact")
        with self.stage("solve") as progress:
            options = {name: self.flags[name] for name in names if name in self.flags}
            frontier = engine.solve(river, **options, progress=progress)
        return frontier if self.flags.get("above") is None else frontier.above(self.flags["above"])

    def print_json(self, river: River, baseline: float, **results: Any) -> None:
        printing.print_json(
            {
                "baseline": baseline,
                "seconds": self.seconds,
                **results,
                "assumptions": river.report.assumptions,
                "warnings": river.report.warnings(),
            }
        )

    def deliver(self, plans: list[Plan]) -> None:
        if self.flags["out"]:
            write_plans(plans, self.flags["out"])
        if self.flags["as_json"]:
            self.print_json(plans[0].river, plans[0].baseline, plans=[p.to_dict() for p in plans])
        else:
            for plan in plans:
                printing.print_plan(plan)


def solve(flags: Flags) -> None:
    if sum(bool(flags[name]) for name in ("budget", "target", "price")) != 1:
        raise InputError("Ask one question: --budget, --target or --price.")
    budgets = budget_texts(flags["budget"])
    run = _Run(flags)
    frontier = run.frontier(run.river())
    with run.stage("solve") as progress:
        plans = []
        for done, text in enumerate(budgets):
            progress("Finding the plans", done / len(budgets))
            plans.append(frontier.at_budget(parse_amount(text, frontier.total_cost)))
        if flags["target"]:
            plans = [frontier.at_target(parse_amount(flags["target"]))]
        if flags["price"]:
            plans = [frontier.at_price(parse_amount(flags["price"]))]
    run.deliver(plans)


def curve(flags: Flags) -> None:
    run = _Run(flags, (".csv", ".xlsx"))
    frontier = run.frontier(run.river())
    with run.stage("solve"):
        table = frontier.curve()
    if flags["out"]:
        write_table(table, flags["out"], "Curve", {})
    if flags["as_json"]:
        points = table.assign(cost=table["budget"]).astype(object)
        plans = points.where(points.notna(), None).to_dict("records")
        run.print_json(frontier.river, frontier.baseline, plans=plans)
    else:
        printing.print_curve(table, frontier.river)


def evaluate(flags: Flags) -> None:
    run = _Run(flags)
    projects = read_list(source_at(flags["plan"]), run.study.columns)
    river = run.river()
    with run.stage("solve"):
        plan = engine.evaluate(river, projects, objective=flags["objective"], above=flags["above"])
    run.deliver([plan])


def check(flags: Flags) -> None:
    run = _Run(flags, (*FORMATS, ".json"))
    river = run.river(remarks=False)
    report, out = river.report, flags["out"]
    document = {
        "barriers": int(river._is_barrier.sum()),
        "seconds": run.seconds,
        **report.to_dict(),
    }
    if out and out.suffix.lower() == ".json":
        with whole_file(out) as draft:
            draft.write_text(json.dumps(document, indent=1))
    elif out:
        about = {
            "Habitat": list(document["habitat"].items()),
            "Assumed": [(f"Note {n}", text) for n, text in enumerate(report.assumptions, start=1)],
        }
        write_table(report.to_dataframe(), out, "Report", about)
    if flags["as_json"]:
        printing.print_json(document)
    else:
        printing.print_report(river)


def sample(flags: Flags) -> None:
    from ..sample_data.generate import write_sample

    with printing.progress_shown() as progress:
        study = write_sample(
            flags["folder"], barriers=flags["barriers"], seed=flags["seed"], progress=progress
        )
    click.echo(f"Wrote a synthetic study. Open it with: river-explorer serve {study}")


def serve(flags: Flags) -> None:
    from ..dashboard.server import run_server

    run = _Run(flags)
    load = cache(lambda: run.frontier(run.river()))
    if (
        run.study != read_study(SAMPLE_STUDY)
        or flags["objective"] != "upstream"
        or flags["weights"]
    ):
        load()  # Faults in a user's input belong in the terminal, with exit code 2.
    run_server(load, flags["host"], flags["port"], open_browser=not flags["no_browser"])


def _check_out(flags: Flags, study: Study, formats: tuple[str, ...]) -> None:
    out = flags["out"]
    check_format(out, formats)
    if any(source.path.resolve() == out.resolve() for source in study.sources()):
        raise InputError(f"{out} is one of the input files. Choose another name for --out.")
