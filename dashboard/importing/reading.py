"""Reading a study's files away from the server, whose sliders an import would stall."""

from dataclasses import replace
from functools import partial

from ...engine.core.problem import Problem
from ...engine.export.drawing import Drawing, map_of
from ...engine.io.stages import Stages
from ...engine.io.study.study import Study
from ...engine.kinds import presenter_for
from ...engine.loader import Loader
from ...engine.runtime.progress import Progress
from ...engine.runtime.workers import BRISK, Callback, apart, own_worker

_TINY_BYTES, _LARGE_BYTES, _HUGE_BYTES = 512 * 1024, 8 * 1024**2, 128 * 1024**2


def read_all(
    study: Study,
    size: int,
    progress: Progress,
    *,
    cache: bool = False,
    stages: Stages | None = None,
) -> Loader:
    """A loader that has read every one of the study's problems. `size` is that of the files.

    Large files get a worker of their own, which Cancel can kill and which gives its memory back.
    The `stages` stay with whichever process did the reading, for the next answer.
    """
    loader = Loader(study, cache, (stages or Stages()) if size < _HUGE_BYTES else None)
    if size < _TINY_BYTES or loader.recall():
        loader.read_all(progress)
        return loader
    read = partial(_problems, study, cache, loader.stages)
    if size < _LARGE_BYTES:
        problems, drawing = apart(read, progress=progress)
    else:
        with own_worker("import", BRISK, may_rest=size < _HUGE_BYTES) as worker:
            problems, drawing = worker.call(partial(read, Callback(progress)))
    loader.adopt_all(problems)
    loader.drawings[problems[0].kind] = drawing
    return loader


def _problems(
    study: Study, cache: bool, stages: Stages | None, progress: Progress
) -> tuple[list[Problem], Drawing]:
    """With the map of the first."""
    problems = Loader(study, cache, stages).read_all(progress)
    progress("Drawing the map", 1.0)
    drawing = map_of(problems[0], presenter_for(problems[0]).geometry(), study)
    return [replace(problem, read_twin=None) for problem in problems], drawing
