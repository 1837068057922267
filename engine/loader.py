"""Reading each of a study's problems, once, when it is first wanted."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from .core.errors import InputError
from .core.problem import Problem
from .export.drawing import Drawing
from .io.context import read_context
from .io.formats.decoding import telling_of_guessed_encodings
from .io.importing import start_import
from .io.meanings.bundles import with_bundles_told
from .io.networks.extract import with_extract
from .io.projects.contents import Layout, changed_file, layout_of, stamps_of
from .io.projects.reading_cache import cached_reading, earlier_reading
from .io.stages import Stages
from .io.study.study import Study
from .kinds import KINDS, Kind, kinds_with
from .runtime.memo import Memo, cached_property
from .runtime.progress import Progress, silent
from .runtime.workers import Callback
from .weighing import weighed


@dataclass(frozen=True, eq=False)
class Loader:
    """The problems of one study. Raises InputError if its files make none, or are of no use."""

    study: Study
    cache: bool = False
    """Whether to keep what is read on disk, and reuse what is there."""
    stages: Stages | None = None
    """Those of an earlier reading of the same files, to be used again and kept up to date."""
    drawings: dict[str, Drawing] = field(default_factory=dict, init=False)
    """By kind, the maps that the process which did the reading has drawn."""
    _problems: Memo[Problem] = field(default_factory=lambda: Memo(len(KINDS)))
    _stamps: dict[Path, tuple[int, int]] = field(default_factory=dict, init=False)
    _unreadable: set[str] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        self._stamps.update(stamps_of(self.study))
        for use in self.study.files:
            homes = [kind for kind in KINDS.values() if use in kind.files]
            if not any(kind.name in self.kinds for kind in homes):
                needed = " or ".join(kind.files[0] for kind in homes)
                raise InputError(f"The {use} file is of no use without {needed}.")
        if self.study.flood_maps and "roads" not in self.kinds:
            raise InputError("Flood maps are of no use without roads.")
        if not self.kinds:
            raise InputError(
                "There is nothing to read. Give a barrier table, rivers and barriers, roads, "
                "patches or edges."
            )
        takes_actions = "roads" in self.kinds and "crossing_actions" not in self.study.files
        stray = (self.study.actions and not takes_actions) or self.study.outlet
        if stray and "river" not in self.kinds:
            raise InputError("An actions file or an outlet is of no use without barriers.")

    @property
    def kinds(self) -> list[str]:
        """The names of the kinds of problem that the study holds."""
        uses = self.study.uses() + ["barriers"] * self.study.has_barriers
        return list(dict.fromkeys([*(kind.name for kind in kinds_with(uses)), *self._unasked]))

    @property
    def _unasked(self) -> list[str]:
        """The problems on which no other may depend: an extract's own river, and roads that are
        given only to find barriers."""
        study = self.study
        if study.osm:
            return ["river"] * (not study.has_barriers)
        is_lines = "roads" in study.files and not {"trips", "calls"} & set(study.files)
        return ["roads"] * (study.settings.barriers_from_roads and is_lines)

    @cached_property
    def layout(self) -> Layout:
        """The study as a project holds it, with the digests that its files had when they were read.

        Raises ChangedFileError if one was changed before this was first asked for.
        """
        self._check_stamps()
        layout = layout_of(self.study)
        self._check_stamps()
        return layout

    def _check_stamps(self) -> None:
        for path, _ in sorted(self._stamps.items() ^ stamps_of(self.study).items()):
            raise changed_file(path.name)

    def read(self, kind: str | None = None, progress: Progress = silent) -> Problem:
        """The problem of this kind, or the study's first."""
        row = KINDS.get(kind or self.kinds[0])
        if row is None or row.name not in self.kinds:
            raise InputError(f"This study has no {row.files[0] if row else kind}.")
        return self._problems.get(row.name, lambda: self._with_twin(self._problem(row, progress)))

    def read_all(self, progress: Progress = silent) -> list[Problem]:
        """Every one of the study's problems, but not an unasked one that cannot be read."""
        problems = []
        for kind in (kind for kind in self.kinds if kind not in self._unreadable):
            try:
                problems.append(self.read(kind, progress))
            except InputError:
                if kind not in self._unasked:
                    raise
                self._unreadable.add(kind)
        return problems

    def adopt_all(self, problems: list[Problem]) -> None:
        """Take what `read_all` gave in another process."""
        self._unreadable.update({*self.kinds} - {problem.kind for problem in problems})
        for problem in problems:
            self._adopt(problem)

    def _adopt(self, problem: Problem) -> None:
        self._problems.get(problem.kind, lambda: self._with_twin(problem))

    def recall(self) -> bool:
        """Take what the cache holds, and say whether that leaves nothing to read."""
        for kind in self.kinds:
            if not self.cache or (problem := earlier_reading(self.study, kind)) is None:
                return False
            self._adopt(problem)
        return True

    def _problem(self, kind: Kind, progress: Progress) -> Problem:
        if "layout" in vars(self):  # A view that is read late must be of the same data.
            self.layout.located()
        read = partial(self._imported, kind, progress)
        return cached_reading(self.study, kind.name, read) if self.cache else read()

    def _with_twin(self, problem: Problem) -> Problem:
        twin = KINDS[problem.kind].twin
        has_twin = twin in self.kinds and twin not in self._unasked
        return replace(problem, read_twin=Callback(partial(self.read, twin)) if has_twin else None)

    def _imported(self, kind: Kind, progress: Progress) -> Problem:
        if kind.name == self.kinds[0]:
            read_context(self.study)  # Its faults are told now, and not when the map is drawn.
        others = {role for name in self.kinds if name != kind.name for role in KINDS[name].roles}
        if "river" in self._unasked and kind.name == "roads":  # Its own mappings must fit.
            others -= kind.roles & KINDS["river"].roles
        stages = self.stages or Stages()

        def read(
            study: Study, told: Progress = lambda *_: progress("Weighing the guesses", 0.9)
        ) -> Problem:
            study = with_extract(study, kind.name)
            job = start_import(study, told, others, self.read, stages)
            with _without_collecting(), telling_of_guessed_encodings(job.log):
                return with_bundles_told(kind.read(job), job.log)

        return weighed(read(self.study, progress), self.study, read)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """An import makes millions of rows and shapes, which Python would search for cycles in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
