"""The rules of the layout that import-linter does not check."""

import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx

from river_explorer.engine.kinds import KINDS

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
FILES = [path for top in SETUP["package-dir"].values() for path in (ROOT / top).rglob("*.py")]
FOLDERS = {path.parent for path in FILES}


def dotted(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["river_explorer", *parts]).removesuffix(".__init__")


def test_every_folder_is_installed():
    assert sorted(map(dotted, FOLDERS)) == sorted(SETUP["packages"])


def test_no_folder_holds_more_than_fifteen_modules():
    folders = {*FOLDERS, *(path.parent for path in (ROOT / "assets").rglob("*.js"))}
    sizes = {dotted(f): len([*f.glob("[!_]*.py"), *f.glob("*.js")]) for f in folders}
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}


def test_the_tests_mirror_the_source():
    tested = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/test_*.py")}
    assert [folder for folder in tested if ROOT / folder not in FOLDERS] == []


def test_no_modules_import_each_other_in_a_ring():
    modules, graph = {dotted(path): path for path in FILES}, nx.DiGraph()
    for name, path in modules.items():
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), dotted(path.parent))
                targets = [f"{base}.{alias.name}" for alias in node.names]
                graph.add_edges_from((name, t if t in modules else base) for t in targets)
    assert graph.number_of_edges() > len(modules)
    assert [ring for ring in nx.strongly_connected_components(graph) if len(ring) > 1] == []


def test_the_front_ends_never_branch_on_the_kind_of_problem():
    names = "|".join(KINDS)
    classes = "River|Roads|FloodedRoads|Landscape|Graph|Sampled"
    branch = re.compile(
        rf'kind *[=!]==? *"({names})"|data-kind=|isinstance\([^()]*, ({classes})\w*\)'
    )
    assert branch.search('if problem.kind == "river":')
    assert branch.search("isinstance(plan, RiverPlan)")
    files = [f for top in ("cli", "dashboard", "assets") for f in (ROOT / top).rglob("*")]
    texts = {f: f.read_text("utf-8") for f in files if f.suffix in (".py", ".js", ".css")}
    assert [name for name, text in texts.items() if branch.search(text)] == []
