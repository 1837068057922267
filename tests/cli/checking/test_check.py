"""The reading in a terminal: shown, asked about, kept, and insisted on."""

import json
import re
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from river_explorer import engine
from river_explorer.cli import commands, main
from river_explorer.cli.checking.interview import Interview
from river_explorer.engine.io import stages
from river_explorer.engine.io.study.study_file import read_study

DUTCH = (
    "id,downstream_id,habitat,passability,cost,soort,lon,lat\n"
    "A,,1,0.5,1,duiker,5,52\nB,A,2,,2,stuw,5,52.1\nC,A,4,,3,stuw,5.1,52\nD,C,8,,4,val,5.2,52\n"
)
FILES = ("--barriers", "data/export.csv", "--column", "type=soort")
MEANINGS = ["soort=stuw:dam", "soort=duiker:crossing", "soort=val:natural"]


@pytest.fixture(autouse=True)
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/export.csv").write_text(DUTCH)


def settled(**more):
    given = {"barriers": "data/export.csv", "columns": {"type": "soort"}, "meanings": MEANINGS}
    keys = [each.key for each in engine.read_river(**given).report.questions]
    return engine.read_river(**given, accept=keys, **more)


def converse(monkeypatch, capsys, flags, *replies):
    """A reply is typed as it is, or as the number of the latest answer that starts with it."""
    replies, shown = list(replies), []

    def prompt(_interview, _text):
        shown.append(capsys.readouterr().out)
        if not replies:
            raise EOFError
        if (reply := replies.pop(0)) is KeyboardInterrupt:
            raise reply
        numbers = re.findall(rf"(?m)^ +(\d+)\) {re.escape(reply)}", shown[-1]) if reply[1:] else []
        return numbers[-1] if numbers else reply

    monkeypatch.setattr(Interview, "_prompt", prompt)
    commands.check.invoke(commands.check.make_context("check", [*flags, "--interactive"]))
    return "".join(shown) + capsys.readouterr().out


def meanings_in(path):
    return {each.value: each.meaning for each in read_study(Path(path)).meanings}


def test_check_shows_files_columns_values_and_questions(cli):
    shown = cli("check", *FILES, "--meaning", "soort=stuw:dam").stdout
    assert "export.csv: barriers, 4 rows" in shown
    assert re.search(r"soort +type +you said", shown)
    assert re.search(r"stuw +2 +a dam or weir +you said", shown)
    assert re.search(
        r'\d\) "val" is a natural barrier\n +--meaning soort@export.csv=val:nat', shown
    )


def test_other_commands_name_the_questions_without_their_flags(cli):
    result = cli("solve", *FILES, "--budget", 5, "--json")
    assert "What is meant by" in result.stderr
    assert "--meaning" not in result.stderr
    assert "--meaning" in " ".join(result.json["warnings"])
    assert result.json["questions"] == cli("check", *FILES, "--json").json["questions"] != []


def test_a_table_of_values_is_answered_and_written_with_paths_that_work(monkeypatch, capsys):
    Path("kept").mkdir()
    opened, read_table = [], stages.read_table
    monkeypatch.setattr(
        stages, "read_table", lambda *a, **k: opened.append(1) or read_table(*a, **k)
    )
    flags = [*FILES, "--no-cache", "--out", "kept/mine.toml"]
    said = converse(monkeypatch, capsys, flags, "Go through", "1", "9", "crossing", "3")
    assert len(opened) == 1
    assert "mine.toml" in said
    monkeypatch.chdir("kept")
    assert meanings_in("mine.toml") == {"stuw": "dam", "duiker": "crossing", "val": "natural"}
    assert not [q for q in engine.read_river("mine.toml").report.questions if "soort" in q.key]


