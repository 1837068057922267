"""The River Explorer library. These names are its public surface; the modules behind them are not.

river = read_river(rivers="streams.gpkg", barriers="barriers.csv")
plan = solve(river).at_budget(2_000_000)
"""

from .errors import InputError
from .frontier import Frontier
from .io.briefing import write_briefing
from .io.reading import read_river
from .plan import Plan
from .river.network import River
from .solving import evaluate, solve
from .whatif.comparing import compare
from .whatif.explaining import budget_shares, explain
from .whatif.filters import barriers_where
from .whatif.phasing import phases
from .whatif.redrawing import redraw
from .whatif.scenario import Scenario

__all__ = [
    "Frontier",
    "InputError",
    "Plan",
    "River",
    "Scenario",
    "barriers_where",
    "budget_shares",
    "compare",
    "evaluate",
    "explain",
    "phases",
    "read_river",
    "redraw",
    "solve",
    "write_briefing",
]
