"""Roles, formulas, rules, conditions, bundles and totals all read a cell in the same way."""

import random

import numpy as np
import pytest

from river_explorer.engine import InputError, read_landscape, read_river, read_roads, solve
from river_explorer.engine.core.conditions import Condition
from river_explorer.engine.core.rules.columns import amounts_of, bundles_by_site, site_columns
from river_explorer.engine.io.river.costs.features import texts_in
from river_explorer.engine.whatif.areas.places import as_texts, place_columns, rows_meeting

HEADER = "id;downstream_id;habitat;passability;cost"
MISSING = ["", "-", "–", "NA", "n/a", "NULL", "None", "Unknown", "TBD", "?", "-9999", "-999"]


@pytest.fixture
def river(write):
    def read(cells_by_name, **options):
        """Barriers b0, b1 and so on, each at a mouth, with these further columns."""
        rows = [
            f"b{at};;{10 * at + 10};0;100;" + ";".join(cells)
            for at, cells in enumerate(zip(*cells_by_name.values(), strict=True))
        ]
        text = "\n".join([";".join([HEADER, *cells_by_name]), *rows])
        return read_river(barriers=write("t.csv", text), **options)

    return read


def spelt(rng, mark):
    """A cell, and the number that it means."""
    if rng.random() < 0.3:
        return rng.choice(MISSING), np.nan
    whole = rng.choice([rng.randint(1, 900), rng.randint(1000, 9000), rng.randint(1, 99) * 10**5])
    text, value = rng.choice(
        [
            (f"{whole}", whole),
            (f"{whole:,}", whole),
            (f"{whole:,}.25", whole + 0.25),
            (f"{whole}.125", whole + 0.125),
            (f"€{whole:,}", whole),
            (f"{whole:,} EUR", whole),
            (f"{whole:,}".replace(",", " "), whole),
            (f"{whole:,}".replace(",", "'"), whole),
            (f" ~{whole} ", whole),
            (f"{whole}.5k", whole * 1000 + 500),
        ]
    )
    return text.translate(str.maketrans(".,", ",.") if mark == "," else {}), value


@pytest.mark.parametrize("seed", range(10))
def test_every_consumer_agrees_on_every_cell(write, seed):
    rng, mark = random.Random(seed), ".,"[seed % 2]
    cells, values = zip(*(spelt(rng, mark) for _ in range(24)), ("7", 7), strict=True)
    rows = [f"b{at:02};;1;0{mark}5;{cell};{cell};1" for at, cell in enumerate(cells)]
    path = write("t.csv", "\n".join([f"{HEADER};kw;one", *rows]))
    values, bound = np.array(values), rng.choice([5, 500, 5000])

    priced = read_river(barriers=path)
    costs = dict(zip(priced.ids[priced.actions.site], priced.actions.cost, strict=True))
    np.testing.assert_array_equal([costs.get(f"b{at:02}", np.nan) for at in range(25)], values)

    river = read_river(barriers=path, columns={"cost": "one"}, formulas={"again": "kw * 1"})
    order = np.argsort(river.ids)
    np.testing.assert_array_equal(river.user_columns["again"].to_numpy()[order], values)
    np.testing.assert_array_equal(amounts_of(river, "kw")[order], values)
    assert [text.strip() for text in river.user_columns["kw"].iloc[order]] == [
        cell.strip() for cell in cells
    ]
    assert list(texts_in(river.user_columns["kw"])[order] == "") == list(np.isnan(values))
    is_blank = np.isnan(values) & ~np.isin(cells, ["None", "Unknown", "TBD", "?"])
    assert list(as_texts(river.user_columns["kw"]).iloc[order] == "") == list(is_blank)
    for condition, meets in ((f"kw<{bound}", values < bound), ("kw=7", values == 7)):
        assert list(rows_where(site_columns(river), condition)[order]) == list(meets)
        assert list(rows_meeting(place_columns(river), [condition])[order]) == list(meets)
    left = read_river(barriers=path, columns={"cost": "one"}, skip_barriers_where=f"kw>{bound}")
    assert len(left.actions) == (~(values > bound)).sum()

    tied = read_river(barriers=path, columns={"cost": "one", "bundle": "kw"})
    assert (bundles_by_site(tied)[0][np.argsort(tied.ids)][np.isnan(values)] == -1).all()


def rows_where(table, condition):
    return Condition.read(condition, table).rows(table)


def test_no_data_makes_no_room_under_a_cap_and_that_is_said(river):
    plan = solve(river({"kw": ["-9999", "900", "800"]})).with_rules("kw <= 500").at_budget(300)
    assert plan.value == 10
    assert plan.rulebook.notes == [
        'In kw, "-9999" is read as no data and counts as 0, at 1 barrier.'
    ]


def test_a_code_among_real_values_of_its_size_is_a_number(river):
    assert sorted(amounts_of(river({"net": ["-999", "-1200", "5"]}), "net")) == [-1200, -999, 5]


def test_a_mark_that_nothing_settles_is_refused_only_when_it_is_used(river):
    cells = {"kw": ["1.255", "2"]}
    with pytest.raises(InputError, match=r"decimal mark or a thousands mark.*decimal=,"):
        solve(river(cells)).with_rules("kw <= 500").at_budget(100)
    assert max(amounts_of(river(cells, settings={"decimal": ","}), "kw")) == 1255
    assert max(amounts_of(river(cells | {"height": ["1,5", "2"]}), "kw")) == 1255


