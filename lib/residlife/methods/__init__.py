"""What one asks of a life: burn-in, monotone estimates, ageing, intervals and fits."""
