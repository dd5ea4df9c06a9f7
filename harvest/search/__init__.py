"""The hybrid genetic search. Start at `solve.py`; docs/method.md explains it in the same words."""
