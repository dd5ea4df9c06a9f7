"""The lower bound by Lagrangian relaxation, whose prices also guide the local search."""
