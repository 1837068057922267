"""Standing in for OptiPass's own command line."""

import re
from pathlib import Path

from ..engine import InputError, solve
from ..engine.io.formats import read_table
from ..engine.io.optipass import layout_of, output_text
from ..engine.io.reader import import_river
from ..engine.io.settings import Settings
from ..engine.io.study import Source, Study
from ..engine.io.table import Reading
from ..engine.io.values import read_ids
from ..engine.io.writing import whole_file
from ..engine.river.network import with_weights
from ..engine.wording import parse_amount
from . import printing
from .study_flags import Flags, budget_texts, numbers_in


def run(flags: Flags) -> None:
    file: Path = flags["file"]
    if flags["out"].resolve() == file.resolve():
        raise InputError(f"{file} is the input file. Choose another name for -o.")
    # "-w 3 1" and "-w 3, 1" reach us as one weight and some loose words.
    if flags["more_weights"] and not flags["weights"]:
        raise InputError(f'"{flags["more_weights"][0]}" follows no flag.')
    weights = numbers_in(" ".join([flags["weights"] or "", *flags["more_weights"]]), "-w")
    budgets = budget_texts((re.sub(r"\s+", "", flags["budget"]),))
    source, reading = Source(file), Reading()
    table = read_table(source, reading, any_ending=True)
    layout = layout_of(table, [f"target{n + 1}" for n in range(flags["targets"] or 0)])
    study = Study((source,), settings=Settings(optipass_downstream=flags["downstream"]))
    with printing.progress_shown() as progress:
        river = import_river(study, progress, optipass=table)
        river = with_weights(river, weights) if weights else river
        frontier = solve(river, exact=True, progress=progress)
        plans = [frontier.at_budget(parse_amount(text, frontier.total_cost)) for text in budgets]
    printing.print_remarks(river)
    ids = read_ids(table, layout.roles["id"], reading)
    with whole_file(flags["out"]) as draft:
        draft.write_bytes(output_text(plans, list(ids)).encode())
