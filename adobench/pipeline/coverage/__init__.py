"""Are Monte Carlo's error bars right? Many seeds of each estimator against the exact solution."""
