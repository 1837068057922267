import pandas as pd
import pytest
from flooding import write_depths, write_roads

from river_explorer.engine import InputError, benefit_cost, evaluate, read_river, read_roads, solve

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

PRICES = {"raise_fixed_cost": 10_000, "raise_cost": 100, "raise_height_cost": 100}
FIGURES = {
    "value_of_hour": 30,
    "trips_a_day": 6_000,
    "closure_days": "10:2,100:5",
    "lifetime": 30,
    "discount_rate": "4%",
    "repair_cost": 50,
}
FACTOR = sum(1.04**-year for year in range(1, 31))


@pytest.fixture
def files(tmp_path):
    ponds = {10: (400, 600, 0.5), 100: (300, 700, 1)}
    maps = {years: write_depths(tmp_path / f"{years}.tif", pond) for years, pond in ponds.items()}
    return lambda **columns: write_roads(tmp_path, **columns) | {"flood_maps": maps}


def test_the_example_that_the_manual_works_by_hand(files, tmp_path, cli):
    given = files()
    frontier = solve(read_roads(**given, settings=PRICES | FIGURES))
    for cost, avoided, benefit in ((40_000, 3_060, 52_914), (90_000, 3_860, 66_747)):
        found = benefit_cost(frontier.at_budget(cost))
        figures = (found.loss_avoided, found.benefit, found.ratio, found.share_from_penalty)
        assert figures == pytest.approx((avoided, benefit, benefit / cost, 0), rel=1e-3)
    assert benefit_cost(frontier.at_budget(0)).ratio is None
    undiscounted = benefit_cost(frontier.at_budget(40_000), {"discount_rate": 0})
    assert undiscounted.benefit == pytest.approx(30 * 3_060, rel=1e-3)

    flags = [f"--{use}={given[use]}" for use in ("roads", "trips")] + ["--budget=40k"]
    flags += [f"--flood-map={years}={file}" for years, file in given["flood_maps"].items()]
    flags += [f"--set={name}={value}" for name, value in (PRICES | FIGURES).items()]
    table, page, sheets = (tmp_path / name for name in ("a.csv", "a.html", "b.html"))
    [plan] = cli("solve", *flags, "--json", "--out", table).json["plans"]
    ratios = plan["benefit_cost"]["ratio"], *pd.read_csv(table)["benefit_cost_ratio"]
    assert ratios == pytest.approx([1.323] * 2, rel=1e-3)
    printed = cli("solve", *flags, "--out", page, "--sheets", sheets).stdout
    for text in (printed, page.read_text(), sheets.read_text()):
        assert "ratio of 1.32" in text


def test_projects_that_need_each_other_share_the_saving_and_the_penalty_is_told_apart(files):
    roads = read_roads(**files(name=["A", "B", "C"]), settings=PRICES | FIGURES | {"penalty": 3})
    found = benefit_cost(evaluate(roads, roads.ids))
    # The detour is over the penalty, so 2 minutes are saved, on 0.09 × 2 + 0.01 × 5 days a year.
    assert (found.delays_avoided, found.cut_offs_avoided) == pytest.approx((0, 1_380), rel=1e-3)
    assert found.share_from_penalty == pytest.approx(1_380 / 2_480, rel=1e-3)
    each = [1_240, FACTOR * 1_240 / 50_000, FACTOR * 550 / 50_000]
    assert found.projects.to_numpy().ravel() == pytest.approx(each * 2, rel=1e-3)


def test_listed_floods_in_hours(write):
    links = write("r.csv", "id,from,to,time,cost\n1,a,b,1,500\n2,a,c,2,\n3,c,b,2,\n")
    given = {"roads": links, "trips": write("t.csv", "origin,destination,weight\na,b,7\n")}
    figures = FIGURES | {"trips_a_day": 1, "closure_days": 2, "repair_cost": 0, "time_unit": "h"}
    floods = write("f.csv", "id,return_period\n1,20\n")
    roads = read_roads(**given, floods=floods, settings=figures | {"repair_fixed_cost": 100})
    found = benefit_cost(evaluate(roads, ["1"]))
    assert found.ratio == pytest.approx(FACTOR * (2 * 7 * 3 * 30 + 100) / 20 / 500)
    floods = write("f.csv", "id,flood,probability\n1,storm,0.5\n")
    with pytest.raises(InputError, match="return periods"):
        benefit_cost(evaluate(read_roads(**given, floods=floods, settings=figures), ["1"]))


def test_no_money_is_invented(files, write):
    plan = evaluate(read_roads(**files()), ["stretch-1"])
    assert "loss_avoided" not in plan.to_dataframe()
    assert "value_of_hour, trips_a_day" in plan.to_dict()["benefit_cost"]["why_not"]
    found = benefit_cost(plan, FIGURES)
    assert (found.loss_avoided, found.ratio) == (pytest.approx(3_860, rel=1e-3), None)
    for wrong, words in [
        ({"closure_days": "10:2"}, "10:DAYS,100:DAYS"),
        ({"discount_rate": 4}, "4%"),
        ({"raise_cost": 4}, "not raise_cost"),
    ]:
        with pytest.raises(InputError, match=words):
            benefit_cost(plan, FIGURES | wrong)
    barriers = write("b.csv", "id,downstream_id,habitat,passability\nA,,1,0\n")
    river = read_river(barriers=barriers, settings=FIGURES)
    assert "only for roads" in " ".join(river.report.assumptions)
    with pytest.raises(InputError, match="only for roads"):
        benefit_cost(evaluate(river, ["A"]))
