"""Work out what is what in a planner's sheets. `scenario.py` has the order of the tables, and `table.py` the steps."""
