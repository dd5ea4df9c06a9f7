"""Plots, the wall chart and the map."""
