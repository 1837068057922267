"""From a lock to new figures on the page, in a large river, beside release 0.2.0."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from measuring import heading, release_in, report, synthetic_study
from playwright.sync_api import sync_playwright

# isort: split
from browsing import Tab, expect, launch

BARRIERS, LOCKS, PATIENCE_MS = 88_000, 5, 600_000
LOCK = """async (barrier) => {
  const { commands } = await import('/assets/state/commands.js');
  const text = () => document.querySelector('#in-force, #question').textContent;
  const [before, started] = [text(), performance.now()];
  commands.lockOut({ barrier });
  while (text() === before) await new Promise((done) => setTimeout(done, 2));
  const figures = performance.now() - started;
  while (document.querySelector('#busy.busy, #improving.busy')) {
    await new Promise((done) => setTimeout(done, 2));
  }
  return [figures, performance.now() - started];
}"""


@contextmanager
def served(source=None):
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    words = ["serve", synthetic_study(BARRIERS), "--no-browser", "--port", "0"]
    command = [sys.executable, "-P", "-m", "river_explorer.cli", *words]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield next(word for line in server.stdout for word in line.split() if "://" in word)
        finally:
            server.terminate()


def lock(tab):
    times = tab.page.evaluate(LOCK, tab.table_rows()[3]["id"])
    tab.settle()
    return times


heading(f"A lock at {BARRIERS:,} barriers, the median of {LOCKS}: time, and ÷ release 0.2.0's")
expect.set_options(timeout=PATIENCE_MS)
with (
    tempfile.TemporaryDirectory() as folder,
    sync_playwright() as playwright,
    served() as ours,
    served(release_in(Path(folder), "0.2.0")) as released,
):
    context = launch(playwright).new_context()
    context.set_default_timeout(PATIENCE_MS)
    tabs = [Tab(context, address) for address in (ours, released)]
    turns = [[lock(tab) for tab in tabs] for _ in range(LOCKS)]
    now, before = np.median(turns, axis=0)
    for name, ms, old in zip(("new figures", "the finished plan"), now, before, strict=True):
        report(f"to {name}", f"{ms:,.0f} ms, {ms / old:.2f}×")