def test_ctrl_c_loses_no_answer_and_no_other_file(monkeypatch, capsys):
    Path("study.toml").write_text("# Someone else's")
    replies = ('"stuw" is a natural', "u", '"stuw" is a dam', KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        converse(monkeypatch, capsys, FILES, *replies)
    assert "study-2.toml" in capsys.readouterr().out
    assert Path("study.toml").read_text() == "# Someone else's"
    assert meanings_in("study-2.toml") == {"stuw": "dam"}


def test_a_study_file_is_brought_up_to_date_and_its_old_text_is_kept(cli):
    cli("check", *FILES, "--out", "study.toml")
    before = Path("study.toml").read_text()
    result = CliRunner().invoke(main, ["check", "study.toml", "--interactive"], input="x\n1\n")
    assert (result.exit_code, Path("study.toml.bak").read_text()) == (0, before)
    assert "study.toml.bak" in result.stdout
    assert Path("study.toml").read_text() != before


def test_a_refusal_is_asked_about_too(cli, monkeypatch, capsys):
    Path("t.csv").write_text("id,downstream_id,x y,passability,cost\nA,,3,0,1\n")
    refused = cli("check", "--barriers", "t.csv", "--json", code=2)
    (question,) = json.loads(refused.stdout)["questions"]
    assert "no column gives the habitat" in question["text"]
    assert "no column gives the habitat" in refused.stderr
    replies = ("Name it", "slip", "u", "Name it", "x y")
    converse(monkeypatch, capsys, ["--barriers", "t.csv"], *replies)
    assert engine.read_river("study.toml").report.habitat_in == 3


def test_every_command_that_reads_a_study_can_be_strict(cli):
    more = {"solve": "--budget 5 --out p.csv", "evaluate": "--plan l.csv", "why": "--barrier A"}
    more |= {"phases": "--budget 1,2", "compare": "--plan l.csv --plan l.csv"}
    more |= {"share": "--out p.zip", "check": "--out p.csv --save-profile p.toml"}
    more |= {"trade-off": "--also cost", "serve": "--no-browser --port 0"}
    Path("l.csv").write_text("id\nA\n")
    for name in main.commands.keys() - {"sample", "optipass"}:
        budget = ["--budget", 5] * (name in ("why", "redraw", "survey", "trade-off"))
        result = cli(name, *FILES, "--strict", *more.get(name, "").split(), *budget, code=3)
        assert "What is meant by" in result.output, name
    assert not list(Path().glob("p.*"))


def test_a_study_file_can_be_strict(cli):
    cli("check", *FILES, "--out", "s.toml")
    Path("s.toml").write_text("strict = true\n" + Path("s.toml").read_text())
    assert json.loads(cli("solve", "s.toml", "--budget", 5, "--json", code=3).stdout)["questions"]
    cli("solve", "s.toml", "--budget", 5, "--no-strict")
    with pytest.raises(engine.InputError, match="What is meant by"):
        engine.read_river("s.toml")
    assert engine.read_river("s.toml", strict=False).report.questions
    assert not settled(strict=True).report.questions


def test_a_key_that_no_question_has_is_named(cli):
    assert '"kind:soort@export.csv" meant' in cli("check", *FILES, "--accept", "kind:soort").stderr
    assert not cli("check", *FILES, "--accept", "kind:soort@export.csv").stderr


def test_a_profile_answers_for_the_next_export(cli):
    engine.save_profile(settled(), "library.toml")
    cli("check", "--profile", "library.toml", *FILES[:2], "--save-profile", "terminal.toml")
    Path("next year.csv").write_text(DUTCH + "E,D,1,,2,stuw,5.3,52\n")
    for profile in ("library.toml", "terminal.toml"):
        cli("check", "--barriers", "next year.csv", "--profile", profile, "--strict")
    cli("check", *FILES, "--save-profile", "data/export.csv", code=2)


def test_nothing_that_is_sent_on_shows_a_flag(cli):
    Path("many.csv").write_text(
        "id,downstream_id,habitat,soort,toestand,prijs,lon,lat\nA,,1,duiker,er,1200,5,52\n"
        "B,A,2,stuw,er,3400,5,52.1\nC,A,4,stuw,weg,900,5.1,52\nD,C,8,val,er,15000,5.2,52\n"
    )
    study = ("--barriers", "many.csv", "--column", "type=soort", "--budget", 100)
    questions = cli("solve", *study, "--out", "b.html", "--sheets", "s.html", "--json").json
    assert len(questions["questions"]) > 1
    cli("share", *study, "--out", "o.html", "--with-notes", "--plans", 5)
    for name in ("p.csv", "p.geojson", "p.xlsx"):
        cli("solve", *study, "--out", name)
    names = ("b.html", "s.html", "o.html", "p.csv", "p.geojson")
    texts = {name: Path(name).read_text("utf-8") for name in names}
    texts["p.xlsx"] = str(list(openpyxl.load_workbook("p.xlsx")["About"].values))
    flags = [flag for each in commands.solve.params for flag in each.opts if flag[0] == "-"]
    for name, text in texts.items():
        assert not re.findall(rf"(?:{'|'.join(flags)}) ", text), name
        assert ("open question" if name == "s.html" else "What is meant by") in text, name
    assert "for this reading" in texts["b.html"]
    assert "for this reading" in texts["p.xlsx"]


def test_a_proof_holds_for_this_reading_only_while_a_question_is_open(cli):
    assert "the best possible, for this reading" in cli("solve", *FILES, "--budget", 5).stdout
    engine.save_profile(settled(), "p.toml")
    shown = cli("solve", *FILES, "--budget", 5, "--profile", "p.toml").stdout
    assert "proven the best possible\n" in shown
