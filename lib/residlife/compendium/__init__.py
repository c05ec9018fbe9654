"""What the notebooks share: their figures, their verdicts on claims, and their studies."""
