import geopandas as gpd
import pytest
import shapely

from river_explorer.engine import InputError, evaluate, read_graph, read_landscape

CERTAIN = {"extinction": 0, "colonisation": 1, "dispersal": 1e9, "years": 2}


def said(problem):
    return " ".join(problem.report.warnings())


def test_locked_in_is_protected_and_locked_out_is_never_occupied(write):
    rows = "1,5,TRUE,FALSE,5e5,0,1\n2,3,FALSE,FALSE,5e5,9,0\n3,0,FALSE,TRUE,5e5,19,1"
    patches = write("p.csv", f"id,cost,locked_in,locked_out,x,y,occupied\n{rows}")
    land = read_landscape(patches=patches, settings=CERTAIN)
    assert (land.total_cost, said(land)) == (3, "")
    assert [evaluate(land, plan).value for plan in ([], ["2"])] == pytest.approx([1, 2])
    with pytest.raises(InputError, match="locked in as well"):
        read_landscape(patches=write("p.csv", "locked_in,locked_out,x,y,occupied\n1,1,5e5,0,1"))


def test_a_patch_that_is_locked_out_stays_empty_in_a_parcel_that_is_bought(write):
    rows = "A,1,0,5e5,0,1\nA,1,0,5e5,9,0\nA,1,1,5e5,19,0"
    patches = write("p.csv", f"parcel,cost,locked_out,x,y,occupied\n{rows}")
    land = read_landscape(patches=patches, settings=CERTAIN)
    assert evaluate(land, ["A"]).value == pytest.approx(2)


def test_marxans_status(write):
    patches = write("p.csv", "parcel,x,y,occupied\n1,5e5,0,1\n2,5e5,9,0\n3,5e5,19,0\n4,5e5,29,0")
    units = write("pu.csv", "id,cost,status\n1,9,2\n2,4,0\n3,2,1\n4,7,3")
    land = read_landscape(patches=patches, parcels=units)
    assert (land.is_reserve.tolist(), land.total_cost) == ([True, False, False, False], 6)
    assert not said(land)


def test_a_dispersal_matrix_runs_the_way_that_the_user_answers(write):
    patches = write("p.csv", "id,occupied,protected\na,1,1\nb,0,1\nc,0,1")
    matrix = write("m.csv", "patch,c,a,b\nb,0,1,0\na,0,1,0\nc,0,1,")

    def read(**columns):
        land = read_landscape(patches=patches, dispersal=matrix, settings=CERTAIN, columns=columns)
        return evaluate(land, []).value, "Which way" in said(land)

    assert read() == (1, True)
    assert read(**{"from": "patch"}) == (1, False)
    assert read(to="patch") == (3, False)


def test_counts_are_occupancy(write):
    table = "x,y,occupied\n5e5,0,12\n5e5,9,0\n5e5,19,present\n5e5,29,-9999\n5e5,39,{}"
    land = read_landscape(patches=write("p.csv", table.format("no")))
    assert land.occupied_today.tolist() == [1, 0, 1, 0, 0]
    assert land.sites["cost_assumed"].all()
    with pytest.raises(InputError, match="nor a count"):
        read_landscape(patches=write("p.csv", table.format("0.4")))


def test_patches_out_of_reach_say_so_and_the_remedy_settles_it(write):
    patches = write("p.csv", "x,y,occupied\n5e5,0,1\n5e5,8000,0")
    (doubt,) = read_landscape(patches=patches).report.questions
    assert "Nothing can spread" in doubt.statement.text
    settings = {"dispersal": doubt.statement.remedies[0].value}
    assert not said(read_landscape(patches=patches, settings=settings))


def test_populations_on_land_that_cannot_be_had_say_so(write):
    patches = write("p.csv", "x,y,occupied,cost\n5e5,0,1,\n5e5,80,0,3")
    assert "every plan is worth 0" in said(read_landscape(patches=patches))


@pytest.mark.parametrize(("side", "warns"), [(50, False), (2_000, True)])
def test_large_patches_are_not_judged_by_their_middles_in_silence(tmp_path, side, warns):
    boxes = [shapely.box(5e5 + at * side, 5e6, 5e5 + at * side + side, 5e6 + side) for at in (0, 1)]
    gpd.GeoDataFrame({"occupied": [1, 0]}, geometry=boxes, crs=32632).to_file(tmp_path / "p.gpkg")
    assert ("middle to middle" in said(read_landscape(patches=tmp_path / "p.gpkg"))) == warns


def test_edges_without_probabilities_take_the_setting(write):
    edges = write("e.txt", "1 2\n2 3\n")
    with pytest.raises(InputError, match="no column gives the probability") as refusal:
        read_graph(edges=edges)
    assert refusal.value.statements[0].remedies[0].names == ("edge_probability",)
    settings = {"edge_probability": 0.25}
    assert read_graph(edges=edges, settings=settings).chance[:, 0].tolist() == [0.25, 0.25]
    edges = write("e.csv", "from,to,probability\na,b,0.5\nb,c,")
    assert read_graph(edges=edges, settings=settings).chance[:, 0].tolist() == [0.5, 0.25]


@pytest.mark.parametrize(("pair", "warns"), [("a,c", False), ("c,a", True)])
def test_rewards_that_no_plan_reaches_say_so(write, pair, warns):
    edges = write("e.csv", "from,to,probability,cost\na,b,0,1\nb,c,0.5,")
    graph = read_graph(edges=edges, rewards=write("r.csv", f"source,target\n{pair}"))
    assert ("Nothing can spread" in said(graph)) == warns


def test_edges_that_are_never_live_say_so(write):
    assert "Nothing can spread" in said(read_graph(edges=write("e.txt", "a b 0\nb c 0\n")))
