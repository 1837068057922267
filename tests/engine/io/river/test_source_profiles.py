"""The built-in profiles, and what geodatabases and GeoPackages say about their own codes."""

import sqlite3
from contextlib import closing
from importlib import import_module

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
from shapely import Point

from river_explorer.engine import InputError, read_river, solve
from river_explorer.engine.io.formats.opening import previews, read_table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.sources import profile
from river_explorer.engine.io.study.study import Source
from river_explorer.engine.io.tables.roles import ALL_ROLES, NETWORK_ROLES, plain


def chain(count, **columns):
    """Barriers in a row, each with 1 km above it. Their ids are A, B and so on."""
    ids = list("ABCDEFG"[:count])
    return pd.DataFrame({"id": ids, "downstream_id": ["", *ids[:-1]], "habitat": 1, **columns})


@pytest.fixture
def read(write):
    def read_columns(columns, **options):
        count = max(len(cells) for cells in columns.values() if isinstance(cells, list))
        text = chain(count, **columns).to_csv(index=False)
        return read_river(barriers=write("list.csv", text), columns={"id": "id"}, **options)

    return read_columns


def fixable(river):
    return "".join(sorted(set(river.ids[river.actions.site])))


def asked(river):
    return " ".join(each.text for each in river.report.questions)


@pytest.mark.parametrize("source", profile.profiles(), ids=lambda each: each.name)
def test_a_profile_names_only_roles_and_logic_that_exist(source):
    roles = {*ALL_ROLES, *(role for each in NETWORK_ROLES.values() for role in each)}
    assert {*source.columns, *source.chosen_columns} <= roles
    texts = (*source.identified_by, *source.columns.values(), *source.type_if.values())
    names = " ".join((*texts, source.classes)).split()
    assert names == [plain(name) for name in names]
    if source.logic:
        module, _, name = source.logic.rpartition(".")
        assert callable(getattr(import_module(f"{profile.__package__}.{module}"), name))


SOURCES = {
    "Washington's codes": (
        {
            "FeatureType": ["Culvert", "Non-Culvert Xing", "Dam", "Natural", "Culvert", "Dam"],
            "FishPassageBarrierStatusCode": [10, 10, 10, 10, 20, 10],
            "PercentFishPassableCode": [10, 20, 30, 10, 0, 99],
        },
        [0, 0.33, 0.67, 0, 1, 0],
        "ABCF",
    ),
    "Washington's percentages": (
        {"FishPassageFeatureTypeCode": [1, 5, 1], "PercentFishPassableCode": [0, 33, 100]},
        [0, 0.33, 1],
        "A",
    ),
    "Oregon's": (
        {
            "fpbFtrTy": ["WeirSill", "CascadeGradientVelocity", "TideGate", "Dam", "Dam"],
            "fpbFPasSta": ["UnkAnad", "Blocked", "Partial", "Blocked", "Blocked"],
            "fpbRmvDt": ["", "", "", "20110914", ""],
            "fpbFySta": ["None", "None", "None", "None", "NoneConflict"],
        },
        [0, 0, 0.5, 1, 0],
        "AC",
    ),
    "California's": (
        {
            "PAD_ID": [700001, 700002],
            "SiteType": ["Dam", "Road crossing"],
            "BarStatus": ["Temporal & Partial", "Temporal & Total"],
        },
        [0.5, 0],
        "AB",
    ),
    "Alaska's": ({"RGGRating": ["Green", "Gray", "Red", "Black"]}, [1, 0.5, 0, 0.5], "BCD"),
    "Canadian shapefile": (
        {
            "cabd_id": list("abcd"),
            "feat_type": ["dams", "dams", "fishways", "waterfalls"],
            "pass_stat": ["Partial Barrier", "NA - Decommissioned / Removed", "", "Barrier"],
        },
        [0.5, 1, 1, 0],
        "A",
    ),
    "Canadian uses": (
        {
            "cabd_id": list("abc"),
            "dam_name_en": "Mill",
            "operating_status": ["Retired/ Closed", "Remediated", "Active"],
            "use_invasivespecies": ["", "Secondary", ""],
            "dam_use": ["Other", "Other", "Invasive species control"],
        },
        [0, 0, 0],
        "A",
    ),
    "Aquatic Barrier": (
        {
            "SARPID": list("abc"),
            "Height": 9,
            "Passability": ["Partial passability", "Unknown", "Unknown"],
            "BarrierSeverity": ["Complete barrier", "Unknown", "Minor barrier"],
            "Removed": "no",
            "YearRemoved": [2015, 0, 0],
            "PassageFacility": ["Denil fishway", "Removal", "Unknown or none"],
        },
        [0.5, 1, 0.7],
        "AC",
    ),
}


@pytest.mark.parametrize("name", SOURCES)
def test_an_inventory_is_read_as_its_source_means_it(read, name):
    columns, passability, projects = SOURCES[name]
    river = read(columns)
    assert name.split()[0] in river.report.of_kind("file")[0].value
    assert river.passability[:, 0].tolist() == passability
    assert fixable(river) == projects
    assert "What is meant" not in asked(river)


@pytest.mark.parametrize(
    ("columns", "value"),
    [
        ({"PercentFishPassableCode": [10, 50], "FeatureType": "Culvert"}, "50"),
        ({"fpbFPasSta": "Blocked", "fpbFtrTy": ["Dam", "Zorp"]}, "Zorp"),
        ({"NIDID": ["a", "b"], "Operational Status": ["Normal Operations", "Zorp"]}, "Zorp"),
        ({"SARPID": ["a", "b"], "Removed": ["no", "Zorp"]}, "Zorp"),
        ({"SARPID": ["a", "b"], "SARP_Score": [0.2, -1], "Passability": ["", "Zorp"]}, "Zorp"),
        (
            {
                "stream_crossing_id": [1, 2],
                "barrier_result_code": "BARRIER",
                "crossing_subtype_code": ["ROUND", "Zorp"],
            },
            "Zorp",
        ),
    ],
)
def test_a_value_that_a_profile_does_not_know_is_asked_about(read, columns, value):
    assert f'What is meant by "{value}" (1)?' in asked(read(columns))


