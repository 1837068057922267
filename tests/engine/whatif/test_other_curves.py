import numpy as np
import pytest

from river_explorer.engine import read_river, redraw, solve
from river_explorer.engine.presentation.wording import Measure
from river_explorer.engine.whatif.other_curves import ranking_curve, redrawn_band


@pytest.fixture
def frontier(small_table):
    return solve(read_river(barriers=small_table))


def test_ranking_is_drawn_under_the_same_what_ifs(frontier):
    budgets, values = ranking_curve(frontier, 200, "habitat / cost")
    assert (budgets[0], budgets[-1]) == (0, 200)
    assert values[[0, -1]] == pytest.approx([1.238, 1.43])  # C, which B blocks, and E.
    assert ranking_curve(frontier, 200)[1][-1] == pytest.approx(3.318)  # B and C as a group.
    budgets, values = ranking_curve(frontier.what_if(lock_in=["B"]), 200)
    assert (budgets[0], values[-1]) == (120, pytest.approx(3.318))
    assert not len(ranking_curve(frontier.what_if(lock_in=["A"]), 200)[0])


def test_the_band_comes_from_the_redraws_at_each_budget(frontier):
    redraws = redraw(frontier, 200, samples=20)
    budgets, low, high = redrawn_band(frontier, redraws)
    at = np.searchsorted(budgets, 200)
    assert [low[at], high[at]] == pytest.approx(
        redraws.runs["value"].quantile([0.05, 0.95]).tolist()
    )
    # With all else fixed, only D is in doubt: 3.4 lies above it, and 7.3 does not.
    passing = [redraws.draws.drawn(n).passability[frontier.problem.ids == "D"] for n in range(20)]
    expected = 7.3 + 3.4 * np.quantile(passing, [0.05, 0.95])
    assert [low[-1], high[-1]] == pytest.approx(expected)


def test_figures_are_rounded_to_what_matters():
    patches, minutes = Measure("patches", "", "", finest=0.1), Measure("min", "", "", scale=0.1)
    assert [patches.margin(m) for m in (0.784, 1.64, 23.4, 78, 0.001)] == [
        f"{text} patches" for text in ("0.8", "1.6", "23", "80", "0.1")
    ]
    assert patches.estimate(377.6, 78) == "380 patches"
    assert patches.estimate(7.77, 4) == "8 patches"
    assert patches.interval(376.82, 378.38) == "376.8 to 378.4 patches"
    assert patches.in_words(0.0436) == "less than 0.1 patches"
    assert [minutes.in_words(v) for v in (0.436, 5.1, 123.4, 0, 1e-4)] == [
        *("2.6 s", "31 s", "12.3 min", "0 min", "less than 0.1 s")
    ]
    assert minutes.estimate(0.436, 0.1) == "2.6 s"


def test_the_band_under_rules_starts_at_the_least_budget_that_meets_them(frontier):
    ruled = frontier.with_rules("projects >= 2")
    band = redrawn_band(ruled, redraw(ruled, 300, samples=3))
    assert band.budgets[0] == ruled.least_budget > 0
    assert (band.low <= band.high).all()
