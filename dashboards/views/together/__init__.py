"""The pages that only a team is shown."""
