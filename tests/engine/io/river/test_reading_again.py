"""A reading that builds on the stages of another is the same as a fresh one."""

import numpy as np
import pytest
import shapely

from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.core.remedies import Remedy, change_setting, give_meaning, name_column
from river_explorer.engine.io.river import from_map
from river_explorer.engine.io.river.hydrography.snapping import _nearest
from river_explorer.engine.io.river.inventory.corrections import offer
from river_explorer.engine.io.stages import Stages
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader
from river_explorer.sample_data.generate import write_sample

MOVING_NOTHING = [
    give_meaning("", "0", "barriers.csv", "owner", "Private"),
    change_setting("", "unknown_other", 0.3),
    name_column("", "name", column="road", file="barriers.csv"),
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return read_study(write_sample(tmp_path_factory.mktemp("sample"), barriers=40))


def all_of(river):
    streams = river.streams
    drawn = shapely.to_wkt(streams.lines).tolist(), streams.region.tolist(), len(streams.cut_off)
    return fingerprint(river), river.report, river.sites.to_csv(), drawn


def test_each_answer_gives_what_a_fresh_reading_does(study):
    stages = Stages()
    river = Loader(study, stages=stages).read()
    place = river.sites.set_index("id")[["lon", "lat"]].loc
    answers = [
        *MOVING_NOTHING,
        offer("", "drop", "C-1"),
        offer("", "move", "C-2", place["C-3"].to_numpy() + 2e-4),
        offer("", "snap", "C-4", place["C-5"].to_numpy()),
        change_setting("", "snap", 1),
        change_setting("", "units", "miles"),
        Remedy("", "outlet", value="{},{}".format(*place["C-6"])),
    ]
    for answer in answers:
        study = remedied(study, answer)
        assert all_of(Loader(study, stages=stages).read()) == all_of(Loader(study).read()), answer


def test_an_answer_that_moves_no_barrier_does_not_place_them_again(study, monkeypatch):
    stages = Stages()
    Loader(study, stages=stages).read()
    for name in ("snaps_of", "cut_at", "drainage_of"):
        monkeypatch.setattr(from_map, name, lambda *_: pytest.fail("A stage was repeated."))
    for answer in MOVING_NOTHING:
        assert len(Loader(remedied(study, answer), stages=stages).read()) > 40


def test_a_river_too_large_to_keep_its_stages_is_read_the_same(study, monkeypatch):
    expected, stages = all_of(Loader(study).read()), Stages()
    monkeypatch.setattr(from_map, "_MOST_LINES_KEPT", 10)
    assert all_of(Loader(study, stages=stages).read()) == expected
    assert not stages._done


def test_the_nearest_line_is_the_one_that_the_tree_finds_even_in_a_tie():
    random = np.random.default_rng(1)
    starts, xy = 20.0 * random.integers(0, 40, (150, 1, 2)), 10.0 * random.integers(0, 80, (900, 2))
    steps = 20 * random.integers(-2, 3, (150, 3, 2)).cumsum(axis=1)
    tree, points = shapely.STRtree(shapely.linestrings(starts + steps)), shapely.points(xy)
    (_, line), metres = tree.query_nearest(points, return_distance=True, all_matches=False)
    np.testing.assert_array_equal(_nearest(tree, xy, points), [line, metres])
