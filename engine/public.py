"""The library's public names, which `river_explorer.engine` gives out."""

from .core.errors import InputError
from .core.frontier import Frontier
from .core.plan import Plan
from .export.streams import stream_reach
from .packing import pack_project
from .reading import read_graph, read_landscape, read_river, read_roads, save_profile
from .river.model.river import River
from .roads.problem import Roads
from .sharing import write_explorer
from .solving import benefit_cost, evaluate, solve, write_briefing, write_project_sheets
from .spread.graph import Graph
from .spread.landscape import Landscape
from .whatif.areas.outside import held_back_by
from .whatif.areas.totals import totals_by
from .whatif.budget_changes import budget_shares
from .whatif.comparison import compare
from .whatif.explanation import explain
from .whatif.filters import barriers_where
from .whatif.metrics import barrier_metrics
from .whatif.phases import phases
from .whatif.rankings import ranked_plan
from .whatif.rules import rule_costs, second_goals, trade_off
from .whatif.scenario import Scenario
from .whatif.sensitivity import redraw
from .whatif.uncertainty.survey import survey

__all__ = [
    "Frontier",
    "Graph",
    "InputError",
    "Landscape",
    "Plan",
    "River",
    "Roads",
    "Scenario",
    "barrier_metrics",
    "barriers_where",
    "benefit_cost",
    "budget_shares",
    "compare",
    "evaluate",
    "explain",
    "held_back_by",
    "pack_project",
    "phases",
    "ranked_plan",
    "read_graph",
    "read_landscape",
    "read_river",
    "read_roads",
    "redraw",
    "rule_costs",
    "save_profile",
    "second_goals",
    "solve",
    "stream_reach",
    "survey",
    "totals_by",
    "trade_off",
    "write_briefing",
    "write_explorer",
    "write_project_sheets",
]
