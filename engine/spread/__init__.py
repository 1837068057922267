"""Spreading through a stochastic graph: landscapes, influence and general networks (ch. 5)."""
