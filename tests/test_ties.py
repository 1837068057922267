"""No result may depend on how a sort orders ties, which differs from one processor to another."""

import ast

import numpy as np
import pandas as pd
import pyogrio
import pytest
from rivers import random_river
from test_layout import FILES, ROOT

from river_explorer.engine import read_landscape, read_river, read_roads, solve
from river_explorer.engine.saa import budgets
from river_explorer.sample_data import SAMPLE_STUDY
from river_explorer.sample_data.generate import FILES as SAMPLE_FILES
from river_explorer.sample_data.generate import write_sample

STABLE = ("stable", "mergesort")
"""Numba knows only the second name."""
NEEDS_A_KIND = {"argsort", "sort_values", "sort_index"}
TAKES_NO_KIND = {"argpartition", "nlargest", "nsmallest", "sortlevel"}
"""Sorting bare numbers shows no ties. Python's own sorts, lexsort, unique and, since pandas 3,
value_counts are stable."""


def unstable_sorts(source):
    nodes = list(ast.walk(ast.parse(source)))
    is_stable = {
        call.func
        for call in nodes
        if isinstance(call, ast.Call)
        and any(k.arg == "kind" and getattr(k.value, "value", "") in STABLE for k in call.keywords)
    }
    names = {node: getattr(node, "attr", getattr(node, "id", "")) for node in nodes}
    return [
        node.lineno
        for node, name in names.items()
        if name in TAKES_NO_KIND or (name in NEEDS_A_KIND and node not in is_stable)
    ]


def test_every_sort_in_the_source_is_stable():
    bad = ["np.argsort(a)", "map(argsort, a)", "a.sort_values(kind='heapsort')", "a.nlargest(3)"]
    assert all(map(unstable_sorts, bad))
    assert not unstable_sorts("a.argsort(kind='stable')")
    found = {path.relative_to(ROOT): unstable_sorts(path.read_text("utf-8")) for path in FILES}
    assert {path: lines for path, lines in found.items() if lines} == {}


@pytest.fixture
def shuffle_ties(monkeypatch):
    """From the call on, NumPy's and pandas' unstable sorts put ties in a random order."""
    rng, argsort = np.random.default_rng(0), np.argsort

    def shuffled(values, axis=-1, kind=None, **options):
        if kind in STABLE or options or np.ndim(values) != 1:
            return argsort(values, axis, kind, **options)
        mixed = rng.permutation(len(values))
        return mixed[argsort(np.asarray(values)[mixed], kind="stable")]

    def by_pandas(items, kind="quicksort", *others, **options):
        if kind in STABLE or isinstance(items, pd.MultiIndex):
            return nargsort(items, kind, *others, **options)
        mixed = rng.permutation(len(items))
        return mixed[nargsort(items.take(mixed), "stable", *others, **options)]

    def start():
        monkeypatch.setattr(np, "argsort", shuffled)
        monkeypatch.setattr(np, "argpartition", lambda values, _: shuffled(values))
        for module in (pd.core.sorting, pd.core.series, pd.core.frame, pd.core.indexes.base):
            monkeypatch.setattr(module, "nargsort", by_pandas)
        ties = np.zeros(9)
        for order in (np.argsort(ties), pd.Series(ties).sort_values().index):
            assert list(order) != sorted(order)

    nargsort = pd.core.sorting.nargsort
    return start


def contents(study):
    paths = [study.parent / name for name in SAMPLE_FILES]
    return [
        pyogrio.read_dataframe(path).to_wkb(hex=True).to_csv()
        if path.suffix == ".gpkg"
        else path.read_bytes()
        for path in paths
    ]


def answers(study):
    """What is reported on reading each view of a study, and plans for it."""
    rivers = read_river(study), random_river(2, 80, "star", whole_costs=True)
    frontiers = [solve(river, method=m) for river in rivers for m in (None, "greedy", "ranking")]
    sampled = read_roads(study), read_landscape(study)
    frontiers += [
        solve(rivers[0], objective="connectivity"),
        frontiers[0].with_rules("projects <= 2 per owner"),
        *(solve(each, samples=2, budgets=[each.total_cost / 10]) for each in sampled),
    ]
    return [
        (
            each.problem.report.to_dict(),
            each.at_budget(each.total_cost / 10).chosen.tolist(),
        )
        for each in frontiers
    ]


@pytest.mark.usefixtures("little_effort")
def test_shuffled_ties_change_no_sample_import_or_plan(tmp_path, shuffle_ties, monkeypatch):
    monkeypatch.setattr(budgets, "_STEPS_FOR_ONE_BUDGET", 1e6)
    usual = write_sample(tmp_path / "usual", barriers=90)
    expected = answers(usual)
    shuffle_ties()
    assert contents(write_sample(tmp_path / "shuffled", barriers=90)) == contents(usual)
    assert answers(usual) == expected


def test_the_shipped_sample_keeps_its_names_when_ties_are_shuffled(tmp_path, shuffle_ties):
    shuffle_ties()
    fresh, shipped = (
        pyogrio.read_dataframe(study.parent / "streams.gpkg", read_geometry=False)
        for study in (write_sample(tmp_path), SAMPLE_STUDY)
    )
    pd.testing.assert_frame_equal(fresh, shipped)
