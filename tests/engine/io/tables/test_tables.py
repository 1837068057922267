"""Barrier tables, actions files and study files as people save them."""

import random

import openpyxl
import pytest

from river_explorer.engine import InputError, read_river, solve
from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.io.study.study_file import read_study, study_text

HEADER = "id,downstream_id,habitat,passability,cost"
ROWS = [("007", "", 1250.5, 0.33, 1_250_000, "Écluse"), ("17", "007", 2, 0, 80, "b")]


@pytest.fixture
def table(write):
    def read_rows(*rows, header=HEADER, **options):
        return read_river(barriers=write("t.csv", "\n".join([header, *rows])), **options)

    return read_rows


def contents(river):
    below = [river.ids[row] if row >= 0 else "" for row in river.downstream]
    columns = (
        river.habitat[:, 0],
        river.passability[:, 0],
        river.actions.cost,
        river.sites["name"],
    )
    return list(zip(river.ids, below, *columns, strict=True))


PLAIN = f"{HEADER},name\n007,,1250.5,0.33,1250000,Écluse\n17,007,2,0,80,b\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (PLAIN, encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
        ),
        *((PLAIN.replace(",", separator), "utf-8") for separator in ("\t", ";", "|", " , ")),
        *((PLAIN.replace("\n", ending), "utf-8") for ending in ("\r\n", "\r", "\n\n,,,,,\n")),
        (
            "sep=;\n" + PLAIN.replace(",", ";").replace(".", ",").replace("1250000", "1.250.000"),
            "utf-8",
        ),
        ("Barriers of the Mill River, 2026\n\n" + PLAIN, "utf-8"),
        (PLAIN.replace(HEADER, "ID,Downstream ID,Habitat (km),PASSABILITY,Cost ($)"), "utf-8"),
        (PLAIN.replace("0.33", "33%").replace("1250000", '"$1,250,000"'), "utf-8"),
        (PLAIN.replace("1250000", "1 250 000 €").replace("007,,", "007,NA,"), "utf-8"),
        (PLAIN.replace("17,007,2,0,", "17.0,007,2,-3e-17,"), "utf-8"),
    ],
)
def test_the_same_table_saved_another_way(write, text, encoding):
    assert contents(read_river(barriers=write("t.csv", text, encoding))) == ROWS


