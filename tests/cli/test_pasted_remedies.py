"""A remedy that is printed can be pasted at the end of the command, and then settles its doubt."""

import ast
import json
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path
from typing import NamedTuple, get_args

import geopandas as gpd
import pytest
import shapely
from click.testing import CliRunner

from river_explorer.cli import main
from river_explorer.cli.commands import check
from river_explorer.cli.study_flags import study_of
from river_explorer.engine import weighing
from river_explorer.engine.core.remedies import Change, Remedy, give_meaning, name_column
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.io.study.settings import Settings
from river_explorer.engine.io.tables.roles import ALL_ROLES
from river_explorer.engine.presentation.remedies import as_flags

CASES = Path(__file__).parents[3] / "shared" / "cases"
REAL = {
    "../data/kaveri": "--rivers Kaveri_river.shp --barriers Kaveri_LargeDams.shp",
    "../data/parsnip": "--rivers fish_habitat.geojson --barriers pscis_planning.geojson",
}
ODD = "Bob's $5 a=b @c [1].csv"
TABLE = "id,downstream_id,habitat,passability,cost\nA,,1,0,5\nB,A,2,0.5,4\n"
BLANK = re.compile(r"(?:^|[=:])(NAME|EPSG:CODE|VALUE|SHARE|LON,LAT|FILE|MEANING|CONDITION)$")
FLAG = re.compile(r"(?<![\w-])--[a-z]")


class Printed(NamedTuple):
    doubt: str
    flags: str


@pytest.fixture(autouse=True)
def unweighed(monkeypatch):
    """Trying no alternatives is quicker, and leaves more to ask."""
    monkeypatch.setattr(weighing, "_MOST_TRIALS", 0)


def run(*words):
    result = CliRunner().invoke(main, ["check", "--no-cache", *words], catch_exceptions=False)
    return result.exit_code, result.output


def remedies_in(output):
    """Those under a question, in brackets after a fault or a finding, or in a list of mouths."""
    found, doubt = [], ""
    for line in output.splitlines():
        if question := re.fullmatch(r"  Q\d\. (.*)", line):
            doubt = question[1]
        elif alone := re.fullmatch(r" +(--.*?)(?:   \(.*\))?", line):
            found.append(Printed(doubt, alone[1]))
        elif bracketed := re.findall(r"\((--.*?)\)\.(?= |$)", line):
            doubt = line.strip()
            found += [Printed(doubt, flags) for flags in bracketed]
    return found


def failures(command, printed, typed, *, was_refused):
    """What goes wrong when one remedy is pasted. `typed` fills its blanks."""
    words = shlex.split(printed.flags)
    if any((blank := BLANK.search(word)) and blank[1] not in typed for word in words):
        check.make_context("check", [*command, *words])  # Its flags exist, at least.
        return []
    words = [BLANK.sub(lambda m: m[0].replace(m[1], typed[m[1]]), word) for word in words]
    code, output = run(*command, *words)
    if code and not (was_refused and remedies_in(output)):
        return [f"{printed.flags} is refused: {output}"]
    is_left = printed in remedies_in(output)
    return [f"{printed.flags} does not settle: {printed.doubt}"] * is_left


def every_change(file):
    yield name_column("", "cost", column="a=b @c", file=file)
    yield name_column("", "lon", "lat", column="")
    yield Remedy("", "crs", (file,), "+proj=utm +zone=18")
    yield Remedy("", "swap_axes", (file,), "")
    yield Remedy("", "setting", ("snap",), "400")
    yield Remedy("", "setting", ("currency",), "$")
    yield Remedy("", "setting", ("speeds",), "track:5")
    yield Remedy("", "word", ("-9", 'a "b" = `c`!', "it's"), "0.25")
    yield Remedy("", "species", ("sea trout",), "")
    yield Remedy("", "outlet", value="largest")
    yield Remedy("", "mouth", value="-72.5,-42.25")
    yield Remedy("", "correction", value="move=D #1;@x@-72.600000,42.500000")
    yield Remedy("", "skip", ("barriers",), "owner=$tate & co\\")
    yield Remedy("", "join", ("more scores.csv",), " to barriers on site no=id")
    yield Remedy("", "formula", ("barriers.cost",), "(a + b) * 2")
    yield give_meaning("", "gone", file, "e@mail.to", "-1", "a:b=c", "~", "*x")
    yield give_meaning("", "dam", file)
    yield Remedy("", "accept", value=f"kind:a b@{file}")


