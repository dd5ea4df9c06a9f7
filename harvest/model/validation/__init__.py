"""The errors that make a scenario unusable (`checks.py`), and the warnings that a plan will be poor (`advice.py`)."""
