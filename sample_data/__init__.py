"""A fictional watershed, and the generator that made it."""

from pathlib import Path

SAMPLE_STUDY = Path(__file__).parent / "sample" / "study.toml"
