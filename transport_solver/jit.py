"""Decorators for compiled kernels: cached on disk, free of the GIL, and rebuilt when a callee changes."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Array = np.ndarray[Any, Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels. An unsigned index spares numba its test for a negative one; to a type checker all are ints.
i64, u64, u32 = (cast(Callable[[Any], int], kind) for kind in (np.int64, np.uint64, np.uint32))


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module with every module of its package that it takes a function or class from."""
    package = module_name.partition(".")[0]
    seen, pending = set(), [module_name]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen.add(name)
            homes = (str(getattr(value, "__module__", "")) for value in vars(sys.modules[name]).values())
            pending.extend(home for home in homes if home.partition(".")[0] == package)
    sources = (Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(seen))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


def _compile(function: Function, **options: Any) -> Function:
    # numba names a cache file after the function and watches only that function's own file.
    function.__qualname__ += "_" + _source_digest(function.__module__)
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, numba.njit(function, **options))


def kernel(function: Function) -> Function:
    """A kernel that may allocate and return arrays."""
    return _compile(function, _nrt=True)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so skips the reference counting that slows inner loops."""
    return _compile(function, _nrt=False)


def _part(function: Function, **options: Any) -> Function:
    options.update(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, numba.njit(function, _nrt=False, forceinline=True, **options))


def step(function: Function) -> Function:
    """A part of a kernel: allocates nothing, is never called from Python, and is inlined into its caller."""
    return _part(function)


def smooth_step(function: Function) -> Function:
    """A step that meets no NaN, so that its `min` and `max` need no branches."""
    return _part(function, fastmath={"nnan", "nsz"})
