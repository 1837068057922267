"""Problems in the dissertation's settings: synthetic ones at its sizes, and real ones."""

import tempfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from measuring import DATA

from river_explorer.engine import read_landscape, read_roads
from river_explorer.engine.river.model.river import BarrierActions
from river_explorer.sample_data.roads import road_network

_SCRATCH = tempfile.TemporaryDirectory(prefix="river-explorer-networks-")
FOLDER = Path(_SCRATCH.name)
"""Each run has its own, since different problems are saved under the same names."""


def saved(**tables):
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False)
    return {name: FOLDER / f"{name}.csv" for name in tables}


def with_actions_of_section_4_6(river, down_after):
    """A crossing opens for 5; a dam goes to 0.2, 0.5 or 1 upstream for 20, 40 or 100."""
    at_a_dam = list(zip((20, 40, 100), (0.2, 0.5, 1), down_after, strict=True))
    options = {"culvert": [(5, 1, 1)], "crossing": [(5, 1, 1)], "dam": at_a_dam}
    rows = [
        (row, *option)
        for row, kind in enumerate(river.sites["type"].str.lower())
        for option in options.get(kind, [])
    ]
    barrier, cost, up, down = map(np.array, zip(*rows, strict=True))
    now = river.passability[barrier]
    after = [np.maximum(passability[:, None], now) for passability in (up, down)]
    return replace(
        river, actions=BarrierActions(barrier, cost.astype(str).astype(object), cost * 1.0, *after)
    )


def rural_roads(seed=1, links=55_687, crossings=1_366, calls=2_752):
    """§6.6.3: each call is two trips, from the nearest of 8 stations and to the one hospital."""
    rng = np.random.default_rng(seed)
    towns = rng.uniform(3_000, 37_000, (16, 2))
    roads = road_network(np.array([[0.0, 0], [40_000, 40_000]]), towns, links // 6, rng)
    # Mapped roads have many links between junctions; add such nodes until the count is right.
    pieces = 1 + np.bincount(
        rng.integers(len(roads.ends), size=links - len(roads.ends)), minlength=len(roads.ends)
    )
    road, nodes = np.repeat(np.arange(len(pieces)), pieces), roads.ends.max() + 1
    is_first, is_last = np.diff(road, prepend=-1) > 0, np.diff(road, append=len(pieces)) > 0
    start = np.where(is_first, roads.ends[road, 0], nodes + np.arange(links) - 1)
    end = np.where(is_last, roads.ends[road, 1], nodes + np.arange(links))
    minutes = shapely.length(roads.lines) / pieces * 0.06 / np.where(roads.highway >= 0, 70, 40)
    survival = np.full(links, np.nan)
    survival[rng.choice(links, crossings, replace=False)] = rng.uniform(0.2, 0.4, crossings)
    table = pd.DataFrame({"id": range(links), "from": start, "to": end, "time": minutes[road]})
    table = table.assign(survival=survival, cost=survival * 0 + 1)
    link = rng.choice(links, calls, replace=False)
    spots = shapely.get_coordinates(shapely.centroid(roads.lines[road[link]]))
    station = np.linalg.norm(spots[:, None] - towns[:8], axis=2).argmin(axis=1)
    trips = {
        "origin": np.r_[station, end[link]],
        "destination": np.r_[end[link], np.full(calls, 8)],
    }
    return read_roads(**saved(roads=table, trips=pd.DataFrame(trips)))


def coquimbo(seed=1, crossings=1_366):
    """Real streets and zones. The crossings, stations and hospitals are drawn at random."""
    rng, file = np.random.default_rng(seed), DATA / "coquimbo/coquimbo.gpkg"
    links = gpd.read_file(file, layer="links").query("link_type != 'centroid_connector'")
    failing = pd.DataFrame({"link": rng.choice(links["link_id"], crossings, replace=False)})
    main = links.query("link_type == 'primary'")["a_node"]
    files = saved(
        crossings=failing.assign(survival=rng.uniform(0.2, 0.4, crossings), cost=1),
        stations=pd.DataFrame({"node": rng.choice(main, 6)}),
        hospitals=pd.DataFrame({"node": rng.choice(main, 2)}),
    )
    return read_roads(roads=f"{file}::links", calls=f"{file}::zones", **files)


def liechtenstein():
    """Real roads, which can fail wherever they meet a stream."""
    file = DATA / "liechtenstein/liechtenstein.gpkg"
    layers = {"roads": "roads", "rivers": "streams", "calls": "places", "facilities": "facilities"}
    return read_roads(**{use: f"{file}::{layer}" for use, layer in layers.items()})


def woodpecker_land(seed=1, patches=2_537, parcels=443, years=100):
    """§5.7.4: clustered patches, a tenth of the land protected, and the species on some of that."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 40_000, (parcels, 2))
    parcel = np.r_[np.arange(parcels), rng.integers(parcels, size=patches - parcels)]
    xy = centres[parcel] + rng.normal(0, 450, (patches, 2))
    is_protected = rng.random(parcels) < 0.1
    occupied = is_protected[parcel] & (rng.random(parcels) < 0.5)[parcel]
    cost = (np.bincount(parcel) * rng.lognormal(12, 0.5, parcels)).round(-3)
    files = saved(
        patches=pd.DataFrame(
            {"occupied": 1 * occupied, "parcel": parcel, "x": xy[:, 0], "y": xy[:, 1]}
        ),
        parcels=pd.DataFrame({"id": range(parcels), "cost": np.where(is_protected, 0, cost)}),
    )
    settings = {"colonisation": 0.13, "dispersal": 750, "extinction": 0.29}
    return read_landscape(**files, years=years, settings=settings)


def cambridge():
    layers = {"roads": "TRANS_Centerlines", "calls": "DEMOGRAPHICS_Blocks2020"}
    layers |= {"stations": "PUBLICSAFETY_FireStations", "hospitals": "HEALTH_Hospitals"}
    return read_roads(
        **{use: DATA / f"cambridge/{name}.geojson" for use, name in layers.items()},
        flood_maps={n: DATA / f"cambridge/FEMA_FloodPlains{n}Year.geojson" for n in (100, 500)},
    )


def kampen():
    maps = {n: DATA / f"kampen/1in{n}_inundation_map.tif" for n in (10, 50, 100, 500, 1000)}
    return read_roads(osm=DATA / "kampen/kampen.osm.pbf", flood_maps=maps)
