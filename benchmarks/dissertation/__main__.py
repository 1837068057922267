"""Runs the dissertation's experiments, and writes docs/dissertation.md with their plots."""

import argparse
import os
import platform
import sys
import tempfile
import textwrap
from pathlib import Path

import pandas as pd
from measuring import DATA, ROOT, cpu_timed, report

from . import chapter3, chapter4, chapter5, chapter6
from .plots import drawn, plot_of

EXPERIMENTS = {
    name: steps
    for chapter in (chapter3, chapter4, chapter5, chapter6)
    for name, steps in chapter.EXPERIMENTS.items()
}
"""By name: what measures its rows, and what makes a section of them."""
KEPT = Path(tempfile.gettempdir()) / "river-explorer-benchmarks" / "dissertation"
PAGE, IMAGES = ROOT / "docs/dissertation.md", "images/dissertation"
OPENING = f"""# The dissertation's experiments

Each experiment of Xiaojian Wu's *Stochastic Network Design: Models and Scalable Algorithms* (UMass
Amherst, 2016), run on River Explorer. `python tasks.py dissertation` runs them and writes this
page, in about five minutes of processor time. It needs the public data in `../shared/data`, and
Chromium. In `benchmarks/`, `python -m dissertation --only istanbul` runs one of them again.

- Only Istanbul is the dissertation's own data. Each section says what stands in for the rest.
- A *gain* is the improvement on doing nothing. For land and roads it is taken on fresh samples,
  unless the section says otherwise.
- For land and roads, "we" is the default search: primal-dual and greedy starts, then local search.
  "Primal-dual alone" has no local search or padding, so may leave money unspent.
- Times are ratios of processor time in one run, on {os.cpu_count()} {platform.machine()} cores.
  They include HiGHS, which solves every MILP here in place of CPLEX and Gurobi. The baselines are
  compiled and share our code for valuing a plan, so are far quicker than the dissertation's.

The data is from the Stream Crossings Explorer, UMass Amherst (Deerfield); Upstream, by S. Jardine,
and WDFW (Washington); Opedal et al., 2020 (Åland); Peeta et al., 2010 (Istanbul); AequilibraE
(Coquimbo); and OpenStreetMap's contributors (Coquimbo, Liechtenstein).
"""


def measured(name, is_due):
    file, (measure, _) = KEPT / f"{name}.csv", EXPERIMENTS[name]
    if is_due or not file.exists():
        seconds, rows = cpu_timed(lambda: pd.DataFrame(measure()))
        rows.to_csv(file, index=False)
        report(name, f"{seconds:.0f} s")
    return pd.read_csv(file)


def as_markdown(name, section):
    paragraphs = {"The claim": section.claim, "Here": section.result}
    paragraphs["What differs"] = section.differs
    blocks = [f"## {section.title}"]
    for label, text in paragraphs.items():
        blocks.append(textwrap.fill(f"**{label}.** {text}", 120, break_on_hyphens=False))
    titles = "; ".join(panel.title for panel in section.panels)
    blocks.insert(3, f"![{titles}]({IMAGES}/{name}.svg)")
    if section.table is not None:
        rows = [section.table.columns, ["---"] * section.table.shape[1], *section.table.to_numpy()]
        blocks.insert(4, "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows))
    return "\n\n".join(blocks) + "\n"


def main():
    parser = argparse.ArgumentParser(prog="python -m dissertation", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="*",
        choices=EXPERIMENTS,
        default=EXPERIMENTS,
        help="run just these again, and take the others from the last run",
    )
    due = parser.parse_args().only
    if not DATA.is_dir():
        sys.exit(f"The experiments need the public data, and there is no folder {DATA}.")
    KEPT.mkdir(parents=True, exist_ok=True)
    sections = {
        name: describe(measured(name, name in due)) for name, (_, describe) in EXPERIMENTS.items()
    }
    (PAGE.parent / IMAGES).mkdir(exist_ok=True)
    pictures = drawn([plot_of(section.panels) for section in sections.values()])
    for name, svg in zip(sections, pictures, strict=True):
        (PAGE.parent / IMAGES / f"{name}.svg").write_text(svg, "utf-8")
    PAGE.write_text("\n".join([OPENING, *map(as_markdown, sections, sections.values())]), "utf-8")


main()
