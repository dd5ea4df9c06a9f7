"""Decorators for compiled kernels: cached on disk, free of the GIL, and rebuilt when a callee changes.

A kernel that Python calls returns only numbers, and fills the arrays that it is given. numba runs Python code to build
any other result, and crashes if Ctrl-C lands in it.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import config
from numba.extending import register_jitable

from transport_solver import bundles, inlining
from transport_solver.inlining import HOT_OPTIONS, STEP_OPTIONS

Array = np.ndarray[Any, Any]
Function = TypeVar("Function", bound=Callable[..., Any])
_PART = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **STEP_OPTIONS}

# Casts inside kernels. An unsigned index spares numba its test for a negative one; to a type checker all are ints.
i64, u64, u32 = (cast(Callable[[Any], int], kind) for kind in (np.int64, np.uint64, np.uint32))


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module with every module of its package, or of this one, that it takes anything from.

    `inlining` and `bundles` count for all, since they set how kernels pass their arguments to each other.
    """
    packages = {module_name.partition(".")[0], __package__}
    seen, pending = set[str](), [module_name, inlining.__name__, bundles.__name__]
    while pending:
        name = pending.pop()
        if name not in seen and name.partition(".")[0] in packages and name in sys.modules:
            seen.add(name)
            pending += _taken_from(name)
    return hashlib.sha256(b"".join(map(_source, sorted(seen)))).hexdigest()[:10]


@cache
def _source(module_name: str) -> bytes:
    file = getattr(sys.modules[module_name], "__file__", None)
    return Path(file).read_bytes() if file else b""


def _taken_from(module_name: str) -> list[str]:
    """List the modules that a module takes anything from.

    A constant does not say where it is from, so the imports are read too. A package only passes things on.
    """
    values = vars(sys.modules[module_name]).values()
    homes = [own.__name__ if isinstance(own, ModuleType) else str(getattr(own, "__module__", "")) for own in values]
    homes += re.findall(r"(?m)^(?:from|import) ([\w.]+)", _source(module_name).decode(errors="replace"))
    return [home for home in homes if not hasattr(sys.modules.get(home), "__path__")]


@cache
def _cache_home(source_folder: Path) -> str | None:
    """Give what numba's CACHE_DIR must be for its first choice of folder to be writable; None if no folder is.

    numba would find out with `tempfile`, which on Windows retries almost for ever in a folder that it may not write.
    """
    homes = ([config.CACHE_DIR] if config.CACHE_DIR else []) + [""]
    with suppress(ImportError):
        from numba.misc.appdirs import AppDirs

        homes.append(AppDirs("numba", appauthor=False).user_cache_dir)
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


def _adopt_marked_steps(caller: Callable[..., Any]) -> None:
    """Make a step of each plain function in the caller's module that is marked `is_step`. Python can still call it."""
    for own in list(caller.__globals__.values()):
        if isinstance(own, FunctionType) and vars(own).pop("is_step", False):
            register_jitable(_nrt=False, forceinline=True, **_PART)(own)
            _adopt_marked_steps(own)


def _compile(function: Function, **options: Any) -> Function:
    _adopt_marked_steps(function)
    # numba names a cache file after the function and watches only that function's own file.
    function.__qualname__ += "_" + _source_digest(function.__module__)
    inlining.PACKAGES.add(function.__module__.partition(".")[0])
    for kind in function.__annotations__.values():
        if hasattr(kind, "_fields") and kind.__module__.partition(".")[0] != __package__:  # kernels build ours
            bundles.pass_by_address(kind)
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    home, setting = _cache_home(Path(function.__code__.co_filename).parent), config.CACHE_DIR
    config.CACHE_DIR = setting if home is None else home
    try:
        return cast(Function, _mending_its_cache(numba.njit(function, cache=home is not None, **options)))
    except RuntimeError:  # numba has its own reason not to cache
        return cast(Function, numba.njit(function, **options))
    finally:
        config.CACHE_DIR = setting


def _mending_its_cache(dispatcher: Any) -> Any:
    """Have a kernel survive a damaged cache.

    A power cut or a full disk can leave a cache file empty or cut short. It is then compiled and written again.
    """
    files: Any = getattr(dispatcher, "_cache", None)
    if not (load := getattr(files, "load_overload", None)):
        return dispatcher

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling can raise anything
            try:
                files.flush()
            except OSError:
                files.disable()
            return None

    files.load_overload = load_or_forget
    return dispatcher


def kernel(function: Function) -> Function:
    """Decorate a kernel that may allocate."""
    return _compile(function, _nrt=True)


def allocator(function: Function) -> Function:
    """Decorate plain Python that makes the arrays for a kernel to fill, and that a kernel may call too."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def hot_kernel(function: Function) -> Function:
    """Decorate a kernel that allocates nothing, and so skips the reference counting that slows inner loops."""
    return _compile(function, _nrt=False, **HOT_OPTIONS)


def routine(function: Function) -> Function:
    """Decorate a part of a kernel that is too large to inline. Python never calls it, so it needs no wrapper."""
    return _part(function)


def _part(function: Function, **options: Any) -> Function:
    """Make a part that is compiled once for each type of its arguments, and not again for each constant."""
    _adopt_marked_steps(function)
    part: Any = numba.njit(function, _nrt=False, **_PART, **options)
    if template := getattr(part, "get_call_template", None):
        part.get_call_template = lambda kinds, named: template(tuple(map(numba.types.unliteral, kinds)), named)
    return cast(Function, part)


def step(function: Function) -> Function:
    """Decorate a part of a kernel: allocates nothing, is never called from Python, and is inlined into its caller."""
    return _part(function, forceinline=True)


def smooth_step(function: Function) -> Function:
    """Decorate a step that meets no NaN, so that its `min` and `max` need no branches."""
    return _part(function, forceinline=True, fastmath={"nnan", "nsz"})


def columns_from(lister: Callable[..., int], columns: int, room: int, *arguments: Any) -> Array:
    """Collect whole numbers from a kernel that counts what it finds and writes what fits; it is called again if it must
    be.
    """
    while True:
        out = np.empty((columns, room), np.int64)
        if (count := lister(out, *arguments)) <= room:
            return out[:, :count]
        room = count
