"""What a sample says about the life behind it: intervals, tests, fits and verdicts."""
