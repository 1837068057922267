"""Guesses are recorded, weighed and asked about, and answers are data."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from river_explorer.engine import InputError, read_river, solve
from river_explorer.engine.io import stages
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.profile_file import profile_text
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.io.study.study_file import read_study, study_text
from river_explorer.engine.loader import Loader
from river_explorer.sample_data import SAMPLE_STUDY

DUTCH = (
    "id,downstream_id,habitat,soort,toestand\n"
    "A,,1,duiker,bestaand\nB,A,2,stuw,bestaand\nC,A,4,stuw,gesloopt\nD,C,8,val,bestaand\n"
)
MEANINGS = {
    "type": {"dam": "dam", "culvert": "crossing", "waterfall": "natural"},
    "status": {"active": "standing", "removed": "gone"},
    "passability": {"impassable": "0", "partial": "0.5", "passable": "1"},
}


def river_of(study):
    return Loader(study).read()


def answered(study, answer):
    for change in answer.changes:
        study = remedied(study, change)
    return study


def click(study, *labels):
    for label in labels:
        answers = [a for q in river_of(study).report.questions[:5] for a in q.answers]
        study = answered(study, next(each for each in answers if each.text == label))
    return study


def result(river):
    frontier = solve(river, budgets=())
    return [round(frontier.at_budget(budget).value, 9) for budget in (0, 40, 150, 1e6)]


@pytest.fixture
def dutch(write):
    return study_from(None, barriers=write("export.csv", DUTCH))


@pytest.fixture
def settled(dutch):
    return click(
        dutch,
        'It is "soort"',
        '"stuw" is a dam or weir',
        '"val" is a natural barrier',
        '"duiker" is a culvert or crossing',
        '"toestand" says whether a barrier still stands',
        '"gesloopt" is gone',
        '"bestaand" is standing',
        "Accept it as read",
    )


def test_a_table_in_another_language_is_settled_by_its_answers(settled):
    river = river_of(settled)
    assert not river.report.questions
    # Half of A's 1 km and of C's 4. Then all but the 8 km above the waterfall.
    assert result(river)[::3] == [2.5, 7]
    values = {d.value: (d.meaning, d.rows, d.basis) for d in river.report.of_kind("value")}
    assert values["stuw"] == ("dam", 2, "given")


def test_answers_survive_the_study_file_and_reach_the_next_export(settled, tmp_path, write):
    river = river_of(settled)
    assert read_study(write("study.toml", study_text(settled, tmp_path))) == settled
    profile = write("agency.toml", profile_text(settled, river.report))
    later = read_river(barriers=write("2027.csv", DUTCH + "E,B,1,stuw,gesloopt\n"), profile=profile)
    assert not later.report.questions
    assert result(later)[3] == 8
    odd = read_river(barriers=write("2028.csv", DUTCH + "E,B,1,gemaal,bestaand\n"), profile=profile)
    assert ['"gemaal" (1)' in each.text for each in odd.report.questions] == [True]


def test_each_answer_s_flags_do_what_its_changes_do(dutch, cli):
    command = ("check", "--barriers", dutch.barriers[0].path, "--json")
    printed = cli(*command).json
    stakes = [each["stake"] for each in printed["questions"]]
    assert stakes == sorted(stakes, reverse=True)
    for question, shown in zip(river_of(dutch).report.questions, printed["questions"], strict=True):
        assert any(warning.startswith(shown["text"]) for warning in printed["warnings"])
        for answer, flags in zip(question.answers, shown["answers"], strict=True):
            after = cli(*command, *flags["flags"]).json
            assert after["warnings"] == river_of(answered(dutch, answer)).report.warnings()
            assert shown["text"] not in [each["text"] for each in after["questions"]]


def test_a_stake_is_what_trying_the_alternative_finds(write):
    table = write("t.csv", "id,downstream_id,habitat\nA,,10\nB,A,100\n")
    (question,) = read_river(barriers=table, settings={"habitat_unit": "km"}).report.questions
    # Fixing A alone is said to give 10 + 50 km. If B is a dam, it gives 10.
    assert (question.amount, question.stake) == ("50 km", 0.9)


def test_a_guess_that_cannot_matter_is_not_asked(write):
    rows = "id,downstream_id,habitat,passability,cost,type\nA,,9,0,5,dam\nB,A,{},0,,gemaal\n"
    assert not read_river(barriers=write("t.csv", rows.format(5))).report.questions
    priced = write("u.csv", rows.format(5).replace(",,gemaal", ",0.1,gemaal"))
    assert "gemaal" in read_river(barriers=priced).report.warnings()[0]


def test_a_guess_that_matters_only_at_some_budgets_is_asked(write):
    rows = "id,downstream_id,habitat,passability,cost\nA,,1,0,80\nB,A,9,wenig,20\n"
    assert "wenig" in " ".join(read_river(barriers=write("t.csv", rows)).report.warnings())


def test_a_river_on_which_nothing_can_be_fixed_says_so(write):
    table = write("t.csv", "id,downstream_id,habitat,passability,cost\nA,,1,0,\n")
    assert [each.key for each in read_river(barriers=table).report.questions] == ["no_projects"]


def test_trials_do_not_open_the_files_again(dutch, monkeypatch):
    opened, read_table = [], stages.read_table
    monkeypatch.setattr(
        stages, "read_table", lambda *a, **k: opened.append(1) or read_table(*a, **k)
    )
    assert river_of(dutch).report.questions[0].amount
    assert len(opened) == 1


@pytest.mark.parametrize(
    ("meaning", "cause"),
    [
        ("soort=stuw:weir", "is not a meaning"),
        ("soort", "Write it like"),
        ("@x.csv=dam", "not one of"),
    ],
)
def test_a_bad_meaning_is_refused(dutch, meaning, cause):
    with pytest.raises(InputError, match=cause):
        read_river(barriers=dutch.barriers[0].path, meanings=meaning)


def test_a_meaning_for_no_column_is_not_passed_over(dutch):
    river = read_river(barriers=dutch.barriers[0].path, meanings="sort=stuw:dam")
    assert any('no column is "sort"' in each for each in river.report.warnings())


def test_a_barrier_that_is_kept_on_purpose_is_never_a_project(write):
    rows = "id,downstream_id,habitat,passability,cost,lamprey\nA,,1,0,5,no\nB,A,9,0,5,yes\n"
    river = read_river(barriers=write("t.csv", rows), meanings="lamprey=yes:kept")
    assert result(river)[-1] == 1
    assert 'lamprey is "yes" is kept on purpose' in " ".join(river.report.assumptions)


def test_well_described_data_gets_no_question(data):
    layer = f"{data}/mersey/mersey.gpkg::".__add__
    parts = [layer(f"{a}_{b}Park") for a in ("Dams", "Culverts") for b in ("Keji", "Outside")]
    for files in (
        {"study": SAMPLE_STUDY},
        {"barriers": data / "amazon/amazon.csv"},
        {"barriers": data / "mersey/table.csv"},
        {
            "barriers": parts,
            "rivers": layer("Linear_Waterbodies"),
            "outlet": layer("Outlflow_Sink"),
        },
    ):
        assert read_river(**files).report.warnings() == []


@settings(max_examples=8, phases=[Phase.generate])
@given(
    seed=st.integers(0, 10**6),
    renamed=st.sets(st.sampled_from([*MEANINGS, "cost"])),
    recoded=st.sets(st.sampled_from(list(MEANINGS))),
    as_numbers=st.booleans(),
)
def test_nonsense_changes_nothing_or_is_asked_and_answering_restores_it(
    seed, renamed, recoded, as_numbers
):
    rng, count = np.random.default_rng(seed), 12
    frame = pd.DataFrame(
        {
            "id": [f"b{n}" for n in range(count)],
            "downstream_id": ["", *(f"b{rng.integers(n)}" for n in range(1, count))],
            "habitat": rng.integers(5, 10, count),
            "cost": rng.integers(2, 9, count) * 10,
            **{role: rng.permutation((list(own) * 6)[:count]) for role, own in MEANINGS.items()},
        }
    )
    names = {role: "".join(rng.choice(list("qwzkvj"), 7)) for role in sorted(renamed)}
    truth, nonsense = {}, frame.copy()
    for role, own in MEANINGS.items():
        codes = rng.permutation(np.arange(2, 9))
        new = {
            word: word if role not in recoded else f"{'' if as_numbers else 'zq'}{code}"
            for word, code in zip(own, codes, strict=False)
        }
        nonsense[role] = frame[role].map(new)
        truth[names.get(role, role)] = {new[word]: meaning for word, meaning in own.items()}

    def is_true(change):
        if change.change == "column":
            return names.get(change.names[0]) == change.value
        known = truth.get(change.column, {})
        return change.change == "meaning" and all(
            known.get(n) == change.value for n in change.names
        )

    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(plain := Path(folder, "a.csv"), index=False)
        nonsense.rename(columns=names).to_csv(odd := Path(folder, "b.csv"), index=False)
        right, study = result(read_river(barriers=plain)), study_from(None, barriers=odd)
        for _ in range(20):
            if result(river := river_of(study)) == right:
                return
            answers = [a for each in river.report.questions[:5] for a in each.answers]
            true = [answer for answer in answers if is_true(answer.changes[0])]
            assert true, river.report.warnings()
            study = answered(study, true[0])
        pytest.fail("The answers never restored the result.")


def test_a_constant_column_is_no_likelier_a_passability_than_a_column_of_codes(write):
    rows = "".join(f"B{n},,{n + 1},{('menfez', 'bent')[n % 2]},1,{n % 3 + 1}\n" for n in range(12))
    table = write("b.csv", f"id,downstream_id,habitat,tur,surum,gecis\n{rows}")
    for question in read_river(barriers=table).report.questions:
        assert "gecis" in question.text or "surum" not in question.text
