"""Compile a step only as far as its callers need it.

numba optimises every function and makes machine code of it, and then does both again in each caller that inlines it.
A step is never called alone, so that is wasted. This reaches into numba, so it is
used only with the versions that it was tried with. Others give the same kernels, more slowly.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

TRIED = ((0, 68),)


class _StepLibrary(JITCodeLibrary):
    _shared_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Callers link to a copy. The engine is told that the functions are elsewhere, and so makes no code."""
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, llvm.Linkage.linkonce_odr),
            (self._final_module, llvm.Linkage.available_externally),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage in (
                    llvm.Linkage.external,
                    llvm.Linkage.linkonce_odr,
                ):
                    function.linkage = linkage


class _StepCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, library or _StepLibrary(target.codegen(), "step"), *others)


STEP_COMPILER = _StepCompiler if tuple(numba.version_info.short) in TRIED else Compiler
