import numpy as np
import pandas as pd
import pytest

from river_explorer.engine import InputError, Scenario, read_river, read_roads, solve
from river_explorer.engine.io.river.costs.estimating import OFFER
from river_explorer.engine.io.river.costs.regression import learn_costs

BARE = (
    "id,downstream_id,habitat,passability,type,height_ft,road_class,surface\n"
    "low,,9,0,dam,16,,\nmid,low,8,0.3,dam,17,,\nhigh,mid,7,0,dam,33,,\n"
    "track,,6,0,culvert,,track,unpaved\nlane,,5,0,culvert,,residential,gravel\n"
    "road,,4,0,culvert,,motorway,asphalt\nfall,,3,0,waterfall,,,\nopen,low,2,1,culvert,,,\n"
)


def read(path, **settings):
    return read_river(barriers=path, settings={"estimate_costs": True} | settings)


def costs(river):
    actions = river.actions
    return dict(
        zip(zip(river.ids[actions.site], actions.name, strict=True), actions.cost, strict=True)
    )


def test_published_figures_go_by_height_and_road(write):
    river = read(write("b.csv", BARE))
    found = costs(river)
    assert [found[dam, "remove"] for dam in ("low", "mid", "high")] == [157e3, 823e3, 6.2e6]
    assert [found[key, "replace"] for key in ("track", "lane", "road")] == [82_600, 330e3, 1.65e6]
    assert found["low", "improve to 50%"] == 62_800
    assert ("mid", "improve to 20%") not in found
    assert set(river.ids[~river.sites["cost_estimated"]]) == {"fall", "open"}
    assert (river.labels.currency, river.labels.relative_costs) == ("$", False)
    said = " ".join(river.report.assumptions)
    assert all(words in said for words in ("Duda", "2020 US", "2019 US", "British Columbia"))


def test_an_unclassified_road_adds_nothing_and_a_railway_is_tenfold(write):
    rows = BARE.replace(",track,", ",unclassified,").replace("residential,gravel", "rail,rail")
    found = costs(read(write("b.csv", rows)))
    assert [found[key, "replace"] for key in ("track", "lane")] == [82_600, 826_000]


def test_a_height_without_a_unit_is_doubted_and_the_figures_can_be_changed(write):
    path = write("b.csv", BARE.replace("height_ft", "height"))
    assert any("have no unit" in warning for warning in read(path).report.warnings())
    own = {"dam_removal_costs": "100,200,300", "culvert_cost": 10, "road_factors": "local:3"}
    river = read(path, height_unit="feet", currency="€", **own)
    assert (costs(river)["mid", "remove"], costs(river)["lane", "replace"]) == (200, 30)
    assert river.labels.currency == "€"


def test_dollars_are_never_mixed_into_other_money(write, small_table):
    path = write("b.csv", BARE)
    with pytest.raises(InputError, match="US dollars, and this study is in €"):
        read(path, currency="€")
    with pytest.raises(InputError, match="name no currency"):
        read(small_table)
    assert costs(read(path, currency="€", dollar_rate=0.5))["track", "replace"] == 41_300


def test_estimates_are_offered_and_a_fix_of_unknown_outcome_gets_none(write):
    path = write(
        "b.csv",
        "id,downstream_id,habitat,passability,passability_after,cost_usd\n"
        "A,,1,0,,5\nB,,1,0,TBD,7\nC,,1,0,0.8,\nD,,1,0,,\nE,,1,0,,\n",
    )
    assert any(OFFER in f.remedies for f in read_river(barriers=path).report.findings)
    actions = write("a.csv", "id,action,cost,passability\nD,,,TBD\nE,replace,,1\nE,baffles,9,0.5\n")
    river = read_river(barriers=path, actions=actions, settings={"estimate_costs": True})
    assert river.estimated == {("C", "improve to 80%"), ("E", "replace")}
    assert {key for key, _ in costs(river)} == {"A", "C", "E"}


