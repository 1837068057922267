"""The public function that writes the explorer as one file."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from .core.frontier import Frontier, listed
from .export.offline.explorer import Contents, write_explorer_page
from .io.study.arguments import study_from
from .io.study.study import Study
from .kinds import presenter_for
from .runtime.progress import Progress, silent


def write_explorer(
    frontier: Frontier,
    path: str | PathLike[str],
    *,
    budget: float | None = None,
    columns: Iterable[str] = (),
    with_notes: bool = False,
    tributaries: Iterable[str] | None = None,
    plans: int | None = None,
    study: str | PathLike[str] | Study | None = None,
    rank_by: str | None = None,
    progress: Progress = silent,
) -> None:
    """Write the map, slider, figures, curve and table as one HTML file that needs no server.

    Each plan in it is what `frontier.at_budget` gives, under the frontier's what-ifs, area and
    rules. The file makes no request of the network.

    Args:
        frontier: A solved problem of any kind.
        path: The file to write. It ends in .html.
        budget: Where the slider starts, in the unit of the costs; by default, as on the dashboard.
        columns: Which of the input's own columns go in. None do by default.
        with_notes: Put in the import's warnings and assumptions, which can quote the names of
            files and columns, and cells. Without this they are only counted.
        tributaries: For a river, the barriers at the feet of the tributaries to offer. The default
            is the eight largest.
        plans: About how many budgets to solve: 300 by default, or 40 under rules or a second
            goal, which are slower. Each tributary gets a fifth as many.
        study: The study file, for its context layers and an extract's towns and streams.
        rank_by: Your own ranking, as in `ranked_plan`, to draw on the curve.
        progress: Called with the name of a stage and the share of it that is done.

    Raises:
        InputError: For an unknown column or barrier, a budget that the must-do projects or the
            rules do not fit, a first look, or a file that cannot be written.
    """
    feet = None if tributaries is None else listed(tributaries)
    given = study_from(study) if isinstance(study, str | PathLike) else study
    contents = Contents(budget, listed(columns), with_notes, feet, plans, given, rank_by)
    write_explorer_page(presenter_for, frontier, contents, Path(path), progress)
