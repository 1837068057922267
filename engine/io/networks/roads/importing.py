"""A road problem from its files."""

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted, quoted
from ....core.reading.decisions import Decision
from ....core.remedies import add_file, name_column
from ....roads.benefit_cost import Appraisal
from ....roads.each_flood import NamedFlood
from ....roads.network import Links, Risks
from ....roads.problem import Roads
from ....runtime.arrays import Floats, Ints, Texts
from ....runtime.geodata import shapely
from ....saa.problem import actions_at_sites
from ...importing import Import
from ..assembly import (
    DISAGREES,
    NetworkImport,
    Sheet,
    one_cost_each,
    points_frame,
    with_distinct_ids,
)
from .alternatives import Alternatives
from .crossings import from_file
from .demand.outages import check_without_maps
from .demand.places import on_the_roads, read_demand
from .estimates import with_estimates
from .flood_maps.assembly import Flooding
from .floods import open_floods, periods_of, read_floods
from .hazards import Hazards, RoadLayer, link_ids, on_the_rows
from .lines import main_links, read_road_lines, report_islands
from .stakes import Stakes
from .streams import at_streams
from .structures import names_a_sound_bridge, structures_of
from .trips import counted_as, facilities_of, routed

_BLANKS = {"group": "", "action": "", "origin": "", "own": -1}
_NUMBERS = ("survival", "delayed", "delay", "survival_after", "cost")


def roads_from(start: Import) -> Roads:
    job, progress = NetworkImport(**vars(start), main_use="roads"), start.progress
    sheet = job.open("roads")
    assert sheet is not None
    progress("Joining the roads", 0.1)
    roads, time, direction = read_road_lines(job, sheet)
    report_islands(sheet, roads)
    job.counts |= {"Roads in the file": len(sheet), "Links between junctions": len(roads.row)}
    progress("Placing the trips", 0.4)
    demand = read_demand(job, roads)
    job.log.faults.raise_any()
    demand, roads = on_the_roads(job, demand, roads, main_links(roads, direction))
    way = direction[roads.row]
    links = Links(
        np.where(way[:, None] < 0, roads.ends[:, ::-1], roads.ends),
        time[roads.row] * roads.share,
        way == 0,
        shapely.transform(roads.lines, roads.lon_lat),
        sheet.texts("name")[roads.row],
    )
    hubs, trips, places = routed(job, demand, roads, links)

    progress("Finding the crossings", 0.7)
    floods, has_maps = open_floods(job), bool(job.study.flood_maps)
    stakes = Stakes(job.log)
    road_ids, built = link_ids(sheet, roads, direction), structures_of(sheet)
    layer = RoadLayer(sheet, roads, road_ids, direction, built, stakes)
    hazards, own = _hazards(job, layer, floods)
    alternatives = Alternatives.opened(job)
    hazards = alternatives.settling(hazards)
    stakes.weigh(links, hubs, trips)
    alone = hazards["id"][hazards["action"] == ""]
    if clashes := sorted(set(alone) & set(hazards["action"])):
        raise InputError(
            f"{quoted(clashes)} names both an action and a crossing that is not part of it. Rename "
            "the action, or give it to that crossing too."
        )
    site, ids = pd.factorize(
        hazards["action"].where(hazards["action"] != "", hazards["id"]), sort=True
    )
    first = np.unique(site, return_index=True)[1]
    firsts = hazards.iloc[first]
    lon_lat = roads.lon_lat(firsts[["x", "y"]].to_numpy(float))
    points = points_frame(
        ids.to_numpy(object), firsts["name"].to_numpy(object), "crossing", lon_lat
    )
    sites = points.rename(columns={"kind": "type"}).assign(type=pd.array(firsts["type"], str))
    sites[["lon", "lat"]] *= 1 if roads.plane else np.nan
    is_guessed = hazards["survival"].isna() & (floods is None)
    sites["survival_assumed"] = np.bincount(site, is_guessed) > 0
    sites["cost_assumed"] = np.bincount(site, hazards["is_priced"]) == 0
    job.counts["Crossings"] = len(sites)
    own = own.iloc[first].reset_index(drop=True)
    cost, sites = with_estimates(_costs(job, hazards, site, len(sites)), sites, own, job.log)
    if alternatives.actions is None:
        _say_what_has_no_cost(job, hazards, cost, sites)
    estimated = sites["id"][sites.get("cost_estimated", np.zeros(len(sites), bool))]
    listed, names = (None, ()) if floods is None else read_floods(floods, hazards)
    names = tuple(NamedFlood.once_in(each.years) for each in job.study.flood_maps) or names
    facilities = facilities_of(demand, roads)
    if not (has_maps and facilities):
        check_without_maps(job.log)
    problem = Roads(
        actions=actions_at_sites(cost, Roads.action_name),
        estimated=frozenset((key, Roads.action_name) for key in estimated),
        sites=sites,
        user_columns=own,
        links=links,
        risks=_risks(job, hazards, site, has_floods=floods is not None or has_maps),
        floods=listed,
        flood_names=names,
        appraisal=Appraisal.of(job.log.settings),
        facilities=facilities,
        counted_as=counted_as(demand, trips),
        hubs=tuple(hubs),
        trips=trips._replace(place=trips.place + len(sites)),
        has_calls=demand.ends.shape[1] == 1,
        map_points=with_distinct_ids([points, places]),
        is_schematic=roads.plane is None,
        **job.finished(),
    )
    if has_maps:
        problem = Flooding(job, sheet, roads, direction, hazards, problem).problem()
    years = np.array([each.years for each in job.study.flood_maps]) if has_maps else None
    return alternatives.applied(problem, hazards, periods_of(floods) if floods else years)


