"""What the commands, the Python interface and the dashboard all call. They hold no planning logic themselves."""
