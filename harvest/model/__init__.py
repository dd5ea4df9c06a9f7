"""Scenarios, schedules, plans and the rules that bind them. No input or output."""
