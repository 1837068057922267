"""Runs, tests and checks River Explorer from this folder, in an environment that it creates.

    python tasks.py run [ARGUMENTS]      the dashboard, or any command of river-explorer
    python tasks.py test [ARGUMENTS]     the tests; arguments go to pytest
    python tasks.py quick [ARGUMENTS]    those that need no browser, no real data and little time
    python tasks.py lowest [ARGUMENTS]   the tests, on the lowest stated version of each dependency
    python tasks.py install              only the environment, which the others make as needed
    python tasks.py lint                 ruff, mypy and the layers of imports
    python tasks.py scripts              ESLint and tsc on the page's scripts; needs Node.js
    python tasks.py reference            writes docs/reference.md from the docstrings
    python tasks.py pictures             makes the manual's pictures
    python tasks.py benchmarks           every script under benchmarks/
    python tasks.py dissertation         reruns its experiments, and writes docs/dissertation.md

The others need only Python, on any system.
"""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
IS_WINDOWS = os.name == "nt"
OLDEST_PYTHON = (3, 11)


def call(*command: str | Path, folder: Path | None = None) -> None:
    """Runs a program to its end, and exits with its status if that is a failure."""
    with subprocess.Popen([str(word) for word in command], cwd=folder) as process:
        # Ctrl-C reaches the program too, which needs time to clean up after itself.
        on_interrupt = signal.signal(signal.SIGINT, lambda *_: None)
        on_terminate = signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        status = process.wait()
        signal.signal(signal.SIGINT, on_interrupt)
        signal.signal(signal.SIGTERM, on_terminate)
    if status:
        sys.exit(status if status > 0 else 128 - status)


def program(environment: Path, name: str) -> Path:
    return environment / "Scripts" / f"{name}.exe" if IS_WINDOWS else environment / "bin" / name


def pyproject() -> dict[str, Any]:
    # Imported late, so that a Python without it gets as far as being told that it is too old.
    import tomllib

    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def floors() -> list[str]:
    """Each direct dependency, pinned to the lowest version that pyproject.toml allows."""
    project = pyproject()["project"]
    stated = [*project["dependencies"], *project["optional-dependencies"]["dev"]]
    return [re.sub(r">=([^,;]+)[^;]*", r"==\1", requirement) for requirement in stated]


def installed(environment: Path, pins: Sequence[str] = ()) -> Path:
    """The environment's Python, after installing if pyproject.toml changed or the folder moved."""
    python, stamp = program(environment, "python"), environment / "installed"
    wanted = os.fsencode(ROOT) + b"\n" + (ROOT / "pyproject.toml").read_bytes()
    found = stamp.read_bytes() if stamp.exists() else None
    if python.exists() and found == wanted:
        return python
    print(f"Installing into {environment}. The first time takes a few minutes.", file=sys.stderr)
    # An environment's programs hold its path, so one that has moved is made afresh.
    has_moved = found and found.partition(b"\n")[0] != os.fsencode(ROOT)
    if has_moved or not python.exists() or not program(environment, "pip").exists():
        call(sys.executable, "-m", "venv", "--clear", environment)
    stamp.unlink(missing_ok=True)
    pip = ("-m", "pip", "install", "--quiet", "--no-compile", "--editable", ".[dev]")
    call(python, *pip, *pins, folder=ROOT)
    stamp.write_bytes(wanted)
    return python


def keep_bytecode() -> None:
    """Some machines forbid it, and then each of many processes compiles every library afresh."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def install() -> None:
    installed(ROOT / ".venv")


def run(*arguments: str) -> None:
    installed(ROOT / ".venv")
    call(program(ROOT / ".venv", "river-explorer"), *arguments)


def test(*arguments: str) -> None:
    run_tests(installed(ROOT / ".venv"), arguments)


def quick(*arguments: str) -> None:
    test("-m", "not (browser or real_data or slow)", *arguments)


def lowest(*arguments: str) -> None:
    environment = ROOT / "build" / "lowest"
    run_tests(installed(environment, floors()), arguments)


def run_tests(python: Path, arguments: Sequence[str]) -> None:
    keep_bytecode()
    # The cores are taken already, and OpenBLAS's idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for preparation in ("browsing.py", "compiling.py"):
        call(python, ROOT / "tests" / preparation)
    # Three processes fill two cores, since browser tests often wait.
    # -P keeps this folder off the import path, where `engine` would be found under a second name.
    pytest = (python, "-P", "-m", "pytest", "--numprocesses", "3", "--dist", "worksteal")
    call(*pytest, *arguments, folder=ROOT)


def lint() -> None:
    python = installed(ROOT / ".venv")
    # The checkers need the folders under their installed names. Windows seldom allows a link.
    with tempfile.TemporaryDirectory() as name:
        copy, targets = Path(name), ["-m", "tasks"]
        for file in ("tasks.py", "pyproject.toml"):
            shutil.copy2(ROOT / file, copy)
        for package, source in pyproject()["tool"]["setuptools"]["package-dir"].items():
            unneeded = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / source, copy.joinpath(*package.split(".")), ignore=unneeded)
            targets += ["-p", package]
        layers = "from importlinter.cli import lint_imports_command as check; check()"
        call(python, "-c", layers, folder=copy)
        call(python, "-m", "ruff", "check", ".", folder=ROOT)
        call(python, "-m", "ruff", "format", "--check", ".", folder=ROOT)
        call(python, "-m", "mypy", "--cache-dir", ROOT / ".mypy_cache", *targets, folder=copy)


def scripts() -> None:
    npm = shutil.which("npm") or sys.exit("Checking the page's scripts needs Node.js and npm.")
    call(npm, "install", "--no-package-lock", "--no-audit", "--no-fund", folder=ROOT)
    call(npm, "run", "check", folder=ROOT)


def reference() -> None:
    call(installed(ROOT / ".venv"), ROOT / "docs" / "make_reference.py")


def pictures() -> None:
    call(installed(ROOT / ".venv"), ROOT / "docs" / "make_pictures.py")


def benchmarks() -> None:
    keep_bytecode()
    python = installed(ROOT / ".venv")
    for script in sorted((ROOT / "benchmarks").glob("bench_*.py")):
        call(python, script, folder=ROOT)


def dissertation() -> None:
    keep_bytecode()
    call(installed(ROOT / ".venv"), "-m", "dissertation", folder=ROOT / "benchmarks")


def main(words: Sequence[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        oldest, this = ".".join(map(str, OLDEST_PYTHON)), sys.version.split()[0]
        sys.exit(f"River Explorer needs Python {oldest} or later, and this is {this}.")
    with_arguments = {"run": run, "test": test, "quick": quick, "lowest": lowest}
    plain = (install, lint, scripts, reference, pictures, benchmarks, dissertation)
    without = {task.__name__: task for task in plain}
    if words and words[0] in with_arguments:
        with_arguments[words[0]](*words[1:])
    elif len(words) == 1 and words[0] in without:
        without[words[0]]()
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
