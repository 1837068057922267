"""The River Explorer library. These names are its public surface; the modules behind them are not.

river = read_river(rivers="streams.gpkg", barriers="barriers.csv")
plan = solve(river).at_budget(2_000_000)
"""

from .errors import InputError
from .frontier import Frontier
from .io.reading import read_river
from .plan import Plan
from .river.network import River
from .solving import evaluate, solve

__all__ = ["Frontier", "InputError", "Plan", "River", "evaluate", "read_river", "solve"]
