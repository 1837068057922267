"""One condition language: in locks, areas, rules and skipped rows."""

import numpy as np
import pytest

from river_explorer.cli.scenario_flags import scenario_of
from river_explorer.dashboard.whatif.terms.choices import rule_from
from river_explorer.engine import InputError, Scenario, barriers_where, read_river
from river_explorer.engine.core.rules.columns import action_columns
from river_explorer.engine.core.rules.parsing import parse_rule, rescaled
from river_explorer.engine.core.rules.rulebook import clause_of
from river_explorer.engine.whatif.areas.area import Area
from river_explorer.engine.whatif.basis import basis_of

TABLE = '''\
id,downstream_id,habitat,passability,cost,owner,name,huc12,Height (m),road width,Fish and Game,\
not used,cost/km,grade,public
A,,1,0,2000000,State of Maine,Mill and Pond,010900010101,1,3,yes,1,5,A*,yes
B,,2,0.1,100,Fish and Game,"""Big"" Dam",10900010102,2.5,4,no,0,50,A,no
C,,3,0.5,50000,Private,O'Neil (upper),010802010101,,,yes,1,500,<5m,yes
D,,4,0,10,,Miles per Hour,,,12,,0,,B or C,
E,,5,0,20,Unknown,Mill,010802010102,0,7.0,no,1,7,=B,no
F,,6,0,30,Town or State,built and not used,020100010101,10,7,yes,0,8,[x],yes
'''
AS_RELEASED = {
    "owner=State of Maine": "A",
    "OWNER = fish and game": "B",
    "owner=Town or State": "F",
    "owner=Unknown": "E",
    "owner=": "D",
    "owner!=": "ABCEF",
    "owner~": "ABCDEF",
    "name~Mill and Pond": "A",
    'name~"Big"': "B",
    "name=O'Neil (upper)": "C",
    "name=built and not used": "F",
    "Height (m)>2": "BF",
    "road width=7": "EF",
    "Fish and Game=yes": "ACF",
    "not used=1": "ACE",
    "cost/km>=$0.05k": "BC",
    "grade=<5m": "C",
    "grade==B": "E",
    "grade=[x]": "F",
}
FORMULAS = {
    'huc12=0109* or owner="Private"': "ABC",
    "owner=Fish and Game or Fish and Game=yes and road width>5": "BF",
    "(owner=Private or name~mill) and not (grade='A*')": "CE",
    "(name=O'Neil (upper))": "C",
    "not owner=Private": "ABF",
    "not road width>4": "AB",
    "road width>3 and public": "F",
    "road width > 2 * [Height (m)]": "AE",
    "3 < [road width] <= 7": "BEF",
    'owner in ("private", "Fish and Game") or isblank(huc12)': "BCD",
    'name="Miles per Hour" or name~"l and P"': "AD",
    'startswith(name, "mill ") or startswith(huc12, "02")': "AF",
    "name=Mill *": "A",
    "cost/km=0.5k": "C",
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("conditions") / "barriers.csv"
    path.write_text(TABLE)
    return path


@pytest.fixture(scope="module")
def river(path):
    return read_river(barriers=path)


def letters(ids):
    return "".join(sorted(ids))


def in_area(river, *where):
    return letters(river.ids[Area(where=where).sites_inside(river)])


def under_rule(river, where):
    clause = clause_of(f"projects <= 1 where {where}", river, np.ones(len(river), bool), {})
    return letters(river.ids[river.actions.site[clause.limits.action]])


@pytest.mark.parametrize(("condition", "ids"), (AS_RELEASED | FORMULAS).items())
def test_a_condition_picks_the_same_everywhere(river, condition, ids):
    assert letters(barriers_where(river, condition)) == ids
    assert in_area(river, condition) == under_rule(river, condition) == ids


def test_rows_are_skipped_by_the_same_language(path):
    left = read_river(barriers=path, skip_barriers_where=['huc12=0109* or owner="Private"', "id=E"])
    assert letters(left.ids[left.actions.site]) == "DF"


def test_what_stored_scenarios_rely_on(river):
    assert under_rule(river, "owner!=Private and cost<1M") == "BDEF"
    assert in_area(river, "owner!=Private") == "ABEF"
    assert in_area(river, "owner!=Unknown") == "ABCF"
    assert (under_rule(river, "grade=A*"), in_area(river, "grade=A*")) == ("A", "AB")
    assert in_area(river, "grade=A", "grade=<5m", "road width>0") == "B"
    assert in_area(river, "grade=A or public=yes", "grade=<5m") == "C"


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("owner=Private or ownr=State of Maine", 'no column "ownr"'),
        ("owner", "neither true nor false"),
        ("cost + 1", "neither true nor false"),
        ("(owner=Private", "is not a condition"),
        ("", "is not a condition"),
        ("owner>3", 'holds "State of Maine"'),
        ("owner=Oak and cost>1", '"owner" holds .* "cost" holds'),
    ],
)
def test_a_bad_condition_says_why(river, condition, cause):
    with pytest.raises(InputError, match=cause):
        barriers_where(river, condition)


def test_a_lock_by_condition_sees_the_edits(river):
    flags = {"weights": None, "cost": ["D=3M", "A=5"], "lock_out_where": ["cost>1M"]}
    assert scenario_of(flags, Scenario(), river).lock_out == ("D",)


def test_a_basis_records_every_column_that_is_read(river):
    scenario = Scenario(
        rules=("cost <= 9 where (owner=Private or not public) and action=fix",),
        area={"where": ["huc12=01* or road width>3"]},
    )
    columns = ("action", "huc12", "owner", "public", "road width")
    assert sorted(basis_of(scenario, river)) == [f"column {name}" for name in columns]


@pytest.mark.parametrize(
    ("rule", "doubled"),
    [
        ("habitat = 2 where habitat>1k per owner", "habitat = 4 where habitat>2000 per owner"),
        ("habitat >= 40% where (not habitat<3)", "habitat >= 40% where (not habitat<6)"),
        ("cost <= 5 where cost/habitat<3", "cost <= 5 where cost/(habitat / 2)<3"),
        ("cost <= 5 where name=habitat", "cost <= 5 where name=habitat"),
    ],
)
def test_a_rule_keeps_its_meaning_in_another_unit(river, rule, doubled):
    assert rescaled(parse_rule(rule).text, {"habitat"}, 2, action_columns(river)) == doubled


def test_the_rule_form_writes_what_was_picked_or_typed(river):
    form = {"total": "cost", "test": "=", "amount": "40%"}
    picked = rule_from(form | {"column": "name", "sign": "=", "value": "Miles per Hour"})
    assert under_rule(river, parse_rule(picked).where) == "D"
    assert rule_from(form | {"condition": "id=A or id=B"}) == "cost = 40% where id=A or id=B"
