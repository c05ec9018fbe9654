"""What a lifetime is: a sample, a continuous or discrete distribution, or a life table."""
