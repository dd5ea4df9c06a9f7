"""The formats of a GIS, as sheets whose rows have shapes."""
