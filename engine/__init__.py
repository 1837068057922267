"""The River Explorer library. These names are its public surface; the modules behind them are not.

river = read_river(rivers="streams.gpkg", barriers="barriers.csv")
plan = solve(river).at_budget(2_000_000)
"""

from .errors import InputError
from .frontier import Frontier
from .io.briefing import write_briefing
from .io.reading import read_graph, read_landscape, read_river, read_roads
from .plan import Plan
from .river.network import River
from .roads.network import Roads
from .solving import evaluate, solve
from .spread.graph import Graph
from .spread.landscape import Landscape
from .whatif.comparing import compare
from .whatif.explaining import budget_shares, explain
from .whatif.filters import barriers_where
from .whatif.phasing import phases
from .whatif.redrawing import redraw
from .whatif.scenario import Scenario

__all__ = [
    "Frontier",
    "Graph",
    "InputError",
    "Landscape",
    "Plan",
    "River",
    "Roads",
    "Scenario",
    "barriers_where",
    "budget_shares",
    "compare",
    "evaluate",
    "explain",
    "phases",
    "read_graph",
    "read_landscape",
    "read_river",
    "read_roads",
    "redraw",
    "solve",
    "write_briefing",
]
