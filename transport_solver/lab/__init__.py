"""Around the solver: random problems, experiments, problems as text, and the command."""
