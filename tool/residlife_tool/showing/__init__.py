"""From a table of lifetimes to a sample, and from a sample or a fit to a table or a plot."""
