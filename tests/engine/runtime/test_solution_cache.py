from dataclasses import replace

import pytest
from rivers import random_river

from river_explorer.engine import solve
from river_explorer.engine.river.methods import Method
from river_explorer.engine.runtime import solution_cache as cache


@pytest.fixture
def solves(monkeypatch):
    """A list that grows each time a river is really solved."""
    calls, search = [], Method.tables
    monkeypatch.setattr(Method, "tables", lambda *given: calls.append(1) or search(*given))
    return calls


def entries():
    return sorted(cache.cache_folder().iterdir())


@pytest.mark.parametrize(
    ("objective", "species"), [("upstream", 1), ("upstream", 2), ("connectivity", 1)]
)
def test_a_cached_frontier_answers_as_the_solved_one_did(solves, objective, species):
    river = random_river(1, 420, species=species)
    first, second = (solve(river, objective=objective, cache=True) for _ in range(2))
    assert len(solves) == len(entries()) == 1
    assert first.curve().equals(second.curve())
    plans = [f.what_if(lock_out=["B1"]).at_budget(500) for f in (first, second)]
    assert plans[0].to_dict() == plans[1].to_dict()


def test_the_key_follows_content_and_version(solves, monkeypatch):
    river = random_river(1, 20)
    solve(river, cache=True)
    solve(replace(river, habitat=river.habitat * (1 + 1e-12)), cache=True)
    solve(river, epsilon=0.1, cache=True)
    monkeypatch.setattr(cache, "_solver_version", lambda: "next")
    solve(river, cache=True)
    assert len(solves) == len(entries()) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-300],
        lambda data: data[:900] + b"\xff" * 9 + data[909:],
    ],
)
def test_a_damaged_entry_is_solved_again(solves, damage):
    river = random_river(1, 40)
    curve = solve(river, cache=True).curve()
    [path] = entries()
    path.write_bytes(damage(path.read_bytes()))
    for _ in range(2):
        assert solve(river, cache=True).curve().equals(curve)
    assert len(solves) == 2


def test_a_failed_write_leaves_nothing_and_the_cache_stays_bounded(monkeypatch):
    def fail(file, **arrays):
        file.write(b"half")
        raise OSError

    with monkeypatch.context() as patch:
        patch.setattr(cache.np, "savez", fail)
        assert solve(random_river(1, 40), cache=True).at_budget(50).gain > 0
    assert entries() == []
    solve(random_river(1, 40), cache=True)
    [first] = entries()
    monkeypatch.setattr(cache, "MOST_BYTES", 1.5 * first.stat().st_size)
    solve(replace(random_river(1, 40), species=("other",)), cache=True)
    assert len(entries()) == 1
    assert not first.exists()


def test_the_command_line_caches_unless_told_not_to(cli, small_table, solves):
    for flags in ([], [], ["--no-cache"]):
        cli("curve", "--barriers", small_table, *flags)
    assert len(solves) == 2
