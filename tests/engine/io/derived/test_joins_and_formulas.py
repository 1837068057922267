import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString

from river_explorer.engine import InputError, read_landscape, read_river, read_roads
from river_explorer.engine.io.derived import formulas, targets
from river_explorer.engine.io.derived.derivation import Derivation
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.io.study.study_file import read_study, study_text
from river_explorer.engine.loader import Loader
from river_explorer.engine.runtime.stopping import Stop, StoppedError

TABLE = """id,downstream_id,habitat,passability,height,class
17,,10,0.5,2,local
18,17,20,0,6,highway
19,17,30,0.2,,local
20,19,40,0,12,track
"""


@pytest.fixture
def barriers(write):
    return write("barriers.csv", TABLE)


@pytest.fixture
def lines(tmp_path):
    """Two, three and four km long, flowing west."""
    ends = [(502_000, 500_000), (505_000, 502_000), (509_000, 505_000)]
    shapes = [LineString([(start, 4.7e6), (end, 4.7e6)]) for start, end in ends]
    columns = {"reach": ["a", "b", "c"], "score": [1, 0.5, None], "width_m": [2, 2, 1]}
    gpd.GeoDataFrame(columns, geometry=shapes, crs=32618).to_file(tmp_path / "lines.gpkg")
    return tmp_path / "lines.gpkg"


def by_id(river, column):
    cells = river.user_columns[column].astype(object)
    return dict(zip(river.sites["id"], cells.where(cells.notna(), None), strict=True))


def costs(river):
    return dict(zip(river.sites["id"][river.actions.site], river.actions.cost, strict=True))


def finding(problem, words):
    [found] = [each for each in problem.report.findings if words in each.text]
    assert type(found.share) in (float, int, type(None))
    return found


def test_a_joined_cost_plays_its_role_and_both_sides_misses_are_weighed(barriers, write):
    joined = write("costs.csv", 'site_id,cost\n17.0,"$1,200"\n018,$300\n19,$5\n99,$7\n')
    river = read_river(barriers=barriers, joins=joined)
    assert costs(river) == {"17": 1200, "18": 300, "19": 5}
    assert river.labels.currency == "$"
    assert finding(river, "has nothing for 1 row of barriers.csv").share == 0.25
    assert finding(river, '1 row of costs.csv matched nothing, and went unused (row 5): "99"').share
    assert any('"018" is "18"' in text for text in river.report.assumptions)


def test_017_is_not_17_where_both_are_ids(write):
    barriers = write("b.csv", "id,downstream_id,habitat,passability\n17,,1,0\n017,17,1,0\n")
    river = read_river(barriers=barriers, joins=write("j.csv", "id,town\n17,Rowe\n"))
    assert by_id(river, "town") == {"17": "Rowe", "017": ""}


def test_repeated_keys_give_only_what_they_agree_on(barriers, write):
    text = "id,town,cost\n17,Rowe,5\n17,Rowe,6\n18,,7\n18,Heath,7\n19,Rowe,8\n20,Rowe,9\n"
    river = read_river(barriers=barriers, joins=write("j.csv", text))
    assert by_id(river, "town") == {"17": "Rowe", "18": "Heath", "19": "Rowe", "20": "Rowe"}
    assert costs(river) == {"18": 7, "19": 8, "20": 9}
    assert 'differ in "cost"' in finding(river, "repeats 2 keys").text


def test_a_clashing_column_is_renamed_and_takes_no_role(barriers, write):
    text = "id,passability,height\n17,1,2.0\n18,1,6\n19,1,\n20,1,12\n"
    river = read_river(barriers=barriers, joins=write("survey.csv", text))
    assert sorted(river.passability[:, 0]) == [0, 0, 0.2, 0.5]
    assert list(river.user_columns) == ["height", "class", "survey_passability"]
    [remedy] = finding(river, 'differ in "passability"').remedies
    assert remedy.value == "survey_passability"


def test_a_joined_file_keeps_its_own_decimal_mark(barriers, write):
    text = "id;cost;share\n17;1.250;0,5\n18;2.500;0,25\n19;3.000;1\n20;4.000;1\n"
    assert costs(read_river(barriers=barriers, joins=write("j.csv", text)))["17"] == 1250


def test_counts_that_only_overlap_are_no_key_until_one_is_named(barriers, write):
    joined = write("to do on site.csv", "a,b,town\n17,18,Rowe\n18,17,Heath\n")
    study = study_from(None, barriers=barriers, joins=str(joined))
    with pytest.raises(InputError, match="not clear how") as refusal:
        Loader(study).read()
    [remedy] = [r for r in refusal.value.statements[0].remedies if r.value.endswith("b=id")]
    assert '--join "to do on site.csv to barriers on b=id"' in str(refusal.value)
    assert by_id(Loader(remedied(study, remedy)).read(), "town")["17"] == "Heath"
    again = read_river(barriers=barriers, joins=[joined, f"{joined.name} to barriers on a=id"])
    assert by_id(again, "town")["17"] == "Rowe"


