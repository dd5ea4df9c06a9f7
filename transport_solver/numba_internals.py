"""Spare numba work that inlining throws away.

numba optimises every function and makes machine code of it, and then does both again in each caller that inlines it.
A step is never called alone, so that is wasted. It also takes a named tuple apart for each call, into dozens of
arguments, and looks for references to prune where none are counted. This reaches into numba, so `inlining` imports it
only with the versions that it was tried with.
"""

from collections.abc import Collection
from typing import Any

import llvmlite.binding as llvm
from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.datamodel import default_manager, models
from numba.core.typed_passes import NopythonRewrites
from numba.core.types.containers import NamedTuple
from numba.core.untyped_passes import InlineClosureLikes

IDLE_PASSES = InlineClosureLikes, NopythonRewrites  # for closures and array expressions, which would allocate


class _HotLibrary(JITCodeLibrary):
    """Optimises a kernel that allocates nothing in one go. Unrolling its short loops would gain no speed."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
        options.loop_unrolling, options.loop_vectorization, options.slp_vectorization = False, True, False
        passes = llvm.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class _StepLibrary(_HotLibrary):
    _shared_module: Any

    def _optimize_final_module(self) -> None:
        """Finish a step without making machine code.

        Callers link to a copy. The engine is told that the functions are elsewhere, and so makes no code.
        """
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


class _HotCompiler(Compiler):
    library_class = _HotLibrary

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None:
            library = self.library_class(target.codegen(), "kernel")
            library.enable_object_caching()
        super().__init__(typing, target, library, *others)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [own for own in pipeline.passes if own[0] not in IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class _StepCompiler(_HotCompiler):
    library_class = _StepLibrary


class _WholeTuple(models.TupleModel):
    """Passes a named tuple as one argument."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def install(packages: Collection[str]) -> tuple[type[Compiler], type[Compiler]]:
    """Have the named tuples of those packages passed whole, and give the compilers for hot kernels and steps."""

    def tuple_model(manager: Any, kind: Any) -> Any:
        is_ours = kind.instance_class.__module__.partition(".")[0] in packages
        return (_WholeTuple if is_ours else models.TupleModel)(manager, kind)

    default_manager.register(NamedTuple, tuple_model)
    return _HotCompiler, _StepCompiler
