"""All that can change a scenario's answer is stored with it, or noticed."""

import json
import warnings
from dataclasses import replace

import pytest

from river_explorer.cli import options
from river_explorer.cli.commands import solve
from river_explorer.engine import InputError, Scenario, pack_project, read_river, read_roads

MILE = 1.609344
TABLE = (
    "id,downstream_id,habitat_km,passability,cost,county,risk,note,lon,lat\n"
    "A,,10,0,100,Ash,1,old,1,1\nB,,9,0,60,Elm,2,old,3,1\nC,,8,0,60,Elm,3,old,3,2\n"
)
SQUARE = "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"
STORED = {
    "--budget": ("70", "amount"),
    "--target": ("5", "question"),
    "--price": ("50", "question"),
    "--weights": ("2", "weights"),
    "--objective": ("connectivity", "objective"),
    "--above": ("A", "above"),
    "--area": ("square.geojson", "area"),
    "--area-where": ("county=Ash", "area"),
    "--only-inside": ("--area-where county=Ash", "area"),
    "--lock-in": ("A", "lock_in"),
    "--lock-out": ("B", "lock_out"),
    "--lock-in-where": ("county=Ash", "lock_in"),
    "--lock-out-where": ("county=Elm", "lock_out"),
    "--cost": ("A=5", "edits"),
    "--passability": ("B=0.5", "edits"),
    "--max-projects": ("1", "max_projects"),
    "--rule": ("risk<=3", "rules"),
    "--also": ("risk", "also"),
    "--balance": ("upstream>=50%,risk", "balance"),
    "--keep": ("50% --also risk", "keep"),
    "--rank-by": ("risk", "rank_by"),
    "--epsilon": ("0.2", "epsilon"),
    "--exact": ("", "exact"),
    "--method": ("ranking", "method"),
    "--time-limit": ("30", "time_limit"),
    "--samples": ("7", "samples"),
    "--seed": ("3", "seed"),
    "--within": ("8", "within"),
}
"""By flag of `solve`: what to give it, and the key that must then hold it."""
NOTICED = {
    *("study", "--rivers", "--barriers", "--actions", "--outlet", "--snap", "--osm", "--join"),
    "--natural-barrier-where",
    "--barriers-from-roads",
    *("--skip-barriers-where", "--skip-lines-where", "--formula", "--estimate-costs", "--correct"),
    *("--flood-map", "--years", "--column", "--species", "--crs", "--swap-axes", "--word", "--set"),
    *("--meaning", "--profile"),
    *(f"--{use.replace('_', '-')}" for use in options.NETWORK_FILES),
}
"""They act only through the problem that is read, which the fingerprint and the basis cover."""
NO_EFFECT = {
    *("--context", "--no-cache", "--scheduler", "--replications", "--scenario", "--save-scenario"),
    *("--out", "--sheets", "--streams", "--totals-by", "--json", "--accept", "--strict"),
    "--stretches",
}
"""They say where the plan is worked out and what is shown of it, and leave it as it is."""


@pytest.fixture
def river(write):
    def read(text=TABLE, **more):
        return read_river(barriers=write("b.csv", text), **more)

    return read


@pytest.fixture
def saved(tmp_path):
    def save_and_load(problem, **fields):
        Scenario(**fields).save(tmp_path / "s.json", problem)
        return Scenario.load(tmp_path / "s.json")

    return save_and_load


def roads_in(write, **settings):
    links = "id,from,to,time_min,survival,cost\n1,a,b,6,0.5,10\n2,a,b,60,,\n"
    trips = write("trips.csv", "origin,destination\na,b\n")
    return read_roads(roads=write("links.csv", links), trips=trips, settings=settings)


