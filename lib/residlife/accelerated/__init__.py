"""Lives under stress: PMRL, Cox and Weibull regression with competing failure modes."""
