"""Reading each of a study's problems, once, when it is first wanted."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

from ..errors import InputError
from ..memo import Memo
from ..problem import Problem
from ..progress import Progress, silent
from ..river.network import River
from .assembly import Import
from .barriers import one_row_per_crossing
from .columns import Columns
from .formats import read_table
from .from_table import river_from_table
from .optipass import is_optipass, river_from_optipass
from .roles import BARRIER_ROLES, FILES_OF_KIND, TABLE_ROLES
from .study import MAIN_FILES, Study
from .table import Reading, Table

_TWINS = {"river": "roads", "roads": "river"}


@dataclass(frozen=True, eq=False)
class Reader:
    study: Study
    _problems: Memo[Problem] = field(default_factory=lambda: Memo(4))

    def __post_init__(self) -> None:
        study, kinds = self.study, self.study.kinds()
        for use in study.files:
            homes = [kind for kind, uses in FILES_OF_KIND.items() if use in uses]
            if not set(homes) & set(kinds):
                needed = " or ".join(MAIN_FILES[kind] for kind in homes)
                raise InputError(f"The {use} file is of no use without {needed}.")
        if not kinds:
            raise InputError(
                "There is nothing to read. Give a barrier table, rivers and barriers, roads, "
                "patches or edges."
            )
        if (study.actions or study.outlet) and "river" not in kinds:
            raise InputError("An actions file or an outlet is of no use without barriers.")

    def read(self, kind: str, progress: Progress = silent) -> Problem:
        if kind not in self.study.kinds():
            raise InputError(f"This study has no {MAIN_FILES.get(kind, 'barriers')}.")
        return self._problems.get(kind, lambda: self._with_twin(self._imported(kind, progress)))

    def adopt(self, problem: Problem) -> None:
        """Take one of the study's problems that another process has read."""
        self._problems.get(problem._kind, lambda: self._with_twin(problem))

    def _with_twin(self, problem: Problem) -> Problem:
        twin = _TWINS.get(problem._kind, "")
        return (
            replace(problem, _twin=partial(self.read, twin))
            if twin in self.study.kinds()
            else problem
        )

    def _imported(self, kind: str, progress: Progress) -> Problem:
        if kind == "river":
            return import_river(self.study, progress)
        from .networks import graph, job, landscape, roads  # A river needs none of these.

        progress("Reading the files", 0.0)
        reading = Reading(self.study.settings)
        work = job.Job(self.study, kind, reading, Columns(self.study, reading))
        if kind == "roads":
            river = (lambda: cast(River, self.read("river"))) if self.study.barriers else None
            return roads.roads_from(work, river, progress)
        return landscape.landscape_from(work) if kind == "landscape" else graph.graph_from(work)


def import_river(
    study: Study, progress: Progress = silent, *, optipass: Table | None = None
) -> River:
    """`optipass` is the study's table, if it is to be read as OptiPass's whatever its header."""
    if study.outlet and not study.rivers:
        raise InputError("An outlet needs river lines. In a table, a mouth has no downstream_id.")
    progress("Reading the files", 0.0)
    reading = Reading(study.settings)
    job = Import(study, reading, Columns(study, reading), [])
    if optipass:
        return river_from_optipass(job, optipass)
    for source in study.barriers:
        table = one_row_per_crossing(read_table(source, reading, wanted="Point"), reading)
        if not len(table.frame) and not study.rivers:
            raise InputError(f"{table.name} has a header but no rows.")
        if not study.rivers and is_optipass(table):
            return river_from_optipass(job, table)
        roles = BARRIER_ROLES if study.rivers else TABLE_ROLES
        if table.geometry is not None:
            roles = tuple(role for role in roles if role not in ("lon", "lat"))
        job.tables.append((table, job.columns.find(table, roles)))
    if not study.rivers:
        return river_from_table(job)
    from .from_map import river_from_map  # SciPy is slow to import, and tables do not need it.

    return river_from_map(job, study.rivers, progress)
