"""The flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Any], Any]
FILE = click.Path(path_type=Path, dir_okay=False)
no_cache = click.option("--no-cache", is_flag=True, help="Read and solve afresh; cache nothing.")
NETWORK_FILES = {
    "roads": "Roads: a link table, lines or GraphML.",
    "trips": "Roads: origins and destinations.",
    "calls": "Roads: calls or population, in place of trips.",
    "stations": "Roads: where help starts.",
    "hospitals": "Roads: where calls are taken.",
    "facilities": "Roads: stations and hospitals in one file.",
    "crossings": "Roads: what can fail. Without it, where roads meet --rivers.",
    "floods": "Roads: your own floods, with their probabilities.",
    "crossing_actions": "Roads: alternative actions at crossings, with costs.",
    "delays": "Roads: several delays at a crossing, with chances.",
    "nodes": "Roads, graphs: where the nodes are. Graphs: their costs and rewards.",
    "patches": "Land: habitat patches.",
    "parcels": "Land: what can be bought.",
    "dispersal": "Land: colonisation between pairs of patches.",
    "edges": "Graphs: a table of edges, or GraphML.",
    "rewards": "Graphs: source, target, reward. Without it, choose sources.",
}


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
    _flag("--outlet", "FILE|LON,LAT|flow|largest", "Where fish enter. Repeatable.", multiple=True),
    _flag("--snap", "METRES", "How far a barrier may lie from a line.  [default: 100]", type=float),
    _flag("--osm", "FILE", "An OpenStreetMap extract: a river, its barriers, and roads."),
    click.option("--barriers-from-roads", is_flag=True, help="Unlisted crossings are barriers."),
    _flag("--context", "FILE", "A layer that is only shown on the map. Repeatable.", multiple=True),
    _flag("--skip-barriers-where", "CONDITION", "Leave these rows out.", multiple=True),
    _flag("--skip-lines-where", "CONDITION", "Leave these lines out.", multiple=True),
    _flag(
        "--natural-barrier-where",
        "[SPECIES:]CONDITION",
        'Fish stop at the foot of these lines, such as "gradient > 0.15". Repeatable.',
        multiple=True,
    ),
    _flag("--join", "FILE", 'Add its columns. Or "FILE to TABLE on KEY=KEY".', multiple=True),
    _flag("--formula", "NAME=EXPRESSION", "A new column or role. Repeatable.", multiple=True),
    click.option("--estimate-costs", is_flag=True, help="Fill missing costs with estimates."),
    _flag("--correct", "CORRECTION", "Such as drop=ID or move=ID@LON,LAT.", multiple=True),
    _flag("--flood-map", "YEARS=FILE", "Roads: depths or zones. Repeatable.", multiple=True),
    *(_flag(f"--{use.replace('_', '-')}", "FILE", text) for use, text in NETWORK_FILES.items()),
    _flag("--years", "N", "Land: when the patches are counted.  [default: 10]"),
    _flag("--column", "ROLE[@FILE]=NAME", "Which column plays a role. Repeatable.", multiple=True),
    _flag("--species", "NAME[=WEIGHT]", "A target species. Repeatable.", multiple=True),
    _flag("--weights", "W,W...", "The species' weights, in order."),
    _flag("--crs", "[FILE=]CRS", "The CRS of a file, or of all that have none.", multiple=True),
    _flag("--swap-axes", "FILE", "Read this file as latitude first.", multiple=True),
    _flag("--word", "WORD=SHARE", "The passability that a word stands for.", multiple=True),
    _flag(
        "--meaning",
        "COLUMN[@FILE]=VALUE:MEANING",
        "What a value stands for, as in Type=stuw:dam; or @FILE=MEANING. Repeatable.",
        multiple=True,
    ),
    _flag("--accept", "KEY", "The guess of this question is right. Repeatable.", multiple=True),
    _flag("--profile", "FILE", "Read with these saved answers."),
    click.option(
        "--strict/--no-strict", default=None, help="Exit with 3 while a question is open."
    ),
    _flag("--set", "KEY=VALUE", "Change an assumption, such as unknown_other=0.3.", multiple=True),
)
objective = _flag(
    "--objective",
    "NAME",
    "upstream (sea-run fish) or connectivity (resident). In a study that has more than a river: "
    "travel (roads), spread (land) or reach (graph).",
)
scenario = together(
    objective,
    _flag("--above", "ID", "Only this barrier and all above it, for fish at its foot."),
    _flag("--area", "FILE", "Projects only in these polygons. Barriers outside still block."),
    _flag(
        "--area-where",
        "CONDITION",
        "Projects only where, say, county=Windham or huc12=0108*. With --area, it picks polygons.",
        multiple=True,
    ),
    _flag(
        "--within",
        "MINUTES",
        "Roads: plan for the most calls that a station reaches, or trips that end, in this time.",
        type=float,
    ),
    click.option("--only-inside", is_flag=True, help="Count only the habitat inside the area."),
    _flag("--lock-in", "ID[:ACTION]", "Must do. Repeatable.", multiple=True),
    _flag("--lock-out", "ID", "Can't do. Repeatable.", multiple=True),
    _flag("--lock-in-where", "CONDITION", "Must do all with, say, owner=State.", multiple=True),
    _flag("--lock-out-where", "CONDITION", "Can't do any with, say, cost>1M.", multiple=True),
    _flag("--cost", "ID[:ACTION]=COST", "Edit a cost. Repeatable.", multiple=True),
    _flag("--passability", "ID[:ACTION]=SHARE", "Edit a passability. Repeatable.", multiple=True),
    _flag("--max-projects", "N", "At most this many projects.", type=click.IntRange(0)),
    _flag(
        "--rule",
        "RULE",
        'Such as "cost <= 200k per town" or "projects >= 3 where owner=State". Repeatable.',
        multiple=True,
    ),
    _flag("--also", "GOAL", "A second goal: a column of numbers, travel or connectivity."),
    _flag("--keep", "SHARE", "With --also: how much of the best gain to keep.  [default: 90%]"),
    _flag("--rank-by", "FORMULA", "Your own ranking, highest first, to set beside the plan."),
    _flag("--balance", "GOAL,GOAL", 'Serve the worst-served best. A floor: "fish>=90%,sediment".'),
    no_cache,
    _flag("--scenario", "FILE", "Start from a saved scenario.", type=FILE),
)
totals_by = _flag("--totals-by", "COLUMN", "Total the plan by this. Repeatable.", multiple=True)
save_scenario = _flag("--save-scenario", "FILE", "Save this question and its what-ifs.", type=FILE)
time_limit = _flag(
    "--time-limit",
    "SECONDS",
    "Then stop proving or searching, and give the best plan so far with its gap.",
    type=float,
)
accuracy = together(
    _flag("--epsilon", "E", "Guarantee 1 - E of the best gain.  [default: 0.001]", type=float),
    click.option("--exact", is_flag=True, help="Find the optimum."),
    _flag(
        "--method",
        "NAME",
        "A baseline: milp, greedy, ranking; dp for rivers; primal-dual for the rest.",
    ),
    time_limit,
)
sampling = together(
    click.option(
        "--samples",
        "scenarios",
        type=int,
        help="Roads, land, graphs: simulations to plan on.  [default: to suit the size]",
    ),
    click.option("--seed", "scenario_seed", type=int, help="For the simulations.  [default: 0]"),
)
cost_spread = _flag(
    "--cost-spread", "S", "An estimated cost's log standard deviation.  [default: its own, or 0.7]"
)
scheduler = _flag("--scheduler", "ADDRESS", "Run independent jobs on this Dask cluster.")
streams = _flag(
    "--streams", "FILE", "Write the streams and their reach as .gpkg or .geojson.", type=FILE
)
stretches = _flag(
    "--stretches", "FILE", "Write the raised roads' lines as .gpkg or .geojson.", type=FILE
)
sheets = _flag("--sheets", "FILE", "Write a printable page for each project as .html.", type=FILE)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")


def out(formats: str) -> Decorator:
    return _flag("--out", "FILE", f"Write {formats}.", type=FILE)
