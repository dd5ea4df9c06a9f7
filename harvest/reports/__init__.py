"""Stored runs as tables: the one source for the terminal, the workbook and the dashboard."""
