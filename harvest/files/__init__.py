"""Planners' tables in: one reader for the commands and the dashboard."""