def test_every_flag_of_solve_is_stored_or_noticed_or_has_no_effect():
    flags = sorted(each.opts[0] for each in solve.params)
    assert flags == sorted([*STORED, *NOTICED, *NO_EFFECT])


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize("flag", STORED)
def test_a_stored_flag_gives_the_same_plan_again(flag, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring = [[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]
    square = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    write("square.geojson", json.dumps({"type": "FeatureCollection", "features": [square]}))
    study, (given, key) = ["solve", "--barriers", write("b.csv", TABLE)], STORED[flag]
    if key in ("samples", "seed", "within"):
        roads_in(write)
        study = ["solve", "--roads", "links.csv", "--trips", "trips.csv"]
    budget = ["--budget", 120] * (key not in ("amount", "question"))
    first = cli(*study, *budget, flag, *given.split(), "--save-scenario", "s.json", "--json").json
    assert getattr(Scenario.load("s.json"), key) != getattr(Scenario(), key)
    again = cli(*study, "--scenario", "s.json", "--json").json
    assert (again["plans"], again["warnings"]) == (first["plans"], first["warnings"])


def test_a_saved_method_is_followed_until_a_flag_takes_its_place(cli, river, saved, tmp_path):
    problem, file = river(), tmp_path / "s.json"
    assert saved(problem, amount=120, method="ranking").plan(problem).bound is None
    assert json.loads(file.read_text())["version"] == 3
    asked = ("solve", "--barriers", tmp_path / "b.csv", "--scenario", file, "--json")
    assert cli(*asked).json["plans"][0]["bound"] is None
    assert cli(*asked, "--exact").json["plans"][0]["bound"] == pytest.approx(17)
    assert saved(problem, epsilon=0.0).solving == {"epsilon": 0.0}
    with pytest.raises(InputError, match="time_limit"):
        saved(problem, time_limit="soon")


def with_column(name, *cells):
    rows = zip(TABLE.splitlines(), (name, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.mark.parametrize(
    ("fields", "before", "after", "named"),
    [
        ({"area": {"where": ["County=Ash"]}}, TABLE, TABLE.replace("Elm,2", "Ash,2"), "county"),
        ({"area": {"polygon": SQUARE}}, TABLE, TABLE.replace("3,1\n", "1.5,1\n"), "outline"),
        ({"rules": ["risk <= 3"]}, TABLE, TABLE.replace("Elm,2", "Elm,4"), "risk"),
        ({"rules": ["cost <= 99 per county"]}, TABLE, TABLE.replace("Elm,2", "Oak,2"), "county"),
        ({"rules": ["cost <= 99 where risk>1"]}, TABLE, TABLE.replace("Elm,2", "Elm,0"), "risk"),
        ({"also": "risk"}, TABLE, TABLE.replace("Elm,2", "Elm,4"), "risk"),
        ({}, with_column("bundle", "", "x", "x"), with_column("bundle", "x", "x", ""), "bundles"),
        ({}, with_column("bundle", "", "x", "x"), TABLE, "bundles"),
        ({"also": "risk"}, TABLE, with_column("bundle", "", "x", "x"), "bundles"),
    ],
)
def test_a_change_in_what_it_reads_is_named(river, saved, fields, before, after, named):
    scenario = saved(river(before), amount=120, **fields)
    assert scenario.doubts(river(before.replace("old", "new"))) == []
    assert not scenario.fits(river(after))
    with pytest.warns(UserWarning, match=f"data has changed.*What differs: .*{named}"):
        scenario.plan(river(after))


def test_other_weights_locks_roads_and_money_are_noticed(river, saved, write):
    plain = river()
    heavy, locked = river(weights=[2]), replace(plain, file_lock_out=("A",))
    assert "weights" in saved(heavy, amount=1).doubts(plain)[0]
    assert saved(heavy, amount=1, weights=(3.0,)).fits(plain)
    assert "locks" in saved(locked, amount=1).doubts(plain)[0]
    twins = [roads_in(write, penalty=penalty) for penalty in (5, 50)]
    mild, harsh = (replace(plain, read_twin=lambda roads=roads: roads) for roads in twins)
    assert "the roads" in saved(mild, also="travel").doubts(harsh)[0]
    dollars, coded, euros = (river(settings={"currency": sign}) for sign in ("$", "USD", "€"))
    priced = saved(dollars, question="price", amount=9)
    assert priced.fits(coded)
    assert "not converted to €" in priced.doubts(euros)[0]


@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"question": "target", "amount": 9.5}, 100),
        ({"question": "price", "amount": 7.2}, 60),
        ({"amount": 500, "rules": ["projects <= 0 where habitat<8.5"]}, 160),
    ],
)
def test_amounts_keep_their_unit_when_the_data_has_changed_too(river, saved, fields, cost):
    scenario = saved(river(), **fields)
    miles = river(TABLE.replace("0,60,Elm,3", "0,61,Elm,3"), settings={"units": "miles"})
    with pytest.warns(UserWarning, match="data has changed.*converted from km to mi"):
        assert scenario.plan(miles).cost == cost
    once = scenario.in_units_of(miles)
    assert once.in_units_of(miles) == once
    assert not once.fits(miles)


def test_a_target_is_saved_again_in_the_new_unit(river, saved, write, tmp_path):
    miles = river(settings={"units": "miles"})
    saved(river(), question="target", amount=9).save(tmp_path / "again.json", miles)
    again = Scenario.load(tmp_path / "again.json")
    assert (again.amount, again.basis) == (pytest.approx(9 / MILE), {"unit": "mi"})
    minutes = saved(roads_in(write), objective="travel", question="target", amount=90)
    assert minutes.in_units_of(roads_in(write, time_unit="h")).amount == pytest.approx(1.5)
    area = river(TABLE.replace("habitat_km", "habitat_ha"))
    assert "it was km, and is ha" in saved(river(), question="target").doubts(area)[0]


def test_a_file_with_no_basis_says_what_it_cannot_tell(river, saved):
    target = replace(saved(river(), question="target", amount=5), basis={})
    assert target.doubts(miles := river(settings={"units": "miles"})) == []
    assert target.in_units_of(miles).amount == pytest.approx(5 / MILE)
    changed = river(TABLE.replace("100", "101"), settings={"units": "miles"})
    assert "target has no recorded unit" in target.doubts(changed)[0]
    area = replace(saved(river(), area={"where": ["county=Ash"]}), basis={})
    assert area.fits(river())
    assert 'no record of the column "county"' in area.doubts(river())[0]


def test_a_packed_scenario_has_its_basis_and_keeps_its_doubts(river, saved, tmp_path):
    fields, packed = {"amount": 100, "area": {"where": ["county=Ash"]}}, tmp_path / "p.zip"
    stale = saved(river(TABLE.replace("Elm,2", "Ash,2")), name="stale", **fields)
    river()
    pack_project(
        None, packed, scenario=Scenario(**fields), scenarios=[stale], barriers=tmp_path / "b.csv"
    )
    with warnings.catch_warnings(action="error"):
        assert Scenario.load(packed).plan(read_river(packed)).cost == 100
    assert not Scenario.load(f"{packed}::stale").fits(read_river(packed))