def test_an_estimate_is_marked_everywhere_until_it_is_edited(small_table, tmp_path, cli):
    river = read(small_table, currency="$")
    plan = solve(river).at_budget(1e6)
    assert list(plan.to_dataframe().query("cost_estimated")["id"]) == ["D"]
    assert [each["id"] for each in plan.to_dict()["actions"] if each["cost_estimated"]] == ["D"]
    plan.to_file(tmp_path / "plan.xlsx")
    assert pd.read_excel(tmp_path / "plan.xlsx", engine="openpyxl")["cost_estimated"].sum() == 1
    flags = ("--barriers", small_table, "--set", "estimate_costs=true", "--set", "currency=$")
    assert "≈$82,600" in cli("solve", *flags, "--budget", "1M").stdout
    edited = Scenario(amount=1e6, edits=(("D", None, "cost", 82_600),)).plan(river)
    assert not edited.to_dataframe()["cost_estimated"].any()
    assert not edited.problem.sites["cost_estimated"].any()


def test_the_regression_finds_the_columns_and_states_its_true_error():
    rng, count = np.random.default_rng(1), 3_000
    width, road = rng.lognormal(1, 0.6, count), rng.choice(["forest", "town", "state"], count)
    mean = 1e4 * width * pd.Series(road).map({"forest": 1, "town": 3, "state": 9}).to_numpy()
    cost = mean * rng.lognormal(-0.125, 0.5, count)
    columns = pd.DataFrame(rng.random((count, 10))).assign(width=width, road=road)
    is_known = np.arange(count) < 500
    learnt = learn_costs(columns, np.where(is_known, cost, np.nan), np.arange(count))
    assert learnt.columns == ["road", "width"]
    assert learnt.spread == pytest.approx(0.5, rel=0.1)
    assert learnt.cost.sum() == pytest.approx(mean.sum(), rel=0.08)


def test_roads_learn_from_their_own_costs_or_say_that_they_cannot(write):
    def roads(priced):
        rows = [f"r{n},{n},{n + 1},1,0.5,{100 if n < priced else ''}\n" for n in range(12)]
        return read_roads(
            roads=write("roads.csv", "id,from,to,time,survival,cost\n" + "".join(rows)),
            trips=write("trips.csv", "origin,destination\n0,12\n"),
            settings={"estimate_costs": True},
        )

    learnt = roads(9)
    assert list(learnt.actions.cost) == [100] * 12
    assert set(learnt.ids[learnt.actions.site[learnt.cost_is_estimate]]) == {"r9", "r10", "r11"}
    assert any("are not estimated" in warning for warning in roads(3).report.warnings())


def test_washington_with_four_fifths_of_its_costs_hidden(data, tmp_path):
    table = pd.read_csv(data / "washington/culverts.csv", dtype=str)
    is_hidden = np.random.default_rng(0).permutation(len(table)) >= len(table) / 5
    table.assign(cost=table["cost"].mask(is_hidden)).to_csv(tmp_path / "hidden.csv", index=False)
    river, truth = (
        read_river(
            barriers=path, columns={"habitat": "hmarg_length"}, settings={"estimate_costs": True}
        )
        for path in (tmp_path / "hidden.csv", data / "washington/culverts.csv")
    )
    mine = river.cost_is_estimate
    assert list(river.actions.site) == list(truth.actions.site)
    ours, true = river.actions.cost[mine], truth.actions.cost[mine]
    assert mine.sum() == is_hidden.sum()
    assert ours.sum() == pytest.approx(true.sum(), rel=0.05)
    assert np.log(ours / true).std() == pytest.approx(river.sites["cost_spread"].max(), rel=0.1)
    assert np.log(ours / true).std() < np.log(true).std()
    chosen = [project.id for project in solve(river, budgets=[1e7]).at_budget(1e7).actions]
    at_true_costs = Scenario(question="list", projects=dict.fromkeys(chosen)).plan(truth)
    best = solve(truth, budgets=[at_true_costs.cost]).at_budget(at_true_costs.cost)
    assert at_true_costs.gain > 0.9 * best.gain
