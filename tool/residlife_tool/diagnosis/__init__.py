"""Fits, intervals, verdicts, advice and comparisons for a user's sample."""
