"""A planner's unsaved work: uploaded files, edited cells and choices in forms. It is kept in the store."""
