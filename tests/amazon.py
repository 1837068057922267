"""The Amazon's frontier from the program of Flecker et al. (2022), which prints six digits."""

import numpy as np
import pandas as pd

ALL_BUILT = 124_495.04
"""In megawatts. A budget is what is forgone of this."""
ROUNDING = 50
"""Half of the sixth digit of a habitat."""


def value_at(curve, budgets):
    step = np.searchsorted(curve["budget"], np.maximum(budgets, 0), side="right") - 1
    return curve["value"].to_numpy()[step]


def beside_published(curve, data):
    """Their habitats; and ours at the least and the most budget that each energy can stand for."""
    points = pd.read_csv(data / "amazon/frontier.csv")
    energy = points["energy_built"].to_numpy()
    budget, doubt = ALL_BUILT - energy, 0.5 * 10 ** (np.floor(np.log10(energy)) - 5) + 1e-6
    ours = value_at(curve, budget - doubt), value_at(curve, budget + doubt)
    return points["habitat"].to_numpy(), *ours
