"""Rivers as forests of regions, and the solvers that work on them (ch. 3 and 4)."""
