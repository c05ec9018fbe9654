"""What the notebooks share: paths, style, saved figures and tables, claims, and running."""
