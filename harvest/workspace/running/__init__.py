"""Carry out queued runs, in this process or in one of their own. Start at `carrying_out.py`."""
