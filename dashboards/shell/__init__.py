"""What every page stands on: the state of a browser tab (`visit.py`), its address, and the shared widgets."""
