"""Keeping Python's garbage collector from stalling the slider.

A full collection holds Python's lock while it walks every object of every library: 0.2 s or more.
"""

import gc

_THRESHOLDS = (50_000, 10, 10)


def collect_seldom() -> None:
    gc.set_threshold(*_THRESHOLDS)


def spare_what_is_loaded() -> None:
    """For once the libraries are in. What exists now is never walked again."""
    gc.freeze()
