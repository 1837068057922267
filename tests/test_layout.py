"""Imports run one way."""

import ast
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["engine"],
    ["engine.river", "engine.sampled"],
    ["engine.roads", "engine.spread"],
    ["engine.solving"],
    ["engine.io"],
    ["engine.whatif"],
    ["sample_data"],
    ["dashboard"],
    ["cli"],
]
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def part_of(module):
    return max((name for name in RANKS if f"{module}.".startswith(f"{name}.")), key=len, default="")


def imports_of(path):
    package = ".".join(("river_explorer", *path.relative_to(ROOT).parts[:-1]))
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            yield resolve_name("." * node.level + (node.module or ""), package)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_module_imports_from_its_own_level_or_above():
    for folder in ("engine", "sample_data", "dashboard", "cli"):
        for path in set((ROOT / folder).rglob("*.py")) - {ROOT / "engine/__init__.py"}:
            own = part_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
            for module in imports_of(path):
                other = part_of(module.removeprefix("river_explorer."))
                assert other in ("", own) or RANKS[other] < RANKS[own], f"{path}: {module}"
                assert folder != "engine" or not module.startswith(("dash", "plotly", "flask"))
