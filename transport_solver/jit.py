"""Decorators for compiled kernels: cached on disk, free of the GIL, and rebuilt when a callee changes.

A kernel that Python calls returns only numbers, and fills the arrays that it is given. numba runs Python code to build
any other result, and crashes if Ctrl-C lands in it.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config
from numba.extending import register_jitable
from numba.misc.appdirs import AppDirs

from transport_solver import inlining
from transport_solver.inlining import STEP_COMPILER

Array = np.ndarray[Any, Any]
Function = TypeVar("Function", bound=Callable[..., Any])
_PART = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# Casts inside kernels. An unsigned index spares numba its test for a negative one; to a type checker all are ints.
i64, u64, u32 = (cast(Callable[[Any], int], kind) for kind in (np.int64, np.uint64, np.uint32))


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module with every module of its package that it takes a function or class from.

    `inlining` counts for all, since it sets how kernels pass their arguments to each other.
    """
    package = module_name.partition(".")[0]
    seen, pending = {inlining.__name__}, [module_name]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen.add(name)
            homes = (str(getattr(value, "__module__", "")) for value in vars(sys.modules[name]).values())
            pending.extend(home for home in homes if home.partition(".")[0] == package)
    sources = (Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(seen))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


@cache
def _cache_home(source_folder: Path) -> str | None:
    """What numba's CACHE_DIR must be for its first choice of folder to be writable; None if no folder is.

    numba would find out with `tempfile`, which on Windows retries almost for ever in a folder that it may not write.
    """
    own = AppDirs("numba", appauthor=False).user_cache_dir
    homes = ([config.CACHE_DIR] if config.CACHE_DIR else []) + ["", own]
    return next((home for home in homes if _is_writable(Path(home or source_folder / "__pycache__"))), None)


def _is_writable(folder: Path) -> bool:
    probe = folder / f".probe-{os.urandom(8).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _compile(function: Function, **options: Any) -> Function:
    # numba names a cache file after the function and watches only that function's own file.
    function.__qualname__ += "_" + _source_digest(function.__module__)
    inlining.PACKAGES.add(function.__module__.partition(".")[0])
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    home, setting = _cache_home(Path(function.__code__.co_filename).parent), config.CACHE_DIR
    config.CACHE_DIR = setting if home is None else home
    try:
        return cast(Function, numba.njit(function, cache=home is not None, **options))
    except RuntimeError:  # numba has its own reason not to cache
        return cast(Function, numba.njit(function, **options))
    finally:
        config.CACHE_DIR = setting


def kernel(function: Function) -> Function:
    """A kernel that may allocate."""
    return _compile(function, _nrt=True)


def allocator(function: Function) -> Function:
    """Plain Python that makes the arrays for a kernel to fill, and that a kernel may call too."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so skips the reference counting that slows inner loops."""
    return _compile(function, _nrt=False)


def routine(function: Function) -> Function:
    """A part of a kernel that is too large to inline. Python never calls it, so it needs no wrapper."""
    return cast(Function, numba.njit(function, _nrt=False, pipeline_class=STEP_COMPILER, **_PART))


def _part(function: Function, **options: Any) -> Function:
    return cast(
        Function, numba.njit(function, _nrt=False, forceinline=True, pipeline_class=STEP_COMPILER, **_PART, **options)
    )


def step(function: Function) -> Function:
    """A part of a kernel: allocates nothing, is never called from Python, and is inlined into its caller."""
    return _part(function)


def smooth_step(function: Function) -> Function:
    """A step that meets no NaN, so that its `min` and `max` need no branches."""
    return _part(function, fastmath={"nnan", "nsz"})


def columns_from(lister: Callable[..., int], columns: int, room: int, *arguments: Any) -> Array:
    """Whole numbers from a kernel that counts what it finds and writes what fits; it is called again if it must be."""
    while True:
        out = np.empty((columns, room), np.int64)
        if (count := lister(out, *arguments)) <= room:
            return out[:, :count]
        room = count
