"""Mark a rule for use in kernels, without loading the compiler."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """Let kernels call this function by its name. It must allocate nothing when it is given numbers.

    `transport_solver.jit` finds the mark when a kernel's module imports the function.
    """
    vars(function)["is_step"] = True
    return function