def test_a_workbook_with_a_title_and_ids_shown_with_zeros(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Barriers"],
        [],
        [*HEADER.split(","), "name"],
        (7, None, *ROWS[0][2:]),
        (17, *ROWS[1][1:]),
    ):
        book.active.append(row)
    book.active["A4"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    assert contents(read_river(barriers=tmp_path / "t.xlsx")) == ROWS


def test_a_comma_that_could_be_either_is_asked_about(table):
    options = {"header": HEADER.replace(",", ";")}
    with pytest.raises(InputError, match='row 2, cost: "1,250" could have a decimal mark'):
        table("a;;1;0;1,250", **options)
    assert table("a;;1;0;1,250", settings={"decimal": "."}, **options).total_cost == 1250
    assert table("a;;1;0,5;1,250", **options).total_cost == 1.25
    assert table("a;;1;0,5;1.250", **options).total_cost == 1250


@pytest.mark.parametrize(
    ("cell", "kind", "passability"),
    [
        *((cell, "culvert", 0.5) for cell in ("", "NA", "-1", "−1", "Unknown", "Partial")),
        *(("", kind, 0) for kind in ("Dam", "low-head dam", "Waterfall")),
        ("", "damaged pipe", 0.5),
        ("TOTAL", "culvert", 0),
        ("1.0000000002", "culvert", 1),
        ("0.5%", "culvert", 0.005),
    ],
)
def test_passabilities(table, cell, kind, passability):
    river = table(f"a,,1,{cell},5,{kind}", header=f"{HEADER},type")
    assert river.passability[0, 0] == passability
    assert len(river.actions) == (kind != "Waterfall")


def test_assumptions_can_be_changed_and_are_stated(table):
    settings = {"unknown_other": 0.3, "words": {"Severe": 0.1}}
    river = table("a,,1,,5", "b,,1,severe,5", settings=settings)
    assert river.passability[:, 0].tolist() == [0.3, 0.1]
    assert "0.3 otherwise" in " ".join(river.report.assumptions)
    assert '"severe" is read as a passability of 0.1' in " ".join(river.report.assumptions)


@pytest.mark.parametrize(
    ("role", "cell"), [("impassability", "0.75"), ("passability_percent", "25")]
)
def test_other_forms_of_passability(table, role, cell):
    river = table(f"a,,1,{cell}", header="id,downstream_id,habitat,score", columns={role: "score"})
    assert river.passability[0, 0] == 0.25


def test_all_faults_are_listed_with_row_column_and_remedy(table):
    with pytest.raises(InputError) as raised:
        table("a,,1,1.4,5", "b,C-118,1,0,5", "a,,x,0,-7", "c,d,1,0,5", "d,c,,maybe,5", ",,1,0,1")
    assert str(raised.value).splitlines() == [
        "t.csv has 8 problems:",
        "  row 2, passability: 1.4 is not between 0 and 1. For percentages, write 40%.",
        '  row 3, downstream_id: no barrier is called "C-118". Leave it empty for a river mouth.',
        "  row 4, cost: -7 is below 0.",
        '  row 4, habitat: "x" is not a number.',
        '  row 4, id: "a" is also the id in row 2. Give each row its own.',
        '  row 5, downstream_id: "c", "d" lead round in a cycle and never reach a mouth.',
        "  row 6, habitat: it has no value. Write 0 for no habitat.",
        "  row 7, id: the id is empty. Every row needs one, so that others can link to it.",
    ]


@pytest.mark.parametrize(
    ("rows", "header", "cause"),
    [
        (["a,,1,0,1,250"], HEADER, "has 6 cells and the header 5"),
        (["a,,1,0,1,2"], f"{HEADER},Cost", "could each be the cost"),
        (["5.5E+13,,1,0,1"], HEADER, "lost digits"),
        (["a,,1,0,1", "Total,,5,0,7"], HEADER, "looks like a sum"),
        (['a,,1,0,1,"open', "b,,1,0,1,x"], f"{HEADER},name", "never closed"),
        (["a,,0"], "id,downstream_id,passability", "no column gives the habitat"),
        ([], HEADER, "no rows"),
    ],
)
def test_unclear_tables_are_refused(table, rows, header, cause):
    with pytest.raises(InputError, match=cause):
        table(*rows, header=header)


def test_default_actions_and_blank_costs(table):
    river = table("d,,1,0.3,dam", "c,d,1,0.5,", header="id,downstream_id,habitat,passability,type")
    assert list(zip(river.actions.cost, river.actions.passability[:, 0], strict=True)) == [
        (40, 0.5),
        (100, 1),
        (20, 1),
    ]
    assert len(table("a,,1,0,", "b,,1,0,NA").actions) == 0


def test_an_actions_file(table, write):
    actions = write(
        "a.csv", "id,action,cost,passability\n17.0,ladder,10,60%\n17,worse,1,0.1\n17,remove,30,1\n"
    )
    river = table("17,,10,0.2,", actions=actions)
    assert [solve(river).at_budget(budget).value for budget in (9, 10, 30)] == [2, 6, 10]
    assert len(table("17,,10,0.2,", actions=write("none.csv", "id,cost,passability")).actions) == 0
    assert "would lower" in river.report.by_kind()["action"][0].message
    with pytest.raises(InputError, match='row 2, id: no barrier is called "17"'):
        table("017,,10,0.2,", actions=actions)


def test_shuffling_rows_changes_nothing(table):
    rows = [f"b{n},{f'b{n // 3}' if n else ''},1,0.5,10" for n in range(40)]
    first = table(*rows)
    random.Random(1).shuffle(rows)
    second = table(*rows)
    assert fingerprint(first) == fingerprint(second)
    assert solve(first).at_budget(70).actions == solve(second).at_budget(70).actions


STUDY_VERSION_1 = """version = 1
name = "Mill River"
[files]
barriers = [{file = "t.csv", columns = {cost = "price"}, type = "dam"}]
[columns]
habitat = "km"
[species]
coho = 2
[settings]
unknown_dam = 0.1
currency = "€"
"""


def test_a_version_1_study_file_opens_and_survives_being_written_again(write):
    write("t.csv", "id,downstream_id,km,passability,price\na,,10,,5\n")
    path = write("study.toml", STUDY_VERSION_1.replace("\n", "\r\n"), "utf-8-sig")
    river = read_river(path)
    assert (river.labels.name, river.labels.currency, river.total_cost) == ("Mill River", "€", 5)
    assert solve(river).baseline == 2
    study = read_study(path)
    assert read_study(write("again.toml", study_text(study, path.parent))) == study


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("version = 1", "version = 99"), "upgrade River Explorer"),
        (("version = 1", ""), "has no version"),
        (("[settings]", "[setings]"), 'no key "setings"'),
        (("0.1", "10"), "from 0 to 1"),
        (('"Mill River"', "Mill River"), "not a study file"),
    ],
)
def test_a_faulty_study_file(write, change, cause):
    with pytest.raises(InputError, match=cause):
        read_river(write("study.toml", STUDY_VERSION_1.replace(*change)))
