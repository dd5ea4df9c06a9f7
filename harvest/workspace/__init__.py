"""A database of runs and all that can be done with it. The API, the commands and the dashboard start at `Workspace`."""
