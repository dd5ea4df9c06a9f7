"""The hybrid genetic search and its lower bound."""
