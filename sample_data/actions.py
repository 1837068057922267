"""What can be done at each barrier, and what it costs."""

import numpy as np
import pandas as pd


def actions_for(barriers: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Costs grow with the stream and the dam's height, and scatter as real bids do."""
    site = barriers.assign(scale=rng.lognormal(0, 0.45, len(barriers)))
    culverts, dams = site[site["type"] == "culvert"], site[site["type"] == "dam"]
    highway = np.where(culverts["owner"] == "State", 2.2, 1)
    removal = 150_000 * dams["height_m"] ** 0.85 * dams["square_km"] ** 0.16
    offers = [
        (culverts, "replace", 110_000 * culverts["square_km"] ** 0.3 * highway, 1.0),
        (dams, "fish ladder", 0.3 * removal, 0.5),
        (dams, "bypass channel", 0.6 * removal, 0.85),
        (dams, "remove", removal, 1.0),
    ]
    tables = [
        pd.DataFrame(
            {
                "id": sites["id"],
                "action": action,
                "cost": (cost * sites["scale"] * rng.lognormal(0, 0.1, len(sites))).astype(int),
                "passability": after,
            }
        )[sites["passability"] < after]
        for sites, action, cost, after in offers
    ]
    return pd.concat(tables).sort_index(kind="stable")
