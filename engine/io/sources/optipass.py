"""OptiPass's barrier file.

The file is read by position. For T targets its columns are

    BARID REGION [FOCUS] DSID USHAB×T PREPASS×T NPROJ [ACTION] COST POSTPASS×T

and COST and POSTPASS come again for each further project.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError, counted
from ...river.model.river import BarrierActions, River
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ..formats.table import Table
from ..log import ImportLog
from ..meanings.shares import read_passabilities
from ..river.assembly import RiverImport
from ..river.barriers import Barriers, read_barriers
from ..river.from_table import habitat_of
from ..river.links import downstream_rows
from ..tables.columns import Found
from ..tables.numbers import read_numbers
from ..tables.roles import plain
from ..tables.values import read_amounts

_LAYOUT = "BARID REGION [FOCUS] DSID USHAB... PREPASS... NPROJ [ACTION] COST POSTPASS..."


@dataclass(frozen=True)
class Layout:
    """Column names, by what they hold."""

    roles: Found
    targets: list[str]
    focus: str | None
    project_count: str
    action: str | None
    projects: list[tuple[str, list[str]]]


def is_optipass(table: Table) -> bool:
    names = [plain(name) for name in table.frame]
    if table.geometry is not None or len(names) < 8 or "downstreamid" in names:
        return False
    return "nproj" in names or (names[1].startswith("reg") and "dsid" in names[2:4])


def layout_of(table: Table, target_names: Sequence[str] = ()) -> Layout:
    names = list(table.frame.columns)
    plains = [plain(name) for name in names]
    if "nproj" in plains:
        targets, has_focus = divmod(plains.index("nproj") - 3, 2)
        has_action = plains[plains.index("nproj") + 1 :][:1] == ["action"] or (
            targets > 0 and (len(names) - plains.index("nproj") - 1) % (targets + 1) == 1
        )
    else:
        targets, optional = divmod(len(names) - 5, 3)
        has_focus = optional == 2 or (optional == 1 and _is_flag(table, names[2]))
        has_action = optional - has_focus > 0
    first_habitat = 3 + has_focus
    count_at = first_habitat + 2 * targets
    rest = names[count_at + 1 + has_action :]
    if targets < 1 or not rest or len(rest) % (targets + 1):
        raise InputError(f"{table.name} has {len(names)} columns, which do not fit {_LAYOUT}")
    if target_names and len(target_names) != targets:
        raise InputError(
            f"{table.name} has columns for {counted(targets, 'target')}, not {len(target_names)}."
        )
    habitats = names[first_habitat : first_habitat + targets]
    species = list(target_names) or _target_names(habitats)
    roles = {"id": names[0], "downstream_id": names[2 + has_focus]}
    for at, name in enumerate(species):
        roles[f"habitat:{name}"] = habitats[at]
        roles[f"passability:{name}"] = names[first_habitat + targets + at]
    return Layout(
        roles,
        species,
        names[2] if has_focus else None,
        names[count_at],
        names[count_at + 1] if has_action else None,
        [(rest[at], rest[at + 1 : at + 1 + targets]) for at in range(0, len(rest), targets + 1)],
    )


def _is_flag(table: Table, column: str) -> bool:
    """A downstream id is empty at least once, at a mouth; FOCUS never is."""
    return bool(table.frame[column].astype(str).isin(["0", "1"]).all())


def _target_names(habitat_columns: list[str]) -> list[str]:
    names = [re.sub(r"(?i)^(us)?hab(itat)?[\W_]*", "", column) for column in habitat_columns]
    if len(set(names)) < len(names) or not all(re.search(r"[^\W\d]", name) for name in names):
        return [f"target{number + 1}" for number in range(len(names))]
    return names


def river_from_optipass(job: RiverImport, table: Table) -> River:
    log, layout = job.log, layout_of(table, list(job.study.species))
    if job.study.actions or job.study.columns or len(job.study.barriers) > 1:
        raise InputError(f"{table.name} is an OptiPass file: it takes no other files or columns.")
    job.study = replace(job.study, species=job.study.species or dict.fromkeys(layout.targets, 1.0))
    read = [name for cost, after in layout.projects for name in (cost, *after)]
    found = (
        layout.roles
        | {"cost": read[0]}
        | {name: name for name in (layout.project_count, *read[1:])}
    )
    job.tables = [(table, found)]
    log.turned_off |= {"type", "status"}  # Every column has its place, so none is asked about.
    log.note(
        "reading", f"{table.name}: an OptiPass file with {counted(len(layout.targets), 'target')}."
    )

    nowhere = np.full((len(table.frame), 2), np.nan)
    barriers = read_barriers(table, found, layout.targets, nowhere, log)
    habitat = habitat_of(table, found, layout.targets, log)
    downstream = downstream_rows(job.tables, barriers.id, log)
    counts = _whole_numbers(table, layout.project_count, 0, len(layout.projects), log)
    focus = _whole_numbers(table, layout.focus, 0, 1, log, default=1)
    forced = _whole_numbers(table, layout.action, -1, len(layout.projects), log)
    for at in np.flatnonzero(forced > counts):
        message = f"project {forced[at]} is forced, but {layout.project_count} is {counts[at]}."
        log.fault(table, table.frame.index[at], layout.action or "", message)
    projects = _projects(table, layout, counts, log)
    log.faults.raise_any()

    habitat_in = float(habitat.sum())
    barriers = job.with_defaults(replace(barriers, cost=np.full(len(barriers), np.nan)))
    is_fixed = (focus == 0) & (log.settings.optipass_downstream > 0)
    barriers, habitat = _outside_focus(barriers, habitat, focus == 0, log)
    actions = job.actions(barriers, projects.take(~is_fixed[projects.site]))
    river = job.river(barriers, actions, downstream, habitat, habitat_in=habitat_in)
    forced[is_fixed | (barriers.absence != "")] = 0
    must_do = {barriers.id[row]: project_name(forced[row]) for row in np.flatnonzero(forced > 0)}
    return replace(river, file_lock_in=must_do, file_lock_out=tuple(barriers.id[forced < 0]))


def project_name(number: int) -> str:
    return "fix" if number == 1 else f"project {number}"


def _whole_numbers(
    table: Table, column: str | None, low: int, high: int, log: ImportLog, default: int = 0
) -> Ints:
    if column is None:
        return np.full(len(table.frame), default)
    numbers = read_numbers(table, column, log)
    values = np.nan_to_num(numbers.values, nan=default)
    wrong = ~np.isin(values, range(low, high + 1)) | table.frame.index.isin(numbers.words.index)
    for row, cell in table.frame[column][wrong].items():
        log.fault(table, row, column, f"{cell} is not a whole number from {low} to {high}.")
    return np.where(wrong, default, values).astype(np.int64)


def _projects(table: Table, layout: Layout, counts: Ints, log: ImportLog) -> BarrierActions:
    barrier, project = np.nonzero(counts[:, None] > np.arange(len(layout.projects)))
    cost = np.column_stack([read_amounts(table, name, log) for name, _ in layout.projects])
    after = np.array(
        [[read_passabilities(table, name, log) for name in names] for _, names in layout.projects]
    )[project, :, barrier]
    for at in np.flatnonzero(np.isnan(cost[barrier, project]) | np.isnan(after).any(axis=1)):
        message = (
            f"a project has no cost or passability. If there is none, {layout.project_count} is 0."
        )
        log.fault(table, table.frame.index[barrier[at]], layout.projects[project[at]][0], message)
    names: Texts = np.array([project_name(n + 1) for n in project.tolist()], dtype=np.object_)
    return BarrierActions(
        barrier, names, cost[barrier, project], after, np.full_like(after, np.nan)
    )


def _outside_focus(
    barriers: Barriers, habitat: Floats, outside: Flags, log: ImportLog
) -> tuple[Barriers, Floats]:
    if not outside.any():
        return barriers, habitat
    rule = int(log.settings.optipass_downstream)
    treatment = ("may be fixed too", "count, but are not fixed", "are ignored, with their habitat")
    log.assume(f"The barriers with FOCUS 0 ({outside.sum():,} of them) {treatment[rule]}.")
    if rule < 2:
        return barriers, habitat
    for row in np.flatnonzero(outside):
        message = f"{barriers.id[row]} has FOCUS 0, and is ignored."
        log.note_at("left_out", message, (None, None), barriers.id[row], habitat[row].sum())
    open_water = np.where(outside[:, None], 1.0, barriers.passability)
    return replace(
        barriers, passability=open_water, passability_down=open_water
    ), habitat * ~outside[:, None]
