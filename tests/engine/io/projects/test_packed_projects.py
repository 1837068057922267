import json
import shutil
import zipfile

import geopandas as gpd
import pytest
import shapely

from river_explorer.engine import InputError, Scenario, pack_project, read_river, read_roads
from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.io.formats import limits


def repacked(path, changes):
    """The archive with members replaced, added, or left out for None."""
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()} | changes
    with zipfile.ZipFile(changed := path.with_name("changed.zip"), "w") as new:
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)
    return changed


@pytest.fixture
def packed(small_table, tmp_path):
    pack_project(
        None,
        path := tmp_path / "project.zip",
        barriers=small_table,
        scenario=Scenario(amount=400, lock_out=("B",)),
        scenarios=[Scenario(name="All in", amount=400)],
    )
    return path


def test_a_packed_project_gives_the_same_plan_in_another_folder(cli, tmp_path, monkeypatch):
    home, away = tmp_path / "analyst", tmp_path / "colleague"
    for folder in (home / "gis", home / "north", home / "south", away):
        folder.mkdir(parents=True)
    points = [(-72.5, 42.5 + 0.01 * step) for step in range(5)]
    lines = [shapely.LineString([points[at + 1], points[at]]) for at in range(4)]
    gpd.GeoDataFrame(geometry=lines, crs=4326).to_crs(32618).to_file(home / "gis/streams.shp")
    (home / "gis/private.csv").write_text("not part of the study")
    header = "id,lon,lat,passability\n"
    (home / "south/dams.csv").write_text(header + "A,-72.5,42.505,0.2\nB,-72.5,42.515,0.5\n")
    (home / "north/dams.csv").write_text(header + "C,-72.5,42.525,0\nD,-72.5,42.535,0\n")
    with zipfile.ZipFile(home / "prices; final.zip", "w") as prices:
        prices.writestr("prices.csv", "id,cost\nA,10\nB,20\nC,30\nD,40\n")
    inputs = {
        "rivers": home / "gis/streams.shp",
        "barriers": [home / "south/dams.csv", home / "north/dams.csv"],
        "joins": [home / "prices; final.zip"],
        "outlet": points[0],
        "settings": {"units": "miles"},
    }
    area = {"polygon": shapely.box(-73, 42, -72, 42.53).wkt}
    scenario = Scenario(amount=100, lock_out=("B",), area=area)
    river = read_river(**inputs)
    plan = scenario.plan(river)
    assert {project.id for project in plan.actions} == {"A", "C"}

    pack_project(None, away / "sent.zip", scenario=scenario, **inputs)
    shutil.rmtree(home)
    monkeypatch.chdir(away)
    with zipfile.ZipFile("sent.zip") as archive:
        assert not any("private" in name for name in archive.namelist())
        assert b"analyst" not in archive.read("study.toml") + archive.read("project.json")
    assert fingerprint(read_river("sent.zip")) == fingerprint(river)
    assert Scenario.load("sent.zip").plan(read_river("sent.zip")).value == plan.value
    result = cli("solve", "sent.zip", "--json")
    assert "what-ifs saved in sent.zip" in result.stderr
    assert (result.json["plans"][0]["value"], result.json["plans"][0]["cost"]) == (plan.value, 40)


def test_flags_add_to_its_what_ifs_and_a_named_scenario_takes_their_place(packed, cli):
    def value(*flags):
        return cli("solve", packed, *flags, "--json").json["plans"][0]["value"]

    assert value("--scenario", f"{packed}::All in") == pytest.approx(5.285)  # OptiPass's figure.
    assert value("--budget", 400) == value() < 5
    assert '"All in"' in cli("solve", packed, "--scenario", f"{packed}::Other", code=2).output
    assert cli("check", packed, "--json").json["barriers"] == 6


def test_packing_again_keeps_the_scenarios(packed):
    again = packed.with_name("again.zip")
    pack_project(packed, again, scenarios=[Scenario(name="Small", amount=50)], name="Ours")
    assert read_river(again).labels.name == "Ours"
    assert Scenario.load(again).lock_out == ("B",)
    assert [Scenario.load(f"{again}::{name}").amount for name in ("All in", "Small")] == [400, 50]


def test_a_what_if_that_does_not_fit_is_not_packed(small_table, tmp_path):
    with pytest.raises(InputError, match='is called "Z"'):
        pack_project(
            None, tmp_path / "p.zip", barriers=small_table, scenario=Scenario(lock_out=("Z",))
        )
    assert not (tmp_path / "p.zip").exists()


@pytest.mark.parametrize("name", ["{table}", "../barriers.csv", "files/a/..", "files/../b.csv"])
def test_its_study_can_name_nothing_outside_it(packed, small_table, name):
    study = f'version = 2\n[files]\nbarriers = "{name.format(table=small_table.as_posix())}"'
    with pytest.raises(InputError, match="not among the workspace's files"):
        read_river(repacked(packed, {"study.toml": study}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"../elsewhere.csv": "x"}, "points outside the archive"),
        ({"project.json": "{"}, "is damaged"),
        ({"project.json": None}, "is not a packed workspace"),
        ({"study.toml": 'version = 2\nfiles.barriers = "files/a/b.csv"'}, "it lacks b.csv"),
        (
            {
                "project.json": json.dumps(
                    {"format": "river-explorer-project", "version": 2, "a": 1}
                )
            },
            "workspace format 2, and this River Explorer reads up to 1. Upgrade",
        ),
    ],
)
def test_a_faulty_archive_is_refused_with_its_cause(packed, changes, words):
    with pytest.raises(InputError, match=words):
        read_river(repacked(packed, changes))


def test_it_has_the_limits_of_any_archive(packed, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to"):
        read_river(packed)


def test_the_units_of_a_gmns_network_go_with_it(write, tmp_path):
    links = "link_id,from_node_id,to_node_id,directed,length,free_speed\n1,1,2,1,2000,60\n"
    files = {
        "roads": write("link.csv", links),
        "trips": write("demand.csv", "origin,destination\n1,2\n"),
    }
    for speed, km in (("mph", 1.609344), ("km/h", 1)):  # The second is not the cached first.
        write("config.csv", f"long_length,speed\nm,{speed}\n")
        pack_project(None, path := tmp_path / f"{km}.zip", **files)
        for roads in (read_roads(**files, cache=True), read_roads(path)):
            assert roads.links.time == pytest.approx([2 / km])