def _hazards(
    job: NetworkImport, layer: RoadLayer, floods: Sheet | None
) -> tuple[Hazards, pd.DataFrame]:
    """All of them, and the user's own columns for each."""
    sheet, listed = layer.sheet, job.open("crossings")
    has_maps = bool(job.study.flood_maps)
    is_alone = listed is None and job.study.rivers is None and not has_maps
    flooded = set(floods.keys("id") if floods else ()) if is_alone else None
    said = len(job.log.decisions)
    rows = on_the_rows(layer, flooded=flooded, has_floods=floods is not None or has_maps)
    parts = [(rows, sheet)]
    if listed:
        parts.append((from_file(listed, layer), listed))
    elif job.study.rivers:
        parts.append((at_streams(job, layer), sheet))
    job.log.faults.raise_any()
    parts = [(part.reset_index(drop=True), source) for part, source in parts if len(part)]
    if not parts:
        if not has_maps:
            _say_nothing_fails(sheet, listed, job.log.decisions[said:])
        parts = [(rows, sheet)]
    blanks = _BLANKS | dict.fromkeys(_NUMBERS, np.nan)
    frames = [part.assign(**{k: blanks[k] for k in blanks if k not in part}) for part, _ in parts]
    own = [
        source.own_columns().iloc[part["own"]] if "own" in part else part[[]]
        for part, source in parts
    ]
    return pd.concat(frames, ignore_index=True), pd.concat(own, ignore_index=True)


def _say_nothing_fails(sheet: Sheet, listed: Sheet | None, findings: list[Decision]) -> None:
    """If the crossings merely missed, the roads still open, so that the map can show why."""
    missed = [each for each in findings if each.kind in ("point_left_out", "skipped")]
    if listed and missed:
        first = next((each for each in missed if each.remedies), missed[0])
        return sheet.log.note(
            "nothing_fails",
            f"No crossing in {listed.table.name} lies near enough to a road to snap to it, so no "
            f"road fails, and every figure is for dry roads. {first.text}"
            + " Check that both files are of one place."
            * (not first.remedies),
            *first.remedies,
        )
    if "depth" in sheet:
        raise InputError(
            f"No road can fail: none in {sheet.table.name} but a bridge is under water deeper "
            f"than {sheet.log.settings.closing_depth:g}."
        )
    return sheet.log.note(
        "nothing_fails",
        "No road can fail, so every figure is for dry roads, and there is nothing to plan.",
        add_file("Give the crossings", "crossings"),
        name_column("Or name the roads' chances of staying open", "survival"),
        share=1.0,
    )


def _say_what_has_no_cost(
    job: NetworkImport, hazards: Hazards, cost: Floats, sites: pd.DataFrame
) -> None:
    is_priced = hazards["is_priced"].all() or job.study.flood_maps
    if not is_priced and "cost_estimated" not in sites:
        message = "With no cost column, reinforcing a crossing costs 1."
        job.log.assume(message)
        if hazards["is_priced"].any():
            job.log.note("some_costs", f"Only some of the files have costs. {message}")
    job.say_unpriced(int(np.isnan(cost).sum()), "crossing")


def _costs(job: NetworkImport, hazards: Hazards, site: Ints, count: int) -> Floats:
    given = hazards["cost"].where(hazards["is_priced"], 1.0).to_numpy(float)
    cost, disagrees = one_cost_each(site, given, count)
    for at in np.flatnonzero(disagrees):
        message = DISAGREES.replace("{}", f"The cost {given[at]:g}")
        job.log.faults.add("The road data", f"{hazards['origin'][at]}: {message}")
    return cost


def _risks(job: NetworkImport, hazards: Hazards, site: Ints, *, has_floods: bool) -> Risks:
    log, settings = job.log, job.log.settings
    survival, delayed, delay, after = (hazards[name].to_numpy(float) for name in _NUMBERS[:4])
    is_bridge = names_a_sound_bridge(hazards["type"].to_numpy(object))
    usual = np.where(is_bridge, settings.bridge_survival, settings.survival)
    is_unknown, ids = np.isnan(survival), hazards["id"].to_numpy(object)
    survival = np.where(is_unknown, np.minimum(usual, 1 - np.nan_to_num(delayed)), survival)
    if not has_floods:
        if is_unknown.any():
            log.assume(
                f"Unknown survival ({counted(len(set(ids[is_unknown])), 'crossing')}): "
                f"{settings.bridge_survival:g} for a bridge, {settings.survival:g} otherwise."
            )
        if np.isnan(after).any():
            log.assume("A reinforced crossing always survives, unless survival_after is given.")
        together = "apart from those in one group" if (hazards["group"] != "").any() else ""
        log.assume(f"Crossings fail independently of each other {together}".strip() + ".")
    draw: Texts = np.where(hazards["group"] != "", "group " + hazards["group"], "id " + ids)
    return Risks(
        hazards["link"].to_numpy(np.int64),
        site.astype(np.int64),
        pd.factorize(draw, sort=True)[0],
        survival,
        np.where(np.isnan(delay), 0, np.where(np.isnan(delayed), 1 - survival, delayed)),
        np.nan_to_num(delay) * hazards["share"].to_numpy(float),
        np.maximum(np.nan_to_num(after, nan=1.0), survival),
    )
