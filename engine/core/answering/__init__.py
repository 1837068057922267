"""Answering a question about any kind of problem, from the model that its kind declares."""
