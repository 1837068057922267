"""The one language of formulas and conditions: its parser and its evaluator."""
