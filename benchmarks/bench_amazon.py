"""An outside check: the Amazon's exact frontier, beside the one from its authors' own program."""

import numpy as np
from measuring import DATA, cpu_timed, heading, report

from river_explorer.engine import read_river, solve

import amazon  # isort: skip

if DATA.is_dir():
    heading("The Amazon: 509 dams, free-flowing river against megawatts forgone")
    river = read_river(barriers=DATA / "amazon/amazon.csv")
    solve(river).curve()  # Load the kernels first.
    exact_seconds, exact = cpu_timed(lambda: solve(river, exact=True).curve())
    theirs, least, most = amazon.beside_published(exact, DATA)
    apart = np.maximum(least - theirs, theirs - most).clip(0)
    report("the exact curve", f"{len(exact):,} points, {exact_seconds:.2f} s")
    report("their points that lie on it", f"{(apart <= amazon.ROUNDING).sum()} of {len(theirs)}")
    report("  the furthest off, as a share of its habitat", f"{(apart / theirs).max():.1e}")
    seconds, usual = cpu_timed(lambda: solve(river).curve())
    today = exact["value"][0]
    gain = amazon.value_at(usual, exact["budget"][1:]) - today
    report("the default curve", f"{len(usual):,} points, {seconds / exact_seconds:.2f}× the time")
    report(
        "  its least share of the exact gain", f"{(gain / (exact['value'][1:] - today)).min():.3%}"
    )
