"""The kernels of the simplex: its tree, pricing, bands and starts. `solving.py` puts them in order."""
