"""How import time grows with the size of the river."""

from measuring import heading, report, synthetic_study, timed

from river_explorer.engine import read_river

heading("Importing synthetic lines and barriers")
read_river(synthetic_study(200))  # Load the kernels first.
per_line = []
for barriers in (22_000, 88_000):
    seconds, river = timed(read_river, synthetic_study(barriers))
    lines = len(river.streams.lines) - barriers
    per_line.append(seconds / lines)
    report(f"{lines:,} lines, {barriers:,} barriers", f"{seconds:.1f} s")
report("time per line, larger ÷ smaller", f"{per_line[1] / per_line[0]:.2f}×")
