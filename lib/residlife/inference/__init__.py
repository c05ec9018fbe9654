"""What a sample says about the life behind it: intervals, tests and maximum likelihood."""
