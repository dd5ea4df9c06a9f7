"""A planner's unsaved work. It is kept in the database, so that a reload or a restart does not lose it."""
