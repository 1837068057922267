"""The known answers in ../shared/data/README.md."""

import amazon
import pytest

from river_explorer.engine import evaluate, read_river, solve

DEERFIELD_BUDGETS = (0, 100, 500, 1_000, 2_000, 5_000, 10_000)


def balances(river):
    report = river.report
    return report.habitat_in == pytest.approx(report.habitat_placed + report.habitat_left_out)


@pytest.mark.parametrize("by_geometry", [False, True])
def test_deerfield_upstream(data, by_geometry):
    columns = {"passability": "new_aq_sc"} | ({"from_node": ""} if by_geometry else {})
    folder = data / "deerfield"
    river = read_river(
        rivers=folder / "streams.gpkg", barriers=folder / "crossings.geojson", columns=columns
    )
    frontier = solve(river)
    assert river.report.habitat_in == pytest.approx(2092.6, abs=0.1)
    assert [frontier.at_budget(budget).value for budget in DEERFIELD_BUDGETS] == pytest.approx(
        [98.6, 193.4, 593.6, 947.0, 1178.8, 1472.3, 1729.0], rel=0.002
    )


def test_deerfield_with_the_national_inventory_of_dams(data):
    river = read_river(
        rivers=data / "deerfield/streams.gpkg", barriers=data / "inventories/nid_ma.csv"
    )
    assert solve(river).at_budget(300).value == pytest.approx(1061, abs=0.5)
    assert not [doubt for doubt in river.report.questions if "passability" in doubt.text]
    assert any("every one is assumed" in each for each in river.report.assumptions)
    # Over a thousand dams lie in other basins, and none of them is worth a warning.
    assert "left_out" not in {doubt.decisions[0].kind for doubt in river.report.questions}


def test_washington(data):
    river = read_river(
        barriers=data / "washington/culverts.csv", columns={"habitat": "hmarg_length"}
    )
    frontier = solve(river)
    assert frontier.baseline == pytest.approx(4388.970, abs=1e-3)
    for budget, best in {1e6: 7882.015, 1e7: 10871.126, 5e7: 14180.600, 1e8: 15870.132}.items():
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert 0.999 * (best - plan.baseline) <= plan.gain
        assert plan.value - 0.02 <= best <= plan.bound + 1e-3
        assert plan.gap <= 0.001


def test_mersey(data):
    def share(river):
        return 100 * solve(river).baseline / river.habitat.sum()

    assert share(read_river(barriers=data / "mersey/table.csv")) == pytest.approx(1.39261847356881)
    layer = f"{data}/mersey/mersey.gpkg::".__add__
    river = read_river(
        rivers=layer("Linear_Waterbodies"),
        barriers=[layer(f"{a}_{b}Park") for a in ("Dams", "Culverts") for b in ("Keji", "Outside")],
        outlet=layer("Outlflow_Sink"),
        columns={"habitat": "EstAreaHa"},
    )
    assert len(river) == 196 + 1
    assert share(river) == pytest.approx(1.395, abs=5e-4)
    assert evaluate(river, []).scores["connectivity"] == pytest.approx(26.23, abs=5e-3)


def test_without_its_outlet_mersey_guesses_the_real_one(data):
    (question,) = read_river(rivers=data / "mersey/mersey.gpkg").report.questions
    assert "the likeliest, at -64.716695,44.040755" in question.text


@pytest.mark.parametrize(
    ("files", "counts"),
    [
        (
            {
                "rivers": "yamaska/yam_riv.shp",
                "barriers": "yamaska/yam_bar.shp",
                "outlet": "yamaska/yam_out.shp",
            },
            {"cut_off": 65, "id": 14},
        ),
        (
            {"rivers": "bristol-avon/rivers.shp", "barriers": "bristol-avon/amber_barriers.shp"},
            {"left_out": 294},
        ),
        ({"rivers": "nhdplus/new_hope.gpkg"}, {"cut_off": 0, "doubt": 1}),  # It is clipped.
        ({"rivers": "nhdplus/coastal_example.gpkg"}, {"line_left_out": 37}),
        ({"rivers": "nhdplus/NHDPlus_HR_1.gdb"}, {"line_left_out": 16 + 1, "doubt": 2}),
        (
            {"rivers": "deerfield/streams.gpkg", "barriers": "inventories/nid_ma.csv"},
            {"id": 0, "skipped": 51},
        ),
    ],
)
def test_real_layers_open_and_every_metre_is_accounted_for(data, files, counts):
    river = read_river(**{role: data / name for role, name in files.items()})
    found = river.report.by_kind()
    assert {kind: len(found.get(kind, [])) for kind in counts} == counts
    assert balances(river)


def test_openstreetmap_is_asked_about_unless_told_to_follow_the_flow(data):
    lines = data / "osm-vancouver/waterways.geojson"
    assert "outlet" in [question.key for question in read_river(rivers=lines).report.questions]
    river = read_river(rivers=lines, outlet="flow")
    assert len(river.report.by_kind()["midway"]) > 50
    assert balances(river)


def test_the_amazons_exact_curve_is_that_of_its_authors_program(data):
    curve = solve(read_river(barriers=data / "amazon/amazon.csv"), exact=True).curve()
    theirs, least, most = amazon.beside_published(curve, data)
    assert len(theirs) == 345
    assert (least - amazon.ROUNDING <= theirs).all()
    assert (theirs <= most + amazon.ROUNDING).all()
