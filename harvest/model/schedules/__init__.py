"""Work on a whole schedule: check it, hold its locks, repair it, and compare it with an earlier one."""
