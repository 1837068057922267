import math

import numpy as np
import pandas as pd
import pytest
from networks import random_roads, roads_of
from rivers import path_down, random_river

from river_explorer.engine import InputError, Scenario, ranked_plan, read_river, solve


def value_of(river, taken, objective):
    """From each pair's own path. `taken` maps rows to actions."""
    up, down = river.passability.copy(), river.passability_down.copy()
    for row, action in taken.items():
        up[row], down[row] = (
            river.actions.passability[action],
            river.actions.passability_down[action],
        )
    paths, habitat = [set(path_down(river, row)) for row in range(len(river))], river.habitat
    if objective == "upstream":
        return (
            sum(up[list(p)].prod(axis=0) * habitat[r] for r, p in enumerate(paths)) @ river.weights
        )
    pairs = sum(
        habitat[a] * habitat[b] * down[list(start - end)].prod(0) * up[list(end - start)].prod(0)
        for a, start in enumerate(paths)
        for b, end in enumerate(paths)
        if start & end
    )
    return pairs / habitat.sum(axis=0) ** 2 @ river.weights


def groups_by_hand(river, objective, taken, money, barred):
    """Yields what is taken after each group, valuing every group of every round in full."""
    site, cost, after = river.actions.site, river.actions.cost, river.actions.passability

    def spent(plan):
        return cost[list(plan.values())].sum()

    def in_the_way(row):
        if row in barred or not len(offered := np.flatnonzero(site == row)):
            return {}
        best = river.fullest_action(slice(offered[0], offered[-1] + 1))
        now = after[taken[row]] if row in taken else river.passability[row]
        return {row: best} if best > taken.get(row, -1) and any(after[best] >= 2 * now) else {}

    for number in range(100):
        before, scored = value_of(river, taken, objective), []
        for head, row in enumerate(site.tolist()):
            if row in barred or head <= taken.get(row, -1):
                continue
            group, options = {}, []
            for below in path_down(river, row):
                group = group | ({row: head} if below == row else in_the_way(below))
                gain = value_of(river, taken | group, objective) - before
                price = spent(taken | group) - spent(taken)
                if gain > 1e-13 and spent(taken | group) <= money:
                    options.append((gain / price if price else math.inf, group))
            scored += sorted(options, key=lambda each: -each[0])[:1]
        done = set()
        for _, group in sorted(scored, key=lambda each: -each[0])[: int(1.15**number)]:
            if not done & set(group) and spent(taken | group) <= money:
                taken, done = taken | group, done | set(group)
                yield taken
        if not scored:
            return


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
@pytest.mark.parametrize("seed", range(6))
def test_ranking_in_groups_is_what_valuing_every_group_gives(seed, objective):
    size = 18 if objective == "upstream" else 7
    river = random_river(seed, size, species=1 + seed % 2, two_way=True)
    site, cost = river.actions.site, river.actions.cost
    frontier, start, barred = solve(river, objective=objective, budgets=()), {}, set()
    if seed % 3 == 0:
        start, barred = {int(site[0]): 0}, {site[0], site[-1]}
        must = {river.ids[site[0]]: river.actions.name[0]}
        frontier = frontier.what_if(lock_in=must, lock_out=[river.ids[site[-1]]])
    listed = [start, *groups_by_hand(river, objective, start, math.inf, barred)]
    for budget in cost[0] + cost.sum() * np.array([0.04, 0.15, 0.4]):
        fitting = [each for each in listed if cost[list(each.values())].sum() <= budget][-1]
        expected = [fitting, *groups_by_hand(river, objective, fitting, budget, barred)][-1]
        assert ranked_plan(frontier, budget).chosen.tolist() == sorted(expected.values())


def test_a_long_chain_is_ranked_to_its_end(write):
    rows = "".join(f"B{n},{f'B{n - 1}' * (n > 0)},1,0,1\n" for n in range(3_000))
    river = read_river(
        barriers=write("b.csv", f"id,downstream_id,habitat,passability,cost\n{rows}")
    )
    assert ranked_plan(solve(river, budgets=()), 2_900).value == 2_900


