"""Bytes of each kind of file to grids of cells. Nothing here knows what a table means."""
