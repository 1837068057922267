"""The experiments of the dissertation, run again. `python -m dissertation` writes their page."""
