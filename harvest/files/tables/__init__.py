"""A sheet to rows of values: its header, what each column is, which rows are data, and the units."""
