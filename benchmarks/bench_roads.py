"""Roads at the dissertation's size, and on Coquimbo's streets, beside greedy and primal-dual."""

from instances import coquimbo, rural_roads
from measuring import DATA, against_baselines, heading, peak_megabytes, report, timed

from river_explorer.engine import solve

solve(rural_roads(links=600, crossings=20, calls=20), samples=2, budgets=[2])  # Load the kernels.
cases = {"Synthetic rural roads: 55,687 links, 5,504 trips": rural_roads}
if DATA.is_dir():
    cases["Coquimbo: 19,983 real links, 133 zones"] = coquimbo
for title, read in cases.items():
    heading(f"{title}; 1,366 synthetic crossings, survival 0.2–0.4, 10 scenarios, 10% budget")
    spent, roads = timed(read)
    report("making and reading the files", f"{spent:.1f} s")
    one = against_baselines(roads, 136, ("greedy", "primal-dual"), samples=10)
    spent, frontier = timed(solve, roads, samples=10)
    report("the curve: time, ÷ one budget's", f"{spent:.1f} s, {spent / one:.1f}×")
    spent, value = timed(lambda f=frontier: f.at_budget(136).value)
    report("  a plan from it: time, held-out value", f"{spent:.2f} s, {value:,.1f}")
    report("peak memory of the process", f"{peak_megabytes():.0f} MB")
