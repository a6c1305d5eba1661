"""The workflow's target `calibration`: how often the verdict raises a false alarm, and what it catches."""
