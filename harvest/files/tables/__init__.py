"""Turn mapped sheets into rows of values. `scenario.py` has the steps."""
