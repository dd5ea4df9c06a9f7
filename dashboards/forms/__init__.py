"""The parts of pages in which a planner types, uploads or chooses."""
