"""What a sample says about the life behind it: limits, tests, and maximising a likelihood."""