def test_a_barrier_against_invasive_species_is_kept_until_the_user_says_otherwise(read):
    columns = {
        "SARPID": ["a"],
        "Height": 9,
        "Feasibility": "Invasive species barrier",
        "Invasive": "yes",
        "Condition": "Dam breached",
    }
    river = read(columns)
    assert fixable(river) == ""
    assert 'Invasive is "yes" is kept on purpose' in " ".join(river.report.assumptions)
    (remedy,) = (r for each in river.report.by_kind()["action"] for r in each.remedies)
    assert fixable(read(columns, settings={remedy.names[0]: remedy.value})) == "A"


DOMAINS = {"K": {1: "Dam", 2: "Waterfall"}, "P": {10: "0%", 20: "33%", 40: "100%"}}


def coded_layer(path, cost_alias="Cost"):
    """With aliases, and in a GeoPackage with domains, which pyogrio itself cannot write."""
    points = [Point(-72, 42 + at / 100).wkb for at in range(3)]
    table = pa.table(chain(3, K=[1, 2, 1], P=[20, 10, 40], C=5.0, shape=points).to_dict("list"))
    aliases = {"K": "Barrier type", "P": "Passability", "C": cost_alias}
    schema = pa.schema(
        each.with_metadata({"GDAL:OGR:alternative_name": aliases.get(each.name, "")})
        for each in table.schema
    )
    driver = "OpenFileGDB" if path.suffix == ".gdb" else "GPKG"
    pyogrio.write_arrow(table.cast(schema), path, "sites", driver, "shape", "Point", "EPSG:4326")
    if driver == "GPKG":
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE gpkg_data_columns SET constraint_name = column_name")
            database.executemany(
                "INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value,"
                " description) VALUES (?, 'enum', ?, ?)",
                [(name, *each) for name, codes in DOMAINS.items() for each in codes.items()],
            )
    return path


def assert_read_by_its_labels(path):
    river = read_river(barriers=path)
    assert river.passability[:, 0].tolist() == [0.33, 0, 1]
    assert river.sites["type"].tolist() == ["Dam", "Waterfall", "Dam"]
    assert (solve(river).at_budget(99).cost, asked(river)) == (5, "")


def test_a_geopackage_explains_its_codes_and_columns(tmp_path):
    assert_read_by_its_labels(coded_layer(tmp_path / "sites.gpkg"))


@pytest.mark.filterwarnings("ignore:.*Integer64")
def test_a_geodatabase_explains_its_codes_and_columns(tmp_path, monkeypatch):
    """The domains are added to GDB_Items as it is read."""
    read_layer = pyogrio.read_dataframe

    def with_domains(path, **how):
        frame = read_layer(path, **how)
        if how["layer"] != "GDB_Items":
            return frame
        for name, codes in DOMAINS.items():
            field = f"<Name>{name}</Name>"
            named = f"{field}<DomainName>{name}</DomainName>"
            frame["Definition"] = frame["Definition"].str.replace(field, named)
            value = "<CodedValue><Name>{1}</Name><Code>{0}</Code></CodedValue>"
            values = "".join(value.format(*each) for each in codes.items())
            frame.loc[len(frame)] = {"Name": name, "Definition": f"<Domain>{values}</Domain>"}
        return frame

    monkeypatch.setattr(pyogrio, "read_dataframe", with_domains)
    assert_read_by_its_labels(coded_layer(tmp_path / "sites.gdb"))


def test_an_alias_does_not_name_an_amount_whose_scale_would_be_lost(tmp_path):
    river = read_river(barriers=coded_layer(tmp_path / "sites.gpkg", "Cost ($000)"))
    assert river.labels.relative_costs


@pytest.mark.filterwarnings("ignore:.*Integer64")
def test_a_geodatabases_xml_may_not_declare_a_document_type(tmp_path):
    path, log = coded_layer(tmp_path / "sites.gdb"), ImportLog()
    items = path / "a00000004.gdbtable"
    start = b'<?xml version="1.0" encoding="UTF-8"?>'
    items.write_bytes(items.read_bytes().replace(start, b"<!DOCTYPE a>".ljust(len(start))))
    assert not read_table(Source(path), log).labels
    assert "declares a document type" in log.decisions[0].text


def test_geoparquet_may_end_in_gpq(tmp_path):
    frame = gpd.GeoDataFrame(chain(1, passability=0.5), geometry=[Point(-72, 42)], crs=4326)
    frame.to_parquet(tmp_path / "sites.gpq")
    assert solve(read_river(barriers=tmp_path / "sites.gpq")).at_budget(0).value == 0.5


def test_a_preview_keeps_the_labels_and_aliases(tmp_path):
    path = coded_layer(tmp_path / "sites.gpkg")
    (preview,), whole = previews(path), read_table(Source(path), ImportLog())
    assert whole.labels
    assert whole.aliases
    assert (preview.labels, preview.aliases) == (whole.labels, whole.aliases)


def test_a_refused_path_is_not_shown(tmp_path):
    (folder := tmp_path / "private!").mkdir()
    path = coded_layer(tmp_path / "sites.gpkg").rename(folder / "sites.gpkg")
    with pytest.raises(InputError, match=r"^sites\.gpkg cannot be read with"):
        previews(path)
