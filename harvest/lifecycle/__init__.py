"""A run's life: it is queued, carried out on some executor, and opened again."""
