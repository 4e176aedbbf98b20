"""Measures hebbsim's speed and memory. Rivals take turns within one run, so compare only their ratios."""

from bench.figures import spread
from bench.harness import Bench, capture

__all__ = ["Bench", "capture", "spread"]
