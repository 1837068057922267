"""Lines as plain arrays, against Shapely's own answers."""

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from river_explorer.engine.io.flat_lines import FlatLines


@pytest.mark.parametrize("most_points", [2, 7])
def test_taking_turning_and_cutting_agree_with_shapely(most_points):
    rng = np.random.default_rng(0)
    sizes = rng.integers(2, most_points + 1, 30)
    lines = np.array([shapely.LineString(rng.uniform(0, 100, (size, 2))) for size in sizes])
    flat = FlatLines.of(lines)
    for _ in range(3):
        rows, is_turned = rng.permutation(len(lines)), rng.random(len(lines)) < 0.5
        flat, lines = flat[rows].turned(is_turned), lines[rows]
        lines[is_turned] = shapely.reverse(lines[is_turned])
        assert shapely.equals_exact(flat.shapes, lines, 1e-8).all()

        cut = np.sort(rng.choice(len(lines), 30))
        start, stop = np.sort(rng.random((2, 30)), axis=0) * shapely.length(lines[cut])
        parts = np.array(list(map(substring, lines[cut], start, stop)))
        flat, lines = (
            flat[rows[:5]] + flat.stretches(cut, start, stop),
            np.r_[lines[rows[:5]], parts],
        )
        assert shapely.equals_exact(flat.shapes, lines, 1e-8).all()
