"""Lives under stress, with competing failure modes (paper 4).

The models are in `pmrl`, `cox` and `aft`. The other files are what they share.
"""
