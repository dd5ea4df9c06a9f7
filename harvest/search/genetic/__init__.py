"""The genetic algorithm. Its loop is in `evolution.py`."""
