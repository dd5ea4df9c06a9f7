"""Say which heading gives which column, and in which unit."""
