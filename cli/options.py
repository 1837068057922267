"""The flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Any], Any]
FILE = click.Path(path_type=Path, dir_okay=False)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _flag(name: str, metavar: str, text: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=text, **more)


study = together(
    click.argument("study", required=False),
    _flag("--rivers", "FILE", "River lines. FILE::LAYER picks a layer."),
    _flag("--barriers", "FILE", "A barrier table, or points. Repeatable.", multiple=True),
    _flag("--actions", "FILE", "What can be done at each barrier, and its cost."),
    _flag("--outlet", "FILE|LON,LAT|flow", "Where fish enter. Repeatable.", multiple=True),
    _flag("--snap", "METRES", "How far a barrier may lie from a line.  [default: 100]", type=float),
    _flag("--column", "ROLE=NAME", "Which column plays a role. Repeatable.", multiple=True),
    _flag("--species", "NAME[=WEIGHT]", "A target species. Repeatable.", multiple=True),
    _flag("--weights", "W,W...", "The species' weights, in order."),
    _flag("--crs", "[FILE=]CRS", "The CRS of a file, or of all that have none.", multiple=True),
    _flag("--swap-axes", "FILE", "Read this file as latitude first.", multiple=True),
    _flag("--word", "WORD=SHARE", "The passability that a word stands for.", multiple=True),
    _flag("--set", "KEY=VALUE", "Change an assumption, such as unknown_other=0.3.", multiple=True),
)
objective = _flag(
    "--objective", "NAME", "upstream (sea-run fish; the default) or connectivity (resident)."
)
scenario = together(
    objective,
    _flag("--above", "ID", "Only this barrier and all above it, for fish at its foot."),
    _flag("--lock-in", "ID[:ACTION]", "Must do. Repeatable.", multiple=True),
    _flag("--lock-out", "ID", "Can't do. Repeatable.", multiple=True),
    _flag("--lock-in-where", "CONDITION", "Must do all with, say, owner=State.", multiple=True),
    _flag("--lock-out-where", "CONDITION", "Can't do any with, say, cost>1M.", multiple=True),
    _flag("--cost", "ID[:ACTION]=COST", "Edit a cost. Repeatable.", multiple=True),
    _flag("--passability", "ID[:ACTION]=SHARE", "Edit a passability. Repeatable.", multiple=True),
    _flag("--max-projects", "N", "At most this many projects.", type=click.IntRange(0)),
    click.option("--no-cache", is_flag=True, help="Solve afresh, and keep nothing on disk."),
    _flag("--scenario", "FILE", "Start from a saved scenario.", type=FILE),
)
save_scenario = _flag("--save-scenario", "FILE", "Save this question and its what-ifs.", type=FILE)
accuracy = together(
    _flag("--epsilon", "E", "Guarantee 1 - E of the optimum.  [default: 0.001]", type=float),
    click.option("--exact", is_flag=True, help="Find the optimum."),
    _flag(
        "--method",
        "NAME",
        "rdp (default), or a baseline: dp, milp, greedy, ranking.",
        default="rdp",
    ),
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")


def out(formats: str) -> Decorator:
    return _flag("--out", "FILE", f"Write {formats}.", type=FILE)