def test_a_rule_finds_a_column_however_it_is_spaced(river):
    assert list(amounts_of(river({"Hydropower (kW)": ["1,25"]}), "hydropower_kw")) == [1.25]


def test_two_tables_each_keep_their_mark(write):
    first = write("a.csv", f"{HEADER};kw\nA;;1;0,5;1;1.255")
    second = write("b.csv", f"{HEADER};kw\nB;;1;0.5;1;1.255")
    river = read_river(barriers=[first, second])
    assert dict(zip(river.ids, amounts_of(river, "kw"), strict=True)) == {"A": 1255, "B": 1.255}


def test_conditions_and_formulas_can_still_name_a_mark(river):
    columns = {
        "owner": ["Unknown", "none", "-"],
        "code": ["007", "7", ""],
        "kw": ["-9999", "5", ""],
    }
    read = river(columns, formulas={"fixed": "if(kw == -9999, 1, kw)"})
    table = site_columns(read).sort_values("id")
    meeting = {"owner=Unknown": 0, "owner=none": 1, "owner=": 2, "code=007": 0, "code=7": 1}
    for condition, row in (meeting | {"kw<0": 0, "kw=-9999": 0, "kw<10": 1, "fixed=1": 0}).items():
        assert np.flatnonzero(rows_where(table, condition)).tolist() == [row], condition


def test_a_filler_in_any_language_is_asked_about_and_can_be_untied(river):
    cells = {"bundle": ["Mill", "Mill", "keine", "keine", "keine"]}
    read = river(cells)
    (question,) = (each for each in read.report.questions if each.key.startswith("bundle"))
    assert '"keine" in "bundle" ties 3 of the 5 barriers' in question.text
    assert solve(read).at_budget(200).value == 30
    assert question.answers[0].flags == ["--meaning", "bundle@t.csv=keine:alone"]
    for meaning, value in (("alone", 90), ("bundled", 30)):
        read = river(cells, meanings=f"bundle@t.csv=keine:{meaning}")
        assert not read.report.questions
        assert solve(read).at_budget(200).value == value
    read = river(cells, meanings="bundle=keine:alone")
    assert sorted(read.user_columns["input_bundle"]) == sorted(cells["bundle"])
    assert any("ties 2 barriers into 1 bundle" in each for each in read.report.assumptions)


def test_the_role_of_bundle_can_be_moved_or_turned_off(river):
    cells = {"bundle": ["", "x", "x"], "Los": ["y", "", "y"]}
    for columns, value in (({}, 10), ({"bundle": "Los"}, 20), ({"bundle": ""}, 30)):
        assert solve(river(cells, columns=columns)).at_budget(100).value == value


def test_roads_and_land_have_the_role_too(write):
    roads = read_roads(
        roads=write(
            "roads.csv",
            "id,from,to,time,survival,cost,Los\n"
            "a,1,2,1,0.5,1,x\nb,2,3,1,0.5,1,x\nc,1,3,5,0.5,1,-\nd,3,4,5,0.5,1,-",
        ),
        trips=write("trips.csv", "origin,destination\n1,3"),
        columns={"bundle": "Los"},
    )
    land = read_landscape(
        patches=write(
            "patches.csv",
            "id,lon,lat,occupied,cost,Los\n"
            "a,-72,42,1,1,x\nb,-72.01,42,0,1,x\nc,-72.02,42,0,1,-\nd,-72.03,42,0,1,-",
        ),
        columns={"bundle": "Los"},
    )
    for problem in (roads, land):
        assert sorted(problem.ids[bundles_by_site(problem)[0] >= 0]) == ["a", "b"]
        assert any('x ("a", "b")' in each for each in problem.report.assumptions)


def nonsense(write, west, count=16):
    rows = [
        f"k{n},{f'k{(n - 1) // 2}' * (n > 0)},{n * 7 % 5 + 1.5},"
        f"{west - n.bit_length() / 9.7:.4f},{44 + n.bit_length() / 7.3:.4f}"
        for n in range(count)
    ]
    return write("t.csv", "\n".join(["qa,qb,qc,qd,qe", *rows]))


def test_a_linked_table_is_read_by_its_shape(write):
    with pytest.raises(InputError, match=r"habitat@t\.csv=qc"):
        read_river(barriers=nonsense(write, -122))
    report = read_river(barriers=nonsense(write, -122), columns={"habitat": "qc"}).report
    measured = {d.meaning: d.column for d in report.of_kind("column") if d.basis == "measured"}
    assert measured == {"id": "qa", "downstream_id": "qb", "lon": "qd", "lat": "qe"}


def test_axes_that_could_be_either_are_offered(write):
    report = read_river(barriers=nonsense(write, -72), columns={"habitat": "qc"}).report
    (question,) = (each for each in report.questions if each.key.startswith("coordinates"))
    assert question.answers[0].flags == ["--column", "lon@t.csv=qd"]
    sites = read_river(barriers=nonsense(write, -72), columns={"habitat": "qc", "lon": "qd"}).sites
    assert sites["lat"].between(44, 45).all()


def test_a_chain_could_run_either_way_so_its_links_are_offered(write):
    path = write("t.csv", "qa,qb,habitat\nA,,1\nB,A,2\nC,B,4")
    with pytest.raises(InputError, match=r"(?s)id@t\.csv=qa.*downstream_id@t\.csv=qb"):
        read_river(barriers=path)
