"""Replanning: the planner's scenario, the facts and the promises give the scenario to search. See replanning.py."""
