"""The kinds of problem, one row each: what reads it, what solves it, and what presents it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from .core.errors import InputError, quoted
from .core.frontier import Frontier, SolveOptions
from .core.plan import Plan
from .core.problem import WHOLE, Objective, Problem
from .io.importing import Import
from .io.networks.graph import graph_from
from .io.networks.landscape import landscape_from
from .io.networks.roads.importing import roads_from
from .io.river.importing import river_from
from .io.tables.roles import ROLES_IN
from .presentation.graph import GraphPresenter
from .presentation.landscape import LandscapePresenter
from .presentation.presenter import Presenter
from .presentation.river import RiverPresenter
from .presentation.roads import RoadsPresenter
from .river.frontier import solve_river
from .river.model.objectives import OBJECTIVES
from .roads.problem import Roads
from .saa.frontier import solve_by_saa
from .spread.graph import Graph
from .spread.landscape import Landscape
from .whatif.uncertainty.readings import Movement, on_a_river, on_costs, on_roads


@dataclass(frozen=True, kw_only=True)
class Kind:
    """All that the rest of the program needs to know about one kind of problem."""

    name: str
    """As the problem's class has it in `kind`."""
    title: str
    objectives: tuple[Objective, ...]
    """The default first."""
    files: tuple[str, ...]
    """The uses of its files. A study holds this kind of problem if it has the first."""
    settings: tuple[str, ...] = ()
    """The settings that bear on it, apart from those that bear on every kind."""
    twin: str = ""
    """The kind whose sites may be the same structures, and on which its plans are scored too."""
    read: Callable[[Import], Problem]
    solve: Callable[[Any, SolveOptions], Frontier]
    moved: Callable[[Any, Any], Movement] = on_costs
    """How far the result moves between two readings of the same files."""
    presenter: type[Presenter[Any, Any]]

    @property
    def roles(self) -> set[str]:
        """The roles that columns can play in its files."""
        return {role for use in self.files for role in ROLES_IN[use]}

    def objective_called(self, name: str | None) -> Objective:
        """The default, if there is no name. Raises InputError for an objective that it lacks."""
        own = {objective.name: objective for objective in self.objectives}
        if not name or name in own:
            return own.get(name or "", self.objectives[0])
        if len(own) > 1:
            raise _no_objective(name, own)
        raise InputError(f'The objective of this {self.name} study is {quoted(own)}, not "{name}".')


_ROWS = (
    Kind(
        name="river",
        title="Rivers",
        objectives=OBJECTIVES,
        files=("barriers", "rivers", "actions", "outlet"),
        settings=(
            *("snap", "gap", "unknown_dam", "unknown_other", "crossing_cost", "dam_costs"),
            *("dam_passabilities", "dam_types", "habitat_unit", "outlet", "species", "words"),
            *("same_structure", "count_canals", "estimate_costs", "culvert_cost", "road_factors"),
            *("dam_removal_costs", "dollar_rate", "height_column", "height_unit"),
            *("natural_barriers", "z_unit"),
            *("unknown_fish_pass", "large_river_km", "large_river_order", "large_river_tags"),
        ),
        twin="roads",
        read=river_from,
        solve=solve_river,
        moved=on_a_river,
        presenter=RiverPresenter,
    ),
    Kind(
        name="roads",
        title="Roads",
        objectives=(Roads.objective,),
        files=(
            *("roads", "crossings", "nodes", "trips", "calls"),
            *("stations", "hospitals", "facilities", "floods", "crossing_actions", "delays"),
        ),
        settings=(
            *("snap", "gap", "survival", "bridge_survival", "penalty", "least_penalty"),
            *("place_snap", "time_unit", "closing_depth", "speeds", "estimate_costs"),
        ),
        twin="river",
        read=roads_from,
        solve=solve_by_saa,
        moved=on_roads,
        presenter=RoadsPresenter,
    ),
    Kind(
        name="landscape",
        title="Land",
        objectives=(Landscape.objective,),
        files=("patches", "parcels", "dispersal"),
        settings=("years", "colonisation", "dispersal", "extinction"),
        read=landscape_from,
        solve=solve_by_saa,
        presenter=LandscapePresenter,
    ),
    Kind(
        name="graph",
        title="Graph",
        objectives=(Graph.objective,),
        files=("edges", "rewards", "nodes"),
        settings=("edge_probability",),
        read=graph_from,
        solve=solve_by_saa,
        presenter=GraphPresenter,
    ),
)
KINDS = {kind.name: kind for kind in _ROWS}
_WORK = {
    "tributaries": "Planning above a barrier",
    "species": "Weighing species",
    "metrics": "The table of barrier metrics",
    "redraws": "Redrawing passabilities",
    "survey": "Ranking what to survey",
    "reasons": "Explaining a choice",
}
"""What has a meaning only for the kinds whose presenter has that trait."""
KIND_OF_OBJECTIVE = {objective.name: kind for kind in _ROWS for objective in kind.objectives}


def kinds_with(uses: Collection[str]) -> list[Kind]:
    """The problems that files with these uses make. Lines alone are a river, unless by roads."""
    given = {*uses, *(["barriers"] if "rivers" in uses and "roads" not in uses else [])}
    return [kind for kind in _ROWS if kind.files[0] in given]


def require(problem: Problem, trait: str) -> None:
    """Raises InputError if this kind of problem does not declare the trait."""
    if trait not in KINDS[problem.kind].presenter.traits:
        kinds = [kind.title.lower() for kind in _ROWS if trait in kind.presenter.traits]
        raise InputError(f"{_WORK[trait]} is for {' and '.join(kinds)} only.")


def kind_for(objective: str) -> Kind:
    """The kind that has this objective. Raises InputError if none does."""
    if objective not in KIND_OF_OBJECTIVE:
        raise _no_objective(objective, KIND_OF_OBJECTIVE)
    return KIND_OF_OBJECTIVE[objective]


def presenter_for(subject: Problem | Frontier | Plan) -> Presenter[Any, Any]:
    """What words and draws a frontier or a plan, or a whole problem under its default objective."""
    if isinstance(subject, Problem):
        kind = KINDS[subject.kind]
        return kind.presenter(subject, kind.objectives[0], WHOLE, presenter_for)
    presenter = KINDS[subject.problem.kind].presenter
    return presenter(subject.problem, subject.objective, subject.top, presenter_for)


def _no_objective(name: str, known: Iterable[str]) -> InputError:
    return InputError(f'There is no objective "{name}". Choose from {quoted(known)}.')
