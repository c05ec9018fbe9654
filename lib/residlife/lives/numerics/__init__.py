"""What keeps a life's integrals, sums and roots accurate in any unit and far into the tail.

No estimator is here. The papers' formulas divide one tiny survival by another, so everything
works with H = −log S, the cumulative hazard, and with ratios. Start with `ladder` and `curves`.
"""
