"""Take logs and counts in as facts, in the place of what was taken to have gone as planned."""
