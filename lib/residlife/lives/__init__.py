"""What a lifetime is: a sample, a continuous or discrete distribution, or a life table.

The papers' definitions are in `empirical`, `continuous`, `discrete` and `grouped`.
"""
