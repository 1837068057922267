"""Describes the public surface of whichever River Explorer is imported, using only that surface.

Run as a script under a release, it records the description in the folder that it is given.
"""

import csv
import inspect
import json
import runpy
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import click
import openpyxl
import pyogrio
from click.testing import CliRunner

from river_explorer import cli, engine, sample_data
from river_explorer.dashboard import wsgi

RELEASED = Path(__file__).parent / "released"
RELEASES = {"0.1.0": RELEASED, "0.2.0": RELEASED / "0.2.0"}
READERS = {
    "table/study.toml": engine.read_river,
    "lines/study.toml": engine.read_river,
    "roads/study.toml": engine.read_roads,
    "roads/floods.toml": engine.read_roads,
    "land/study.toml": engine.read_landscape,
    "graph/study.toml": engine.read_graph,
    "brook/study.toml": engine.read_river,
    "flooded/study.toml": engine.read_roads,
    "village/study.toml": engine.read_roads,
}
STUDIES = {
    "river": "table/study.toml",
    "roads": "roads/study.toml",
    "land": "land/study.toml",
    "graph": "graph/study.toml",
}
# The manual leaves a problem's arrays out of the public surface.
ARRAYS = {"actions", "downstream", "habitat", "passability", "passability_down", "streams"}
TABLES = (".csv", ".xlsx")
PLANS = (*TABLES, ".geojson", ".gpkg")
EVERY_KIND = {
    "solve --budget 100": PLANS,
    "solve --budget 100,200": PLANS,
    "solve --budget 200 --lock-out {site}": (),
    "evaluate --plan {list}": (".csv",),
    "curve": TABLES,
    "curve --shares": TABLES,
    "phases --budget 100,100": PLANS,
    "compare --plan {list} --plan {list}": TABLES,
    "check": (*PLANS, ".json"),
}
RIVER_ONLY = {
    "solve --budget 200 --objective connectivity": (".csv",),
    "solve --target 12": (),
    "solve --price 50": (),
    "why --barrier B --budget 200": (),
    "why --barrier F --budget 100": (),
    "redraw --budget 200 --samples 3": TABLES,
}
SAMPLED_ONLY = {"solve --budget 100 --replications 2 --samples 5": ()}
# For the studies of version 2: a line's flags, and what each of its output flags is asked for.
LATER_OUTPUTS = {
    "solve brook --budget 150 --area-where county=Ash --totals-by owner": {"--out": PLANS},
    "solve brook --budget 300 --rule risk<=15 --also width": {"--out": PLANS},
    "solve brook --budget 230 --also travel": {"--out": (".csv",)},
    "solve brook --budget 300": {"--streams": (".geojson", ".gpkg"), "--sheets": (".html",)},
    "trade-off brook --budget 300 --also risk": {"--out": TABLES},
    "metrics brook --budget 300": {"--out": PLANS},
    "survey ../lines --budget 120": {"--out": (*PLANS, ".gpx")},
    "redraw ../table --budget 200 --samples 3": {"--out-least-regret": (".csv",)},
    "check brook": {},
    "why village --barrier X --budget 100": {},
    "solve village --budget 100": {"--out": (".csv",)},
    "solve flooded --budget 130": {"--out": (".csv",)},
    "share brook --plans 10": {"--out": (".html",)},
    "share brook": {"--out": (".zip",)},
}


def read(study, folder=RELEASED, **options):
    return READERS[study](folder / study, **options)


