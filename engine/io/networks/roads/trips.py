"""Trips: pairs of an origin and a destination, or calls with stations and hospitals."""

import re

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....core.remedies import add_file, change_setting, name_column
from ....roads.facilities import Facilities
from ....roads.network import Hub, Links, Trips
from ....roads.routes import hubs_for_pairs, intact_times
from ....runtime.arrays import Flags, Floats, Ints
from ...sources.networks.openstreetmap import is_osm
from ..assembly import NetworkImport, Sheet, points_frame
from .demand.places import Demand
from .demand.weights import weights_of
from .links.network import RoadLines

_FAR = 250.0
_MANY_ARE_CHEAP = 0.25
"""A few calls lie near a station in nearly every study. From this share, that is a question."""
_COUNTED = {
    ("household", "households"): "household|^hh|dwelling|homes",
    ("person", "people"): "pop|people|person|resident|habitant|einwohner|inwoner|bev[oö]lk",
}
"""What the weights count, by the name of their column."""


def routed(
    job: NetworkImport, demand: Demand, roads: RoadLines, links: Links
) -> tuple[list[Hub], Trips, pd.DataFrame]:
    """The hubs, the trips that have a route, and the places that the map shows."""
    sheet, places, log = demand.sheet, demand.places, job.log
    weight, penalty = weights_of(job, sheet), sheet.amounts("penalty")
    log.faults.raise_any()
    if not weight.any():
        raise InputError(f"Every weight in {sheet.table.name} is 0, so no trip counts.")
    spots = roads.lon_lat(places[["x", "y"]].to_numpy(float))
    ends = places["node"].to_numpy()[demand.ends]
    rows = np.flatnonzero((ends >= 0).all(axis=1))
    if not len(rows):
        raise InputError(f"Nothing in {sheet.table.name} lies near a road. Check each file's CRS.")
    hubs, hub, node = _legs(job, places, ends[rows], roads)
    intact = intact_times(links, hubs, hub, node)
    has_route = np.isfinite(intact)
    if not weight[rows][has_route].any():
        raise InputError(
            f"No trip in {sheet.table.name} with a weight above 0 has a route, even when nothing "
            "fails. Check the roads' directions, and that they are joined."
        )
    is_shown = ~places["kind"].isin(["place"]).to_numpy() & (places["node"] >= 0).to_numpy()
    is_shown[demand.ends[rows[has_route]]] = True
    place = (np.cumsum(is_shown) - 1)[demand.ends[rows, 0]]
    is_ours = np.isnan(penalty[rows])
    penalty = _penalties(sheet, penalty[rows], intact)
    trips = Trips(hub, node, weight[rows], intact, penalty, place)
    _doubt_free_trips(sheet, trips.take(is_ours & (penalty == 0)), hubs, weight.sum())
    if demand.ends.shape[1] == 1:
        _doubt_low_penalties(sheet, trips.take(has_route), is_ours[has_route], hubs[0])
    trips = trips.take(has_route)
    job.whole, job.trip_weight = float(trips.weight @ trips.intact), float(trips.weight.sum())
    located = spots * (1 if roads.plane else np.nan)
    _report_places(job, demand, located, weight, trips)
    _report_no_route(job, demand, located, weight, trips, rows[~has_route])
    _doubt_hospitals(job, places, links, hubs, trips, roads)
    job.counts |= {
        "Trips in the files": len(sheet),
        "Trips counted": has_route.sum(),
        "Trips left out, and listed below": len(sheet) - has_route.sum(),
    }
    shown = points_frame(places["id"].to_numpy(), places["name"].to_numpy(), places["kind"], spots)
    return hubs, trips, shown[is_shown]


def counted_as(demand: Demand, trips: Trips) -> tuple[str, str]:
    """What a weight of 1 is, and more."""
    column, is_even = demand.sheet.found.get("weight", ""), (trips.weight == 1).all()
    column = column or "population" * (is_osm(demand.sheet.table) and not is_even)
    for nouns, pattern in _COUNTED.items():
        if re.search(pattern, column, re.IGNORECASE):
            return nouns
    noun = "trip" if demand.ends.shape[1] == 2 else "place" if is_even and not column else "call"
    return noun, f"{noun}s"


