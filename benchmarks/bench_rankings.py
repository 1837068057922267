"""What share of our gain a ranked list gets for the same money, and how long the list takes."""

from measuring import DATA, deerfield, heading, report, synthetic_river, timed

from river_explorer.engine import ranked_plan, read_river, solve
from river_explorer.sample_data import SAMPLE_STUDY


def shares(name, river, budgets, objective="upstream"):
    heading(f"{name}, {objective}")
    frontier = solve(river, objective=objective, budgets=())
    for budget in budgets:
        ranked = {
            "in groups": ranked_plan(frontier, budget),
            "by gain_per_cost": ranked_plan(frontier, budget, "gain_per_cost"),
            "plain": frontier.planner.by_ranking(budget),
        }
        ours = frontier.at_budget(budget).gain
        each = ", ".join(f"{kind} {plan.gain / ours:.1%}" for kind, plan in ranked.items())
        report(f"at {budget:,.0f}, of our {ours:,.1f}", each)


folder, points = DATA / "deerfield", (100, 500, 1_000, 2_000, 5_000)
shares("Deerfield", deerfield(), points)
shares("Deerfield", deerfield(), points, "connectivity")
files = {"rivers": folder / "streams.gpkg", "barriers": folder / "crossings.geojson"}
shares("Deerfield, passabilities assumed", read_river(**files), points)
culverts = read_river(
    barriers=DATA / "washington/culverts.csv", columns={"habitat": "hmarg_length"}
)
shares("Washington", culverts, (1e6, 1e7, 5e7, 1e8))
sample = read_river(SAMPLE_STUDY)
shares(
    "The sample", sample, [share * sample.total_cost for share in (0.005, 0.01, 0.02, 0.05, 0.1)]
)

heading("88,000 synthetic barriers, at a twentieth of the cost of everything")
river = synthetic_river(88_000)
frontier, budget = solve(river, budgets=()), river.total_cost / 20
ours = timed(frontier.at_budget, budget)[0]
for label in ("making the list, and one budget", "another budget"):
    seconds = timed(ranked_plan, frontier, budget := 1.01 * budget)[0]
    report(label, f"{seconds:.2f} s, {seconds / ours:.2f} of our plan's time")
