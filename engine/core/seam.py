"""The one way for a lower layer to call a higher one.

Released methods such as `Plan.to_file` and `Scenario.plan` sit on low types but need the layers
above them. Each name here is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..area_reading import read_area as read_area
    from ..export.notebook import frontier_html as frontier_html
    from ..export.notebook import plan_html as plan_html
    from ..export.plan_files import plan_points as plan_points
    from ..export.plan_files import write_plans as write_plans
    from ..export.scenario_files import read_scenario as read_scenario
    from ..export.scenario_files import write_scenario as write_scenario
    from ..kinds import presenter_for as presenter_for
    from ..kinds import require as require
    from ..presentation.remedies import for_terminal as for_terminal
    from ..presentation.remedies import with_flags as with_flags
    from ..presentation.remedies import words_for as words_for
    from ..solving import evaluate as evaluate
    from ..solving import solve as solve

_HOMES = {
    "read_area": "..area_reading",
    "frontier_html": "..export.notebook",
    "plan_html": "..export.notebook",
    "plan_points": "..export.plan_files",
    "write_plans": "..export.plan_files",
    "read_scenario": "..export.scenario_files",
    "write_scenario": "..export.scenario_files",
    "presenter_for": "..kinds",
    "require": "..kinds",
    "for_terminal": "..presentation.remedies",
    "with_flags": "..presentation.remedies",
    "words_for": "..presentation.remedies",
    "evaluate": "..solving",
    "solve": "..solving",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(import_module(_HOMES[name], __package__), name)