def test_under_a_limit_on_projects_it_goes_by_gain_for_each(write):
    text = "id,downstream_id,habitat,passability,cost\nA,,1,0,1\nB,,50,0,100\n"
    assert ranked_plan(solve(read_river(barriers=write("b.csv", text))).at_most(1), 200).value == 50


@pytest.mark.parametrize("seed", range(8))
def test_ones_own_list_is_bought_from_the_top(seed, tmp_path):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"id": [f"B{n}" for n in range(30)], "habitat": 1, "passability": 0.3})
    table["downstream_id"] = ["", *(f"B{rng.integers(n)}" for n in range(1, 30))]
    table["cost"], table["town"] = rng.integers(1, 9, 30), rng.choice(["Ash", "Elm"], 30)
    table["Our score"] = rng.choice([-1, 0, 2, 3, 3, np.nan], 30)
    table.to_csv(tmp_path / "b.csv", index=False)
    frontier = solve(read_river(barriers=tmp_path / "b.csv"), budgets=())
    frontier = frontier.what_if(lock_in=["B1"], lock_out=["B2"]).at_most(most := 6 + 3 * seed)
    frontier = frontier.with_rules(["cost <= 25 per town"] * (is_capped := seed % 2))
    for formula, scores in (
        ("our score", table["Our score"]),
        ("[Our score] / cost", table["Our score"] / table["cost"]),
    ):
        bought, listed = [1], table.assign(rank=-scores).drop([1, 2]).dropna()
        for row in listed.sort_values(["rank", "cost", "id"], kind="stable").index:
            spent = table.loc[[*bought, row]].groupby("town")["cost"].sum()
            if spent.sum() <= 70 and len(bought) < most and not (is_capped and spent.max() > 25):
                bought.append(row)
        plan = ranked_plan(frontier, 70, formula)
        assert {each.id for each in plan.actions} == set(table["id"][bought])


def test_a_list_that_misses_a_floor_is_mended(small_table):
    frontier = solve(read_river(barriers=small_table)).with_rules("projects>=1 where owner=Private")
    assert {each.id for each in ranked_plan(frontier, 320, "habitat").actions} >= {"C", "E"}


def test_roads_are_ranked_by_their_columns(tmp_path):
    frontier = solve(roads_of(tmp_path, *random_roads(1)), samples=2, budgets=())
    dearest = frontier.problem.actions.cost.max()
    assert [each.cost for each in ranked_plan(frontier, dearest, "cost").actions] == [dearest]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("merit", 'no column "merit"'),
        ("owner", "which cannot be ranked"),
        ("habitat +", "Cannot rank by"),
        ("", "Cannot rank by"),
        ("upstream_km", "blank at every barrier"),
        (3, "a column or a formula"),
    ],
)
def test_what_gives_no_scores_is_refused(small_table, formula, words):
    with pytest.raises(InputError, match=words):
        ranked_plan(solve(read_river(barriers=small_table)), 200, formula)


def test_the_command_line_tells_the_swaps(cli, small_table):
    """By hand: C and E give 1.43, and B and C give 3.318."""
    asked = ["solve", "--barriers", small_table, "--budget", 200]
    for more in ([], ["--rank-by", "upstream_habitat / cost"]):
        plan = cli(*asked, *more, "--json").json["plans"][0]
        assert [plan["ranking_value"], plan["fair_ranking_value"]] == pytest.approx([1.43, 3.318])
    assert plan["swaps"] == {"out": ["E"], "in": ["B"], "changed": [], "gain": pytest.approx(1.888)}
    assert "by 1.89: Take out E. Put in B." in cli(*asked, *more).stdout
    theirs = cli(*asked, "--rank-by", "-cost", "--method", "ranking", "--json").json["plans"][0]
    assert {each["id"] for each in theirs["actions"]} == {"C", "F"}
    assert theirs["ranking_value"] == theirs["value"]


def test_a_scenario_notices_that_its_scores_have_changed(write):
    text = "id,downstream_id,habitat,passability,cost,merit\nA,,1,0,1,{}\n"
    before, after = (read_river(barriers=write("b.csv", text.format(n))) for n in (1, 2))
    scenario = Scenario(rank_by="2 * merit").stamped(before)
    assert (scenario.fits(before), scenario.fits(after)) == (True, False)
