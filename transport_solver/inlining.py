"""Whether to compile steps the quick way, which reaches into numba. Either way gives the same kernels."""

from contextlib import suppress
from typing import Any

import numba

TRIED = ((0, 68),)
PACKAGES: set[str] = set()  # those with kernels; the tuples of any other code are passed as numba would
HOT_OPTIONS: dict[str, Any] = {}
STEP_OPTIONS: dict[str, Any] = {}

if tuple(numba.version_info.short) in TRIED:
    with suppress(ImportError, AttributeError):
        from transport_solver import numba_internals

        HOT_OPTIONS["pipeline_class"], STEP_OPTIONS["pipeline_class"] = numba_internals.install(PACKAGES)
