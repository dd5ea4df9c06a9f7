"""Synthetic example scenarios."""
