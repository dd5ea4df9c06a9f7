"""Spare numba work that inlining throws away.

numba optimises every function and makes machine code of it, and then does both again in each caller that inlines it.
A step is never called alone, so that is wasted. It also takes a named tuple apart for each call, into hundreds of
arguments. This reaches into numba, so it is used only with the versions that it was tried with. Others give the same
kernels, more slowly.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.datamodel import default_manager, models
from numba.core.types.containers import NamedTuple

TRIED = ((0, 68),)
PACKAGES: set[str] = set()  # those with kernels; the tuples of any other code are passed as numba would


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


class _WholeTuple(models.TupleModel):
    """It is one argument."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def _tuple_model(manager: Any, kind: Any) -> Any:
    is_ours = kind.instance_class.__module__.partition(".")[0] in PACKAGES
    return (_WholeTuple if is_ours else models.TupleModel)(manager, kind)


STEP_COMPILER: type[Compiler] = Compiler
if tuple(numba.version_info.short) in TRIED:
    STEP_COMPILER = _StepCompiler
    default_manager.register(NamedTuple, _tuple_model)
