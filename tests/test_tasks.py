"""The README's commands, with the programs that they start recorded instead of run."""

import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PLACES = {"windows": "Scripts/{}.exe", "posix": "bin/{}"}


def loaded():
    spec = importlib.util.spec_from_file_location("tasks", ROOT / "tasks.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(params=PLACES)
def tasks(request, tmp_path, monkeypatch):
    """The script in a fresh clone, on a system without links. `.calls` holds what it started."""
    tasks, place = loaded(), PLACES[request.param]
    tasks.IS_WINDOWS, tasks.ROOT = request.param == "windows", tmp_path / "Wairākei & co"
    tasks.ROOT.mkdir()
    for name in ("pyproject.toml", "tasks.py"):
        shutil.copy(ROOT / name, tasks.ROOT)
    for folder in tasks.pyproject()["tool"]["setuptools"]["package-dir"].values():
        (tasks.ROOT / folder).mkdir(parents=True)
        (tasks.ROOT / folder / "__init__.py").touch()
    tasks.calls, tasks.failing = [], None

    def call(program, *words, folder=None):
        assert Path(program).is_file()
        tasks.calls.append(" ".join([Path(program).stem, *map(str, words)]))
        if tasks.failing in words:
            sys.exit(1)
        if "venv" in words:
            for name in ("python", "pip", "river-explorer"):
                (words[-1] / place.format(name)).parent.mkdir(parents=True, exist_ok=True)
                (words[-1] / place.format(name)).touch()
        if "mypy" in words:
            assert (folder / "river_explorer/engine/__init__.py").is_file()

    tasks.call = call
    monkeypatch.delattr("os.symlink")
    return tasks


def count(tasks, words):
    return sum(words in call for call in tasks.calls)


def test_the_readme_s_commands_work_in_a_fresh_clone(tasks):
    commands = re.findall(r"^python tasks\.py (\w+)", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert commands == ["run", "test", "quick"]
    for command in commands:
        tasks.main([command])
    assert (count(tasks, "-m venv"), count(tasks, "pip install")) == (1, 1)
    assert tasks.calls[2] == "river-explorer"
    whole, quick = (call for call in tasks.calls if "-m pytest" in call)
    assert quick == f"{whole} -m not (browser or real_data or slow)"


def test_arguments_are_passed_on(tasks):
    tasks.main(["run", "solve", "--help"])
    assert tasks.calls[-1] == "river-explorer solve --help"
    tasks.main(["test", "-k", "locks"])
    assert tasks.calls[-1].endswith("-k locks")


def test_it_installs_again_after_a_failure_a_change_or_a_move(tasks):
    tasks.failing = "install"
    with pytest.raises(SystemExit):
        tasks.main(["run"])
    tasks.failing = None
    tasks.main(["run"])
    with (tasks.ROOT / "pyproject.toml").open("a") as file:
        file.write("# changed\n")
    tasks.main(["run"])
    assert (count(tasks, "-m venv"), count(tasks, "pip install")) == (1, 3)
    tasks.ROOT = tasks.ROOT.rename(tasks.ROOT.with_name("moved"))
    tasks.main(["run"])
    assert (count(tasks, "-m venv"), count(tasks, "pip install")) == (2, 4)


def test_the_lint_needs_no_link(tasks):
    tasks.main(["lint"])
    assert [call.split()[2] for call in tasks.calls[-3:]] == ["ruff", "ruff", "mypy"]


def test_the_lowest_run_pins_every_dependency_in_its_own_environment(tasks):
    tasks.main(["lowest"])
    pins = tasks.calls[1].partition(".[dev] ")[2].split()
    assert len(pins) > len(tasks.pyproject()["project"]["dependencies"])
    assert [pin for pin in pins if not re.fullmatch(r"[\w-]+==[\d.]+", pin)] == []
    assert not (tasks.ROOT / ".venv").exists()


def test_a_program_s_failure_is_the_script_s():
    with pytest.raises(SystemExit, match="3"):
        loaded().call(sys.executable, "-c", "raise SystemExit(3)")


def test_an_unknown_task_lists_the_tasks():
    done = subprocess.run([sys.executable, ROOT / "tasks.py"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "python tasks.py run" in done.stderr


def test_nothing_says_to_install_this_package_by_name():
    """It is not published, so the name would fail, or fetch somebody else's code."""
    by_name = re.compile(r"\b(install|add|uvx|pipx run)\s+(-\S+\s+)*\W?river[-_]explorer", re.I)
    assert by_name.search("pip install -U 'river-explorer[cluster]'")
    folders = ["docs", *loaded().pyproject()["tool"]["setuptools"]["package-dir"].values()]
    files = [ROOT / "README.md", *(path for name in folders for path in (ROOT / name).rglob("*"))]
    texts = {
        path: path.read_text("utf-8") for path in files if path.suffix in (".md", ".py", ".js")
    }
    assert [path.name for path, text in texts.items() if by_name.search(text)] == []
