"""Units, scales, currencies, words and coordinates, in headers and in cells."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from river_explorer.engine import InputError, read_river
from river_explorer.engine.io.formats.opening import read_table
from river_explorer.engine.io.formats.table import Table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.meanings.candidates import suggested_columns
from river_explorer.engine.io.meanings.shares import read_passabilities
from river_explorer.engine.io.sources.profile import Profile
from river_explorer.engine.io.study.settings import Settings
from river_explorer.engine.io.study.study import Source, source_at
from river_explorer.engine.io.tables.values import read_amounts, read_coordinates

HEADER = "id,downstream_id,habitat,passability,cost"


def column(name, cells, profile=None):
    frame = pd.DataFrame({name: cells}, index=range(2, len(cells) + 2))
    return Table(Source(Path("t.csv")), frame, separator=",", profile=profile)


def amounts(name, cells, role="", unit="", **settings):
    log = ImportLog(Settings(**settings), roles={("t.csv", name): role})
    values = read_amounts(column(name, cells), name, log, unit=unit)
    log.faults.raise_any()
    return values.tolist()


@pytest.fixture
def river(write):
    def read_rows(*rows, header=HEADER, **options):
        return read_river(barriers=write("t.csv", "\n".join([header, *rows])), **options)

    return read_rows


def by_id(river, values):
    return dict(zip(river.ids, np.asarray(values).tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        *((name, 1100) for name in ("cost ($000)", "Cost in thousands", "cost_k", "Cost (TEUR)")),
        *((name, 1100) for name in ("Cost ($1,000s)", "cost [k€]", "Cost (£'000)", "cost x1000")),
        *((name, 1_100_000) for name in ("Cost ($M)", "CostMillions", "Cost (Mio. EUR)")),
        *((name, 1.1) for name in ("cost (2000 USD)", "cost_eur", "Cost ($)", "cost (plan B)")),
    ],
)
def test_a_scale_in_the_header_is_found_and_applied(river, name, cost):
    read = river("a,,1,0,1.1", header=HEADER.replace("cost", f'"{name}"'))
    assert read.actions.cost.tolist() == [cost]


@pytest.mark.parametrize(
    ("name", "cell", "unit", "value"),
    [
        ("length_km", "2", "m", 2000),
        ("Length (mi)", "1", "m", 1609.344),
        ("length", "3.2 mi", "km", 5.1499008),
        ("length_km", "500 m", "km", 0.5),
        ("time_s", "90", "min", 1.5),
        ("time_m", "90", "h", 1.5),
        ("depth_ft", "10", "m", 3.048),
        ("speed (mph)", "50", "km/h", 80.4672),
        ("area (sq km)", "2", "ha", 200),
        ("area", "5000 m²", "ha", 0.5),
        ("length", "7", "m", 7),
    ],
)
def test_units_are_converted(name, cell, unit, value):
    assert amounts(name, [cell], unit=unit) == [value]


@pytest.mark.parametrize(
    ("cell", "cost"),
    [
        *[("1.2M", 1.2e6), ("$250k", 250e3), ("1,5 Mio €", 1.5e6), ("2 million", 2e6)],
        ("\uff11\uff12\uff0e\uff15", 12.5),
        *[("~40000", 4e4), ("approx. $3K", 3e3), ("$ -", 0), ("1.200,-", 1200), ("1'200.–", 1200)],
    ],
)
def test_costs_as_people_type_them(cell, cost):
    assert amounts("cost", [cell], "cost") == [cost]


def test_a_delay_is_in_the_studys_unit_of_time():
    assert amounts("delay_h", ["2", "30 min"], "delay") == [120, 30]


def test_a_cells_own_scale_takes_the_place_of_the_headers():
    assert amounts("cost ($000)", ["1.2M", "5"], "cost") == [1.2e6, 5e3]


@pytest.mark.parametrize(
    ("role", "cells", "cause"),
    [
        *(("cost", [cell], "range") for cell in ("10-20k", "$10k to $20k", "<500", "100k+")),
        ("cost", ["(1,200.00)"], "below 0"),
        ("cost", ["12.5-"], "below 0"),
        ("cost", ["3 km"], "not a number"),
        ("cost", ["12 each"], "not a number"),
        ("habitat", ["1.2M"], "not a number"),
        ("habitat", ["3 km", "2 ha"], "cannot be turned into km"),
        ("habitat", ["3 mi", "2"], "no unit"),
    ],
)
def test_unclear_amounts_are_refused(role, cells, cause):
    with pytest.raises(InputError, match=cause):
        amounts(role, cells, role)


def test_any_spelling_of_an_amount_reads_back():
    rng = random.Random(1)
    for _ in range(100):
        group, point = rng.choice([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ".")])
        form = rng.choice(["{}", "${}", "{} €", " USD {} ", "~{}"])
        suffix, scale = rng.choice([("", 1), ("k", 10**3), (" Mio", 10**6)])
        cents = [rng.randrange(10 ** rng.randint(1, 10)) for _ in range(8)]
        marks = str.maketrans({",": group, ".": point})
        cells = [form.format(f"{c / 100:,.2f}".translate(marks) + suffix) for c in cents]
        assert amounts("cost", cells, "cost") == [c * scale / 100 for c in cents], cells


def test_habitat_keeps_its_first_unit_across_files(write):
    low = write("low.csv", HEADER.replace("habitat", "habitat_mi") + "\na,,2,0,1")
    high = write("high.csv", HEADER.replace("habitat", "Habitat (ft)") + "\nb,a,2640,0,1")
    read = read_river(barriers=[low, high])
    assert by_id(read, read.habitat[:, 0]) == {"a": 2, "b": 0.5}
    assert read.labels.habitat_unit == "miles"
    mislabelled = read_river(barriers=low, settings={"habitat_unit": "km"})
    assert "labelled km" in mislabelled.report.warnings()[0]


def test_currencies_are_never_added(write, river):
    with pytest.raises(InputError, match=r"€ \(t.csv, row 3\)"):
        river("a,,1,0,$5", "b,a,1,0,€5")
    actions = write("actions.csv", "id,cost_gbp,passability\na,3,1")
    with pytest.raises(InputError, match="GBP"):
        river("a,,1,0,$5", actions=actions)
    assert river("a,,1,0,$5", "b,a,1,0,5 USD").labels.currency == "$"


def test_unknown_is_not_silently_a_blank(river):
    assert not river("a,NA,1,0,NA", "b,a,1,0,5").report.warnings()
    link, cost = sorted(river("a,,1,0,TBD", "b,Unknown,1,0,5").report.warnings(), key=len)[::-1]
    assert '"b" (row 3)' in link
    assert '"TBD" (row 2)' in cost


def test_the_users_words_win_over_the_sources():
    words = {"severe": 0.1, "minor": 0.8, "unrated": np.nan, "3": 0.3}
    profile = Profile(name="x", uses=(), identified_by=(), words=words)
    table = column("p", ["Severe", "minor", "unrated", "3.0", "0.4", "None"], profile)
    log = ImportLog(Settings(words={"minor": 0.9, "none": 1}))
    np.testing.assert_equal(read_passabilities(table, "p", log), [0.1, 0.9, np.nan, 0.3, 0.4, 1])
    assert not log.faults


def test_codes_do_not_turn_a_repair_into_a_barrier(river):
    header = f"{HEADER},passability_after"
    read = river("a,,1,1,5,1", "b,a,1,0,,", header=header, settings={"words": {"1": 0, "0": 1}})
    assert by_id(read, read.passability[:, 0]) == {"a": 0, "b": 1}
    assert read.actions.passability.tolist() == [[1]]


def test_one_question_covers_all_the_unknown_words(river):
    read = river(*(f"b{n},,1,{'Severe' if n else 'Minor'},1" for n in range(50)))
    (question,) = (each for each in read.report.questions if each.key.startswith("passability"))
    assert '"Severe" (49), "Minor" (1)' in question.text
    assert read.sites["passability_assumed"].all()


def test_an_unknown_word_for_what_a_fix_leads_to_is_refused(river):
    with pytest.raises(InputError, match="--word better="):
        river("a,,1,0,5,Better", header=f"{HEADER},passability_after")


def test_percentages_are_a_guess_until_they_are_confirmed(river):
    rows, header = ("a,,1,33,5", "b,a,1,67,5"), HEADER.replace("passability", "score")
    guessed = river(*rows, header=header, columns={"passability": "score"})
    (question,) = guessed.report.questions
    (remedy,) = question.answers[-1].changes
    columns = {"passability": "score", remedy.names[0]: remedy.value}
    confirmed = river(*rows, header=header, columns=columns)
    assert not confirmed.report.questions
    for read in (guessed, confirmed):
        assert by_id(read, read.passability[:, 0]) == {"a": 0.33, "b": 0.67}


def test_a_name_that_says_the_opposite_is_doubted(river):
    header = HEADER.replace("passability", "is_barrier")
    read = river("a,,1,1,5", header=header, columns={"passability": "is_barrier"})
    assert "impassability=is_barrier" in read.report.warnings()[0]


def test_any_spelling_of_degrees_reads_back():
    rng = random.Random(2)
    forms = ["{d}°{m}'{s}\"{h}", "{h} {d}° {m}\u2032 {s}″", "{d} {m} {s} {h}", "{sign}{d}:{m}:{s}"]
    forms += ["{d}d{m}m{s}s{h}", "{d}-{m}-{s}{h}", "{d}º {minutes}' {h}", "{degrees}°{h}"]
    cells, right = [], []
    for _ in range(400):
        d, m, s, h = (
            rng.randrange(90),
            rng.randrange(60),
            rng.randrange(600) / 10,
            rng.choice("NSEW"),
        )
        size, sign = d + m / 60 + s / 3600, "-" * (h in "SW")
        parts = {"minutes": f"{m + s / 60:.7f}", "degrees": f"{size:.9f}", "sign": sign}
        cells.append(rng.choice(forms).format(d=d, m=f"{m:02}", s=s, h=h, **parts))
        right.append(-size if sign else size)
    read = read_coordinates(column("lon", cells), "lon", ImportLog(), in_degrees=True)
    np.testing.assert_allclose(read, right, atol=1e-8)


@pytest.mark.parametrize("cell", ["72°61'W", "-72°10'E", "72.5°10'W", "42°35'N", "W72E"])
def test_impossible_longitudes_are_refused(river, cell):
    with pytest.raises(InputError, match="row 2, lon"):
        river(f"a,,1,0,1,{cell},42", header=f"{HEADER},lon,lat")


@pytest.mark.parametrize(
    ("given", "read_as"),
    [
        *((slip, [-72.6, 42.6]) for slip in ("72.6,42.6", "42.6,-72.6", "-72.6,-42.6")),
        ("0,0", [np.nan, np.nan]),
        ("-12.6,42.6", [-12.6, 42.6]),
    ],
)
def test_stray_points_are_named(river, given, read_as):
    rows = [f"b{n},,1,0,1,-72.{n + 4},42.{n + 5}" for n in range(4)]
    read = river(*rows, f"odd,,1,0,1,{given}", header=f"{HEADER},lon,lat")
    np.testing.assert_equal(by_id(read, read.sites[["lon", "lat"]])["odd"], read_as)
    (warning,) = read.report.warnings()
    assert "row 6 (odd)" in warning


def test_each_row_is_read_in_its_own_utm_zone(river):
    rows = ("a,,1,0,1,18,740000,4700000", "b,a,1,0,1,19T,260000,4700000")
    header = f"{HEADER},UTM Zone,easting,northing"
    read = river(*rows, header=header, settings={"crs": "EPSG:32618"})
    right = Transformer.from_crs(32619, 4326, always_xy=True).transform(260000, 4700000)
    assert by_id(read, read.sites[["lon", "lat"]])["b"] == pytest.approx(right)
    assert "EPSG:32618" in river(*rows, header=header).report.warnings()[0]


def test_columns_are_suggested_from_their_values(write):
    rows = [
        f"k{n},k{n // 2},0.{n},${n}000,Culvert,{n}.5,{n}7".replace("k0", "") for n in range(1, 9)
    ]
    path = write("t.csv", "\n".join(["a,b,c,d,e,upstream_km,people", *rows]))
    table = read_table(source_at(path), ImportLog())
    best = {"id": "a", "downstream_id": "b", "passability": "c", "cost": "d", "type": "e"}
    best |= {"habitat": "upstream_km", "weight": "people"}
    assert {role: suggested_columns(table, role)[0] for role in best} == best
    assert suggested_columns(table, "lon") == []


@pytest.mark.parametrize(
    ("second", "doubted"),
    [
        ("5,0,999999999", '"cost" has 999999999'),
        ("9999,0,20", '"habitat" has 9999'),
        ("5,0,99999", ""),
    ],
)
def test_a_row_of_nines_far_above_the_rest_is_doubted(river, second, doubted):
    doubts = [each.text for each in river("a,,3,0,80000", f"b,a,{second}").report.questions]
    assert [doubted in text for text in doubts] == [True] * bool(doubted)
