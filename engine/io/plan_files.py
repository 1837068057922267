"""Plans to files, and anyone's list of barriers from one."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..errors import InputError
from ..plan import Plan
from ..river.listing import COLUMN_MEANINGS
from ..wording import proof
from .columns import Columns
from .formats import layer_names, read_table
from .points import check_located
from .study import ColumnMap, Source, Study
from .table import Reading
from .values import read_ids, read_texts
from .writing import MAP_FORMATS, Sections, unguarded, write_table

if TYPE_CHECKING:
    from ..whatif.phasing import Phase

_TITLE = "Plan"
NOT_ADDITIVE = (
    "Projects depend on each other, so the losses if each is dropped do not add up to the "
    "plan's gain."
)


def write_plans(plans: Sequence[Plan], path: Path) -> None:
    """Several plans go in one table, told apart by a first column, budget."""
    tables = [plan.to_dataframe() for plan in plans]
    if len(plans) > 1:
        for plan, table in zip(plans, tables, strict=True):
            table.insert(0, "budget", plan.budget)
    _write(pd.concat(tables, ignore_index=True), plans, path)


def write_phases(phases: Sequence["Phase"], path: Path) -> None:
    """The last year's plan, with the year in which each project starts."""
    plans = [phase.plan for phase in phases]
    years = {p.id: year for year, phase in enumerate(phases, start=1) for p in phase.projects}
    table = plans[-1].to_dataframe().rename(columns={"year": "input_year"})
    table.insert(0, "year", table["id"].map(years))
    _write(table.sort_values("year", kind="stable"), plans, path)


def _write(table: pd.DataFrame, plans: Sequence[Plan], path: Path) -> None:
    if path.suffix.lower() in MAP_FORMATS:
        check_located(plans[0].river)
    write_table(table, path, _TITLE, about_plans(plans))


def about_plans(plans: Sequence[Plan]) -> Sections:
    river = plans[0].river
    labels = river.labels
    settings: list[tuple[str, Any]] = [
        ("Study", labels.name),
        ("Objective", plans[0]._objective.name),
        (
            "Planned for",
            f"{plans[0].above} and all above it" if plans[0].above else "the whole river",
        ),
        ("Habitat unit", labels.habitat_unit or "as in the input"),
        (
            "Cost unit",
            labels.currency or ("relative" if labels.relative_costs else "as in the input"),
        ),
    ]
    if len(river.species) > 1:
        weights = zip(river.species, river.weights.tolist(), strict=True)
        settings += [(f"Weight of {name}", weight) for name, weight in weights]
    sections = {"Settings": settings}
    for number, plan in enumerate(plans, start=1):
        sections["Result" if len(plans) == 1 else f"Result {number}"] = [
            ("Budget", plan.budget),
            ("Cost", plan.cost),
            ("Projects", len(plan.actions)),
            ("Value with no action", plan.baseline),
            ("Value", plan.value),
            *((f"Score for {name}", score) for name, score in plan.scores.items()),
            *(
                (f"Value for {name}", value)
                for name, value in plan.species_values.items()
                if len(river.species) > 1
            ),
            ("Limit on the best value", plan.bound),
            ("Quality", proof(plan.gap)),
        ]
    sections["Assumptions"] = [
        (f"Note {n}", text) for n, text in enumerate(remarks(plans[0]), start=1)
    ]
    sections["Columns"] = [*COLUMN_MEANINGS.items(), ("other columns", "From the input.")]
    return sections


def remarks(plan: Plan) -> list[str]:
    report = plan.river.report
    return [
        *report.assumptions,
        *report.warnings(),
        *plan._notes,
        plan._headline().other,
        NOT_ADDITIVE,
    ]


def read_list(source: Source, columns: ColumnMap | None = None) -> dict[str, str | None]:
    """Barrier ids, each with its action's name if the list gives one.

    `columns` is the study's mapping, since a list is often a cut of the study's own table.
    """
    if not source.layer and _TITLE in layer_names(source.path):
        source = Source(source.path, _TITLE)
    reading = Reading()
    table = read_table(source, reading)
    if not len(table.frame):
        return {}
    finder = Columns(
        Study(columns={"id": columns["id"]} if columns and "id" in columns else {}), reading
    )
    found = finder.find(table, ("id", "action"))
    finder.require(table, found, ("id",))
    reading.faults.raise_any()
    if "budget" in table.frame and table.frame["budget"].nunique() > 1:
        raise InputError(f"{table.name} holds plans for several budgets. Keep the rows of one.")
    projects: dict[str, str | None] = {}
    ids, actions = read_ids(table, found["id"], reading), read_texts(table, found.get("action"))
    for row, text, name in zip(table.frame.index, ids, actions, strict=True):
        barrier_id, action = unguarded(text), unguarded(name) or None
        if not barrier_id:
            reading.fault(table, row, found["id"], "the id is empty.")
        elif projects.setdefault(barrier_id, action) != action:
            reading.fault(table, row, found["id"], f'"{barrier_id}" is listed with two actions.')
    reading.faults.raise_any()
    return projects
