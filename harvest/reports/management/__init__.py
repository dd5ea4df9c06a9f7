"""What a manager asks of a plan: its months, its targets, and what it hands on."""