def facilities_of(demand: Demand, roads: RoadLines) -> Facilities | None:
    """Those that are on the roads, in the map's order, before any flood is known."""
    places = demand.places
    places = places[places["kind"].isin(["station", "hospital"]) & (places["node"] >= 0)]
    if not len(places):
        return None
    nodes, dry = places["node"].to_numpy(np.int64), np.zeros((0, len(places)), bool)
    names = places["name"].where(places["name"] != "", places["id"]).to_numpy(object)
    is_hospital = (places["kind"] == "hospital").to_numpy()
    return Facilities(names, is_hospital, np.c_[nodes, _arrivals(roads, nodes)], dry, dry)


def _arrivals(roads: RoadLines, nodes: Ints) -> Ints:
    return np.array([roads.centroids.get(node, node) for node in nodes.tolist()], np.int64)


def _hub(roads: RoadLines, nodes: Ints, *, is_destination: bool) -> Hub:
    """A centroid is in it twice, so that it serves its own zone at once."""
    return Hub(np.union1d(nodes, _arrivals(roads, nodes)), is_destination)


def _legs(
    job: NetworkImport, places: pd.DataFrame, ends: Ints, roads: RoadLines
) -> tuple[list[Hub], Ints, Ints]:
    if ends.shape[1] == 2:
        origin, destination = ends.T
        destination = np.where(origin == destination, origin, _arrivals(roads, destination))
        hubs, hub, node = hubs_for_pairs(origin, destination)
        return hubs, np.c_[hub, np.full(len(hub), -1)], np.c_[node, node]
    hubs, words, stops = [], [], []
    for kind, leg, stop in (
        ("station", "from the nearest station", _arrivals(roads, ends[:, 0])),
        ("hospital", "to the nearest hospital", ends[:, 0]),
    ):
        nodes = places["node"][places["kind"] == kind].to_numpy()
        if len(nodes) and (nodes < 0).all():
            raise InputError(
                f"No {kind} lies near a road.", change_setting("Allow more metres", "place_snap")
            )
        if len(nodes):
            hubs.append(_hub(roads, nodes[nodes >= 0], is_destination=kind == "hospital"))
            words.append(leg)
            stops.append(stop)
            job.counts[f"{kind.capitalize()}s"] = (nodes >= 0).sum()
    if not hubs:
        raise InputError(
            "None of the facilities is a station or a hospital, by its type or its tags.",
            add_file("Give stations of your own", "stations"),
        )
    job.log.assume(f"Each call is driven {', then '.join(words)}: nearest in that flood.")
    hub = np.tile([0, 1 if len(hubs) == 2 else -1], (len(ends), 1))
    return hubs, hub, np.c_[stops[0], stops[-1]]


def _report_places(
    job: NetworkImport, demand: Demand, spots: Floats, weight: Floats, trips: Trips
) -> None:
    """A place that is left out weighs as a usual trip, and a facility as its even share."""
    places, usual = demand.places, np.average(trips.intact, weights=trips.weight)
    ends, apart = demand.ends, places["apart"].to_numpy()
    users = np.bincount(ends.ravel(), weight.repeat(ends.shape[1]), len(places))
    for at in np.flatnonzero((places["node"] < 0) | (apart > _FAR)):
        key, name = places["id"][at], places["name"][at] or places["id"][at]
        where = f"lies {job.log.lengths.m(apart[at])} from the nearest road"
        where = "has no coordinates" if np.isnan(apart[at]) else where
        where = "is on no road that is driven" if np.isinf(apart[at]) else where
        if places["node"][at] >= 0:
            job.log.note_at("moved", f"{name} {where}.", spots[at], key)
            continue
        is_facility = places["kind"][at] in ("station", "hospital")
        wider = change_setting(
            "Allow more metres", "place_snap", f"{np.floor(apart[at] / 100) + 1:.0f}00"
        )
        job.log.note_at(
            "point_left_out",
            f"{name} {where}, and is left out.",
            spots[at],
            key,
            remedies=(wider,) if np.isfinite(apart[at]) else (),
            stake=None if is_facility else users[at] * usual,
            share=1 / (places["kind"] == places["kind"][at]).sum()
            if is_facility
            else users[at] / weight.sum(),
        )