def test_row_numbers_are_not_taken_for_a_key(write):
    barriers = write("b.csv", "FID,id,downstream_id,habitat,passability\n1,a,,1,0\n2,b,a,1,0\n")
    with pytest.raises(InputError, match="not clear how"):
        read_river(barriers=barriers, joins=write("j.csv", "FID,cost\n1,5\n2,6\n"))


@pytest.mark.parametrize(
    ("clauses", "cause"),
    [
        ("", "shares no key"),
        (" to lines", 'cannot be joined to "lines"'),
        (" on sit", 'Is it "site"?'),
        (" on site=idd", 'barriers.csv has no column "idd"'),
    ],
)
def test_a_join_that_cannot_be_made_says_why(barriers, write, clauses, cause):
    joined = write("j.csv", "site,town\nX1,Rowe\n")
    with pytest.raises(InputError, match=cause):
        read_river(barriers=barriers, joins=f"{joined}{clauses}")


def test_a_table_of_rates_feeds_formulas_and_conditions(barriers, write):
    river = read_river(
        barriers=barriers,
        joins=write("rates.csv", "class,rate\nlocal,$400\nhighway,$1000\ntrack,$100\n"),
        formulas={
            "size": "fill(height, 1)",
            "cost": "rate * size",
            "passability": "1 if height < 3 else 0.1 if height < 10 else 0",
        },
        skip_barriers_where="size>10",
    )
    assert costs(river) == {"17": 800, "18": 6000, "19": 400}
    assert river.labels.currency == "$"
    assert by_id(river, "original_passability") == {"17": 0.5, "18": 0, "19": 0.2}
    assert river.sites["id"][river.sites["passability_assumed"]].tolist() == ["19"]
    assert finding(river, "passability is blank in 1 of 3 rows").share == pytest.approx(1 / 3)


def test_what_has_no_result_is_counted_only_where_it_is_used(barriers):
    formulas = ["a=1 / passability", "b=if(passability > 0, 1 / passability, 0)"]
    river = read_river(barriers=barriers, formulas=formulas)
    assert "In 2 it meets a division by zero" in finding(river, "is blank in").text
    assert by_id(river, "b") == {"17": 2, "18": 0, "19": 5, "20": 0}


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("cost=2 * heigth", r"character 5 \(heigth\): barriers.csv has no column .* Is it height"),
        ("cost=class * 2", 'row 2, class: "local" is not a plain number'),
        ("habitat:coho=habitat", "--species coho"),
        ("lines.x=1", "is for lines, and there are none"),
        ("height > 2", "Write NAME=EXPRESSION"),
    ],
)
def test_a_formula_that_cannot_be_worked_out_says_why(barriers, formula, cause):
    with pytest.raises(InputError, match=cause):
        read_river(barriers=barriers, formulas=formula)


def test_likely_slips_are_doubts(write):
    table = write("b.csv", "id,downstream_id,habitat,score,kind\na,,1,-1,dam\nb,a,1,0.5,weir\n")
    river = read_river(barriers=table, formulas=["passability=score > 0.3", "x=kind == 'damm'"])
    assert finding(river, "with -1 in 1 row").share == 0.5
    assert finding(river, 'looks for "damm"')


@pytest.mark.parametrize(
    ("expression", "total", "unit"),
    [
        ("length_km * score", 3.5, "km"),
        ("if(width_m > 1, length_km, 0) / 2", 2.5, "km"),
        ("length_miles", 9 / 1.609344, "miles"),
        ("length_km * 1000", 9000, ""),
        ("length_km * width_m", 14, ""),
        ("length_km ^ 2", 29, ""),
    ],
)
def test_habitat_keeps_a_unit_only_as_a_weighted_length(lines, expression, total, unit):
    river = read_river(rivers=lines, outlet="flow", formulas={"habitat": expression})
    assert river.habitat.sum() == pytest.approx(total, rel=2e-3)
    assert river.labels.habitat_unit == unit


def test_each_species_has_its_own_formula_on_joined_lines(lines, write):
    river = read_river(
        rivers=lines,
        outlet="flow",
        species={"coho": 1, "trout": 1},
        joins=write("heat.csv", "code,warmth\nc,12\nb,17\na,21\n"),
        formulas=["habitat:coho=length_km * (warmth < 20)", "habitat:trout=habitat:coho * score"],
    )
    assert river.habitat.sum(axis=0) == pytest.approx([7, 1.5], rel=2e-3)


def test_a_formula_that_suits_two_tables_asks_which(lines, write):
    points = write("points.csv", "id,lon,lat,score\nA,-74.96,42.4523,0.5\n")
    study = study_from(None, rivers=lines, barriers=points, outlet="flow", formulas="x=score * 2")
    with pytest.raises(InputError, match="could be for the barriers or the lines") as refusal:
        Loader(study).read()
    settled = remedied(study, refusal.value.statements[0].remedies[0])
    assert settled.formulas == {"barriers.x": "score * 2"}
    assert by_id(Loader(settled).read(), "x")["A"] == 1


