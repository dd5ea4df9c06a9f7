"""An exact simplex for sparse transport problems. The names in `__all__` are the public interface."""

from transport_solver.arcs import Bands
from transport_solver.assignment import assign
from transport_solver.lab.generator import generate
from transport_solver.solution import Basis, Bottleneck, Solution
from transport_solver.solving import solve

__all__ = ["Bands", "Basis", "Bottleneck", "Solution", "assign", "generate", "solve"]
