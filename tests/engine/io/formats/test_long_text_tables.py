"""Arrow reads long, even tables, and must give just what Python's reader gives for any other."""

import random

import pandas as pd
import pytest

from river_explorer.engine.core.errors import InputError
from river_explorer.engine.io.formats import grids
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.study.study import Source

CELLS = ["", "", "1", "NA", " 0.5 ", "é\u200b", "\xa0x\x1c", '"a,b"', '"a ""b"""', '"a"b', "\t"]
CELLS += ['"two\nlines"', '"two\r\nlines"', '"x\ry"', '5" by 6"', '""', "null", "007"]
RARE = ['"open', ' "a,b"', "a,b", "a\rb"]


def random_text(rng):
    width = rng.randint(1, 5)
    header = [rng.choice([name, name, ""]) for name in ("id", "cost", "type", "id", "x")[:width]]
    fill = [rng.choice([1, 1, 0.02, 0]) for _ in header]
    body = [[rng.choice(CELLS) * (rng.random() < f) for f in fill] for _ in range(70)]
    rest = [""] * (width - 1)
    for odd in ([""], ["", *rest], [rng.choice(RARE), *rest]):
        if rng.random() < 0.3:
            body.insert(rng.randrange(len(body)), odd)
    title, units, note = ["Our culverts", *rest], ["(m)", *rest], ["Source: a survey", *rest]
    title, units, note = ([row] * (rng.random() < 0.3) for row in (title, units, note))
    end = rng.choice(["\n", "\r\n"])
    rows = [*title, header, *units, *body, *note, *note]
    return end.join(map(",".join, rows)) + rng.choice(["", end, end * 2])


def reading(path):
    log = ImportLog()
    try:
        return grids.read_delimited(Source(path), log).frame, log.decisions
    except InputError as fault:
        return pd.DataFrame(), str(fault)


@pytest.mark.parametrize("seed", range(2))
def test_both_readers_give_the_same_cells_rows_and_notes(seed, tmp_path, monkeypatch):
    rng, path, by_arrow = random.Random(seed), tmp_path / "table.csv", 0
    for _ in range(50):
        path.write_bytes((text := random_text(rng)).encode())
        monkeypatch.setattr(grids, "_FEW_LINES", 10**6)
        expected, notes = reading(path)
        monkeypatch.setattr(grids, "_FEW_LINES", 1)
        frame, said = reading(path)
        assert said == notes
        pd.testing.assert_frame_equal(frame, expected, check_index_type=len(frame) > 0)
        by_arrow += grids._even_grid(text, ",") is not None
    assert by_arrow > 25
