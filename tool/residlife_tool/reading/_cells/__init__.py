"""The first stage: from bytes to a grid of cells, and from that to a table of columns."""
