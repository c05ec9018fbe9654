"""Fits, limits, verdicts, advice and comparisons for a user's sample."""
