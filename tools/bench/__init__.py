"""Measures hebbsim's speed and memory. Rivals take turns within one run, so compare only their ratios."""