def run(*arguments):
    result = CliRunner().invoke(cli.main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def arguments_of(function):
    """By name: its place if it has one, whether it can be named, and its default."""
    described = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        facts = {}
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts["place"] = place
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts["by name"] = True
        if each.default is not each.empty:
            # How a callback that does nothing is spelt makes no difference to a caller.
            facts["default"] = "nothing" if each.name == "progress" else repr(each.default)
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts["required"] = True
        described[each.name] = facts
    return described


@cache
def listed_members():
    """By class, the members that the reference of the imported release lists."""
    script = Path(engine.__file__).resolve().parents[1] / "docs/make_reference.py"
    return {owner: names.split() for owner, names in runpy.run_path(script)["MEMBERS"].items()}


def reference():
    described = {}
    for owner, names in listed_members().items():
        methods = {name: getattr(owner, name, None) for name in names}
        described[owner.__name__] = {
            name: {"arguments": arguments_of(each)} if callable(each) else {}
            for name, each in methods.items()
        } | ({"as a tuple": list(owner._fields)} if issubclass(owner, tuple) else {})
    return described


def members_of(thing, without=()):
    """Release 0.1.0 had no reference, so all its members count. Later ones record those listed."""
    members, listed = {}, listed_members()
    public = {name for owner in type(thing).__mro__ for name in listed.get(owner, ())}
    for name in sorted(public) if __name__ == "__main__" else dir(thing):
        if not name.startswith("_") and name not in without and not hasattr(tuple, name):
            value = getattr(thing, name)
            members[name] = {"arguments": arguments_of(value)} if inspect.isroutine(value) else {}
    if isinstance(thing, tuple):
        members["as a tuple"] = list(thing._fields)
    return members


def names():
    described = {}
    for name in engine.__all__:
        thing = getattr(engine, name)
        is_called = inspect.isfunction(thing) or thing is engine.Scenario
        described[name] = {"arguments": arguments_of(thing)} if is_called else {}
    described["wsgi.application"] = {"arguments": arguments_of(wsgi.application)}
    described["SAMPLE_STUDY"] = {"is a file": sample_data.SAMPLE_STUDY.is_file()}
    described["InputError"] = {"is a ValueError": issubclass(engine.InputError, ValueError)}
    return described


def objects(kind):
    """The members of all that the library returns for one kind of problem."""
    problem = read(STUDIES[kind])
    frontier = engine.solve(problem)
    plan = frontier.at_budget(200)
    things = {
        "frontier": frontier,
        "plan": plan,
        "project": plan.actions[0],
        "phase": engine.phases(frontier, [100, 100])[0],
    }
    tables = {
        "sites": problem.sites,
        "curve": frontier.curve(),
        "to_dataframe": plan.to_dataframe(),
        "to_geodataframe": plan.to_geodataframe(),
        "compare": engine.compare(plan, frontier.at_budget(100)),
        "budget_shares": engine.budget_shares(frontier),
    }
    documents = {"to_dict": plan.to_dict(), "report.to_dict": problem.report.to_dict()}
    if kind == "river":
        report, redraws = read("lines/study.toml").report, engine.redraw(frontier, 200, samples=3)
        things |= {
            "labels": problem.labels,
            "report": report,
            "finding": report.findings[0],
            "explanation": engine.explain(frontier, "B", 200),
            "redraws": redraws,
            "scenario": engine.Scenario(),
        }
        tables |= {"report.to_dataframe": report.to_dataframe(), "redraws": redraws.barriers}
        documents |= {"report.to_dict": report.to_dict(), "redraws.summary": redraws.summary()}
    public = [getattr(engine, name) for name in engine.__all__]
    return {
        "problem": members_of(problem, ARRAYS),
        **{name: members_of(thing) for name, thing in things.items()},
        "columns": {name: present(table) for name, table in tables.items()},
        "keys": {name: keys_of(document) for name, document in documents.items()},
        "classes": present(
            each.__name__
            for each in public
            if inspect.isclass(each) and any(isinstance(x, each) for x in (problem, frontier, plan))
        ),
    }


def later_objects():
    """The tables and documents of the functions that release 0.1.0 lacked."""
    frontier = engine.solve(read("brook/study.toml", RELEASES["0.2.0"]))
    plan = frontier.in_area(where="county=Elm").at_budget(300)
    assumed = engine.survey(engine.solve(read("lines/study.toml")), 120)
    redraws = engine.redraw(engine.solve(read("table/study.toml")), 200, samples=3)
    tables = {
        "barrier_metrics": engine.barrier_metrics(frontier, frontier.at_budget(300)),
        "held_back_by": engine.held_back_by(plan),
        "totals_by": engine.totals_by(plan, "owner"),
        "stream_reach": engine.stream_reach(plan),
        "rule_costs": engine.rule_costs(frontier.with_rules("risk <= 15"), 300, quick=True),
        "trade_off": engine.trade_off(frontier.with_second_goal("travel"), 300, (1.0,)),
        "survey": assumed.barriers,
        "redraws.runs": redraws.runs,
        "redraws.comparison": redraws.comparison,
    }
    return {
        "columns": {name: present(table) for name, table in tables.items()},
        "keys": {"survey.summary": keys_of(assumed.summary())},
    }


def flags():
    context = click.Context(cli.main)
    commands = {n: cli.main.get_command(context, n) for n in cli.main.list_commands(context)}
    return {name: flags_of(command) for name, command in {"": cli.main, **commands}.items()}


def flags_of(command):
    described, place = {}, 0
    for each in command.params:
        info = each.to_info_dict()
        facts = {key: True for key in ("required", "multiple", "is_flag") if info.get(key)}
        if type(info["default"]) in (int, float, str):
            facts["default"] = info["default"]
        if each.envvar:
            facts["variable"] = each.envvar
        if choices := info["type"].get("choices"):
            facts["choices"] = present(choices)
        if isinstance(each, click.Argument):
            described[f"argument {place}"], place = facts, place + 1
        else:
            described |= dict.fromkeys((*each.opts, *each.secondary_opts), facts)
    return described


def outputs(kind, folder):
    """What each command prints as JSON, and what it writes in each format."""
    study, listed = RELEASED / STUDIES[kind], folder / "list.csv"
    site = {"river": "B", "roads": "2", "land": "P1", "graph": "depot-bridge"}[kind]
    listed.write_text(f"id\n{site}\n")
    described = {}
    for line, endings in (EVERY_KIND | (RIVER_ONLY if kind == "river" else SAMPLED_ONLY)).items():
        command, *rest = (word.format(site=site, list=listed) for word in line.split())
        source = RELEASED / "lines/study.toml" if (kind, line) == ("river", "check") else study
        described[line] = {}
        for ending in endings or ("",):
            out = folder / f"{len(described)}{ending}"
            printed = run(command, source, *rest, "--json", *(("--out", out) if ending else ()))
            described[line]["--json"] = keys_of(json.loads(printed))
            if ending:
                described[line][ending] = contents_of(out)
    return described


def later_outputs(folder):
    described = {}
    for line, files in LATER_OUTPUTS.items():
        command, study, *rest = line.split()
        found = described[line] = {}
        asked = [(flag, ending) for flag, endings in files.items() for ending in endings]
        for flag, ending in asked or [("", "")]:
            out = folder / f"{len(described)}{ending}"
            more = [flag, out] * bool(flag) + ["--json"] * (command != "share")
            printed = run(command, RELEASES["0.2.0"] / study / "study.toml", *rest, *more)
            found |= {"--json": keys_of(json.loads(printed))} if "--json" in more else {}
            found |= {f"{flag} {ending}": contents_of(out)} if flag else {}
    return described


def contents_of(path):
    if path.suffix in (".html", ".gpx"):
        return {"is written": path.stat().st_size > 0}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return present(Path(name).name for name in archive.namelist())
    if path.suffix == ".csv":
        return present(next(csv.reader(path.read_text("utf-8-sig").splitlines())))
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        first = book.worksheets[0]
        return present(book.sheetnames) | {first.title: present(next(first.values))}
    if path.suffix == ".gpkg":
        layers = (pyogrio.read_info(path, layer=name) for name, _ in pyogrio.list_layers(path))
        return {
            layer["layer_name"]: present(layer["fields"])
            | ({"its metadata": {}} if layer["layer_metadata"] else {})
            for layer in layers
        }
    document = json.loads(path.read_text("utf-8"))
    # The remarks are prose for people, so only their presence is held.
    return keys_of(document | ({"about": None} if "about" in document else {}))


def present(names):
    return {str(name): {} for name in names}


def keys_of(document):
    if isinstance(document, dict):
        return {key: keys_of(value) for key, value in document.items()}
    if isinstance(document, list | tuple) and document:
        return {"[]": {key: value for item in document for key, value in keys_of(item).items()}}
    return {}


def losses(released, today, where=""):
    """What worked in one description and would not in the other. Additions are no loss."""
    if not isinstance(released, dict):
        return [] if released == today else [f"{where} was {released!r}, and is {today!r}"]
    found = []
    for key, value in released.items():
        if key in today:
            found += losses(value, today[key], f"{where}/{key}")
        elif key != "required":
            found.append(f"{where}/{key} is gone")
    for key in today.keys() - released.keys():
        is_new_demand = isinstance(today[key], dict) and today[key].get("required") is True
        if is_new_demand or (key in ("required", "is_flag") and today[key] is True):
            found.append(f"{where}/{key} is new, and breaks older calls")
    return found


if __name__ == "__main__":
    surface = {"names": names(), "reference": reference(), "flags": flags()}
    with tempfile.TemporaryDirectory() as folder:
        surface |= {"later objects": later_objects(), "later outputs": later_outputs(Path(folder))}
    for kind in STUDIES:
        with tempfile.TemporaryDirectory() as folder:
            surface[f"{kind} objects"] = objects(kind)
            surface[f"{kind} outputs"] = outputs(kind, Path(folder))
    parts = (
        f" {json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for part, entries in surface.items()
    )
    Path(sys.argv[1], "surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