def test_every_kind_of_change_is_tried():
    assert {each.change for each in every_change("a.csv")} | {"file"} == set(get_args(Change))


def test_every_remedy_in_the_source_names_a_setting_a_role_or_a_file_that_exists():
    files = {each.opts[0][2:].replace("-", "_") for each in check.params}
    known = {"change_setting": set(vars(Settings())), "name_column": ALL_ROLES, "add_file": files}
    named = [
        (call.func.id, argument.value)
        for path in Path(weighing.__file__).parent.rglob("*.py")
        if any(maker in (text := path.read_text("utf-8")) for maker in known)
        for call in ast.walk(ast.parse(text))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in known
        for argument in call.args[1 : None if call.func.id == "name_column" else 2]
        if isinstance(argument, ast.Constant)
    ]
    assert len(named) > 40
    assert [(maker, name) for maker, name in named if name not in known[maker]] == []


@pytest.mark.parametrize("file", ["a.csv", ODD, "-a b.gpkg::up/down=1"])
def test_a_pasted_remedy_makes_the_same_study_as_a_click(file, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("study.toml", "version = 2\n[settings]\nwords = {severe = 0.1}\nspeeds = {trunk = 70}\n")
    command = ["study.toml", "--barriers", file, "--snap", "50", "--outlet", "flow"]
    command += ["--join", "more scores.csv", "--set", "speeds=service:9", "--word", "bad=0"]
    command += ["--column", "lon=x", "--column", f"cost@{file}=old", "--crs", f"{file}=EPSG:4326"]

    def study(*more):
        return study_of(check.make_context("check", [*command, *more]).params)

    for remedy in every_change(file):
        assert study(*shlex.split(as_flags(remedy))) == remedied(study(), remedy), remedy
    settings = study("--word", "fair=0.6", "--set", "speeds=track:5").settings
    assert settings.words == {"severe": 0.1, "bad": 0, "fair": 0.6}
    assert settings.speeds == {"trunk": 70, "service": 9, "track": 5}
    assert study_from("study.toml", settings={"words": {"a": 1}}).settings.words["severe"] == 0.1


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
def test_a_real_shell_splits_a_remedy_the_same_way():
    text = as_flags(*every_change(ODD))
    split = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {text}"], text=True)
    assert split.split("\0")[:-1] == shlex.split(text)


def lines(*paths, crs="EPSG:4326"):
    return gpd.GeoDataFrame(geometry=[shapely.LineString(path) for path in paths], crs=crs)


STREAM = [(-72.0, 42.02), (-72.0, 42.0)]
POINTS = "id,lon,lat,passability,cost\nA,-72,42.01,0,5\n"
FAULTY = {
    "kinds": ("id,downstream_id,habitat,so:rt=x\nA,,1,-1\nB,A,2,a:b's $x\nC,A,4,-1\n", [], {}),
    "values": (
        'id,downstream_id,habitat,so:rt=x\nA,,1,-1\nB,A,2,"a:b=""c"" $x"\nC,A,4,-1\n',
        ["--column", "type=so:rt=x"],
        {},
    ),
    "no habitat": (TABLE.replace("habitat", "x y"), [], {"NAME": "x y"}),
    "second column": (
        "id,downstream_id,habitat,passability,cost_per_m,whole\nA,,1,0,5,50\n",
        ["--column", "cost=cost_per_m"],
        {"NAME": "whole"},
    ),
    "word": (TABLE.replace("0.5", "so = so"), [], {"SHARE": "0.3", "MEANING": "0.3"}),
    "species": (TABLE, ["--column", "habitat:sea trout=habitat"], {}),
    "axes": (POINTS.replace("-72,42.01", "42.01,-72"), ["--rivers", "r.gpkg::one line"], {}),
    "far": (POINTS + "B,-72.002,42.015,0,5\n", ["--rivers", "r.gpkg::one line", "--snap", "9"], {}),
    "no crs": (POINTS, ["--rivers", "no crs.gpkg::a b"], {"EPSG:CODE": "EPSG:32618"}),
    "outlet": (POINTS, ["--rivers", "r.gpkg::fork"], {"LON,LAT": "-72,42"}),
    "no lines": (POINTS, [], {"FILE": "r.gpkg::one line", "NAME": "id"}),
}
"""A barrier file, the other flags, and what to type in the blanks."""


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    lines(STREAM).to_file(folder / "r.gpkg", layer="one line")
    fork = lines(STREAM, [STREAM[0], (-72.02, 42.03)], [STREAM[0], (-71.98, 42.03)])
    fork.to_file(folder / "r.gpkg", layer="fork")
    bare = lines(STREAM).to_crs(32618).set_crs(None, allow_override=True)
    with pytest.warns(UserWarning, match="crs"):
        bare.to_file(folder / "no crs.gpkg", layer="a b")
    return folder


@pytest.mark.parametrize("name", FAULTY)
def test_every_remedy_for_a_file_with_an_awkward_name(name, maps, monkeypatch):
    monkeypatch.chdir(maps)
    text, flags, typed = FAULTY[name]
    Path(ODD).write_text(text)
    command = ["--barriers", ODD, *flags]
    code, output = run(*command)
    printed = list({each.flags: each for each in remedies_in(output)}.values())
    assert printed, output
    wrong = [why for each in printed for why in failures(command, each, typed, was_refused=code)]
    assert not wrong, "\n".join(wrong)


def sort_of(printed):
    """Remedies that differ only in a file, a value or a place are of one sort."""
    words = shlex.split(printed.flags)
    subjects = (re.split("[=@:]", word)[0] for word in words[1::2])
    named = ("--set", "--column", "--accept", "--correct")
    return frozenset((f, s * (f in named)) for f, s in zip(words[::2], subjects, strict=True))


@pytest.mark.skipif(not CASES.exists(), reason="no shared cases")
def test_one_remedy_of_each_sort_that_the_shared_cases_print(monkeypatch):
    known = {flag for each in check.params for flag in each.opts}
    cases = tomllib.loads((CASES / "cases.toml").read_text("utf-8"))
    studies = {name: case["solve"] for name, case in cases.items()} | REAL
    tried, wrong = set(), []
    for name in filter(lambda name: (CASES / name).exists(), studies):
        monkeypatch.chdir(CASES / name)
        groups = re.split(r" (?=--)", studies[name])
        command = [
            w for g in map(shlex.split, groups) if g[0] in known or g[0][0] != "-" for w in g
        ]
        code, output = run(*command)
        for printed in remedies_in(output):
            if sort_of(printed) not in tried:
                tried.add(sort_of(printed))
                wrong += [
                    f"{name}: {why}" for why in failures(command, printed, {}, was_refused=code)
                ]
    assert len(tried) > 25
    assert not wrong, "\n".join(wrong)


def test_the_flags_in_json_are_those_that_are_printed(write):
    command = ["--barriers", str(write(ODD, FAULTY["kinds"][0]))]
    document = json.loads(run(*command, "--json")[1])
    printed = [shlex.split(each.flags) for each in remedies_in(run(*command)[1])]
    answers = [a["flags"] for q in document["questions"] for a in q["answers"] if a["flags"]]
    assert answers
    assert [flags for flags in answers if flags not in printed] == []
    assert not FLAG.search(" ".join(question["text"] for question in document["questions"]))