def test_roads_and_patches_take_joins_and_formulas_too(write):
    roads = read_roads(
        roads=write("roads.csv", "id,from,to,time\nr1,a,b,5\nr2,b,c,5\n"),
        trips=write("trips.csv", "origin,destination\na,c\n"),
        joins=write("risk.csv", "road,risk,span\nr2,0.25,3\nr1,0.5,2\n"),
        formulas=["survival=1 - risk", "cost=span * 100"],
    )
    assert sorted(roads.actions.cost) == [200, 300]
    land = read_landscape(
        patches=write("patches.csv", "id,lon,lat,occupied,acres\np,20,60,1,2\nq,20.01,60,0,3\n"),
        formulas="cost=acres * 10",
    )
    assert 30 in land.actions.cost


def test_the_study_file_keeps_both_and_the_command_line_exports_them(
    barriers, write, cli, tmp_path
):
    joined = write("j.csv", "site,town\n17,Rowe\n18,Heath\n19,Rowe\n20,Rowe\n")
    study = study_from(
        None, barriers=barriers, joins=f"{joined} on site=id", formulas=["z=habitat", "cost=z + 1"]
    )
    file = write("study.toml", study_text(study, tmp_path))
    assert (read_study(file).joins, list(read_study(file).formulas)) == (study.joins, ["z", "cost"])
    flags = ["--formula", "z=habitat * 2", "--lock-out-where", "town=Rowe", "--budget", 1000]
    cli("solve", file, *flags, "--out", tmp_path / "plan.csv")
    plan = pd.read_csv(tmp_path / "plan.csv")
    assert plan[["id", "town", "cost"]].to_numpy().tolist() == [[18, "Heath", 41]]


def test_deerfields_weighted_habitat_and_its_two_joins(data):
    folder = data / "deerfield"
    river = read_river(
        rivers=folder / "streams.gpkg",
        barriers=folder / "crossings.geojson",
        columns={"passability": "new_aq_sc"},
        species={"trout": 1, "cold": 1},
        joins=[folder / "crossing_places.tsv", folder / "crossing_scores.tsv"],
        formulas=["habitat:trout=length_km*occ_cur", "habitat:cold=length_km*(T_mean_sum<=18)"],
    )
    assert river.habitat.sum(axis=0) == pytest.approx([1741.3, 1815.7], abs=0.05)
    assert river.labels.habitat_unit == "km"
    assert ", 134.3 km" in finding(river, "habitat:trout is blank").text
    scores, places = (pd.read_table(folder / f"crossing_{x}.tsv") for x in ("scores", "places"))
    expected = scores.merge(places, on="unique_id").set_index("crossing_id")
    got = river.user_columns.set_index(river.sites["id"]).loc[expected.index]
    assert got["county"].tolist() == expected["county"].tolist()
    assert got["trans_vuln"].tolist() == pytest.approx(expected["trans_vuln"].tolist(), nan_ok=True)


@pytest.mark.parametrize("order", [1, -1])
def test_a_join_may_need_another_joins_key_in_either_order(data, tmp_path, order):
    folder = data / "deerfield"
    crossings = gpd.read_file(folder / "crossings.geojson")[["Unique_ID"]]
    crossings.to_csv(tmp_path / "ids.csv", index=False)
    joins = [folder / "crossing_places.tsv", folder / "crossing_scores.tsv"][::order]
    study = study_from(
        None, rivers=folder / "streams.gpkg", barriers=tmp_path / "ids.csv", joins=joins
    )
    links = [link for links in Derivation(study).settle().links.values() for link in links]
    assert [(x.target.use, x.pairing.own.name, x.pairing.matches) for x in links] == [
        ("barriers", "crossing_id", 1582),
        ("barriers", "unique_id", 1582),
    ]


def test_more_formulas_do_not_copy_the_table_or_read_a_column_again(barriers, monkeypatch):
    concat, column, copies, readings = pd.concat, targets.Column, [], []
    monkeypatch.setattr(pd, "concat", lambda *a, **k: copies.append(1) or concat(*a, **k))
    monkeypatch.setattr(targets, "Column", lambda *a: readings.append(a[0].name) or column(*a))
    counts = []
    for count in (2, 60):
        chain = {"f0": "habitat"} | {f"f{n + 1}": f"F{n} + habitat" for n in range(count)}
        river = read_river(barriers=barriers, formulas=chain)
        assert by_id(river, f"f{count}")["18"] == 20 * (count + 1)
        counts.append((len(copies), readings.count("habitat")))
        del copies[:], readings[:]
    assert counts[0] == counts[1]


def test_formulas_can_be_cancelled_and_are_limited(barriers, monkeypatch):
    many = {f"f{n}": "habitat" for n in range(5001)}
    with pytest.raises(InputError, match="5,001 formulas; the limit is 5,000"):
        read_river(barriers=barriers, formulas=many)
    stop, done = Stop(), []
    monkeypatch.setattr(formulas, "length_unit", lambda *_: done.append(stop.set()) or "")
    with pytest.raises(StoppedError):
        stop.run(lambda: read_river(barriers=barriers, formulas={"a": "habitat", "b": "a"}))
    assert len(done) == 1