def _report_no_route(
    job: NetworkImport, demand: Demand, spots: Floats, weight: Floats, trips: Trips, rows: Ints
) -> None:
    ids, names = (demand.places[column].to_numpy() for column in ("id", "name"))
    usual, total = np.average(trips.intact, weights=trips.weight), weight.sum()
    for at in rows:
        first, *others = (names[place] or ids[place] for place in demand.ends[at])
        what, start = f"From {first} to {others[0]}" if others else first, demand.ends[at, 0]
        job.log.note_at(
            "no_route",
            f"{what} ({demand.sheet.where(at)}) has no route, and is not counted.",
            spots[start],
            ids[start],
            stake=weight[at] * usual,
            share=weight[at] / total,
        )


def _doubt_hospitals(
    job: NetworkImport,
    places: pd.DataFrame,
    links: Links,
    hubs: list[Hub],
    trips: Trips,
    roads: RoadLines,
) -> None:
    """Weighed by how much longer the trips are if only those marked for emergencies count."""
    hospitals = places[(places["kind"] == "hospital") & (places["node"] >= 0)]
    sure = hospitals[~hospitals["is_unsure"]]
    if len(sure) in (0, len(hospitals)):
        return
    hub = _hub(roads, sure["node"].to_numpy(), is_destination=True)
    times = intact_times(links, [*hubs[:-1], hub], trips.hub, trips.node)
    job.log.note(
        "emergency_hospitals",
        f"The map marks only {len(sure)} of {len(hospitals)} hospitals as taking emergencies. "
        "Calls are taken to the nearest of them all.",
        add_file("Give the hospitals that count", "hospitals"),
        stake=float(
            trips.weight @ (np.where(np.isinf(times), trips.penalty, times) - trips.intact)
        ),
    )


def _doubt_free_trips(sheet: Sheet, free: Trips, hubs: list[Hub], total: float) -> None:
    """A trip that starts where it ends takes no time either, but cannot be cut off."""
    travels = np.zeros(len(free.weight), bool)
    for number in np.unique(free.hub[free.hub >= 0]):
        travels |= ((free.hub == number) & ~np.isin(free.node, hubs[number].nodes)).any(axis=1)
    if travels.any():
        sheet.log.note(
            "no_time",
            f"{counted(travels.sum(), 'trip')}: the roads take no time, so the penalty for being "
            "cut off is 0 too. Check the roads' times.",
            name_column("Or give each trip a penalty", "penalty"),
            share=float(free.weight[travels].sum() / total),
        )


def _doubt_low_penalties(sheet: Sheet, calls: Trips, is_ours: Flags, hub: Hub) -> None:
    """A multiple of a short time is short, so a plan may leave those near a station cut off."""
    settings, slowest = sheet.log.settings, float(calls.intact[calls.weight > 0].max())
    is_cheap = is_ours & (calls.weight > 0) & (calls.penalty < slowest)
    if settings.least_penalty or not is_cheap.any():
        return
    unit, near = settings.time_unit, "hospital" if hub.is_destination else "station"
    usual = max(settings.penalty * np.average(calls.intact, weights=calls.weight), slowest)
    least, share = f"{np.ceil(usual):.0f}", float(np.average(is_cheap, weights=calls.weight))
    text = (
        f"It is cheap to isolate {counted(is_cheap.sum(), 'place')} near a {near}. At "
        f"{settings.penalty:g} times the dry time, being cut off there counts as little as "
        f"{calls.penalty[is_cheap].min():,.3g} {unit}, which is less than the slowest call takes "
        f"on dry roads ({slowest:,.3g} {unit})."
    )
    if share < _MANY_ARE_CHEAP:
        sheet.log.assume(f"{text} A least_penalty, such as {least}, would prevent that.")
    else:
        remedy = change_setting("Set a least penalty", "least_penalty", least)
        sheet.log.note("low_penalties", text, remedy, share=share)


def _penalties(sheet: Sheet, given: Floats, intact: Floats) -> Floats:
    factor, least = sheet.log.settings.penalty, sheet.log.settings.least_penalty
    if np.isnan(given).any():
        floor = f", and at least {least:g} {sheet.log.settings.time_unit}" * bool(least)
        sheet.log.assume(
            f"A trip that is cut off counts as {factor:g} times its intact time{floor}."
        )
    sheet.log.assume("A trip that would take longer than its penalty counts as cut off.")
    if low := (np.isfinite(intact) & (given < intact)).sum():
        message = f"{counted(low, 'trip')}: always cut off, as the penalty is below the dry time."
        sheet.log.note("penalties", message)
    return np.where(np.isnan(given), np.maximum(factor * intact, least), given)
