"""Sweeps of variants, replanning and stress trials."""
