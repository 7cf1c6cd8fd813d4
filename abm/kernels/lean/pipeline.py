"""The steps from a kernel's Python to its machine code.

Left alone, Numba has LLVM optimise every function and make its machine code, each time with all that the function
calls. Here a **part** is only translated, and LLVM begins when the **whole**, which Python calls, has all its parts.
"""

import builtins
from typing import Any

import numpy as np
from llvmlite.binding import Linkage
from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.registry import CPUDispatcher

from abm.collector import collector_paused
from abm.kernels.lean.remembering import operators_remembered
from abm.kernels.lean.scalars import IN_PLACE_OF
from abm.kernels.lean.views import ConstantView


@register_pass(mutates_CFG=False, analysis_only=False)
class _UseLeanGlobals(FunctionPass):
    """Puts views in place of constant arrays, and the functions of `scalars` in place of Python's."""

    _name = "epicross_lean_globals"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                named = assignment.value
                if not isinstance(named, ir.Global):
                    continue
                if isinstance(named.value, np.ndarray):
                    named.value = ConstantView(named.value)
                elif named.value is getattr(builtins, named.name, None) and named.value in IN_PLACE_OF:
                    named.value = IN_PLACE_OF[named.value]
                    named.name = f"lean_{named.name}"  # Numba objects to a built-in name with another value
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Backend(typed_passes.NoPythonBackend):
    """Numba's last pass, without its demand for the pass that releases references."""

    _name = "epicross_lean_backend"

    def get_analysis_usage(self, _: Any) -> None:
        pass


# Those of Numba's usual passes that a kernel needs. It has no closures, `with`, `raise` or array expressions, and
# no references to release.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.InlineInlinables,
    untyped_passes.ReconstructSSA,
    _UseLeanGlobals,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.NativeLowering,
    _Backend,
)


class _LeanCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        passes = PassManager("nopython")
        for each in _PASSES:
            passes.add_pass(each)
        passes.finalize()
        return [passes]


class _WholeLibrary(JITCodeLibrary):
    """Optimises in one go. Numba's two rounds before it serve to remove reference counts, and a kernel has none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        optimiser = self._codegen._module_pass_manager()
        if isinstance(optimiser, tuple):
            passes, builder = optimiser
            passes.run(self._final_module, builder)
        else:  # before Numba 0.62
            optimiser.run(self._final_module)


class _PartLibrary(_WholeLibrary):
    """Holds a function as it was translated. It is joined to those that it calls only when a whole asks for it."""

    _shared_module: Any  # None until it is asked for

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None:
            module = self._final_module.clone()
            called = _all_called(self, {})
            # Parts come first: of any other library, LLVM takes only the functions that are called so far.
            for library in sorted(called, key=lambda each: not isinstance(each, _PartLibrary)):
                is_part = isinstance(library, _PartLibrary)
                module.link_in(library._final_module if is_part else library._get_module_for_linking(), preserve=True)
            for function in module.functions:
                if not function.is_declaration and function.linkage == Linkage.external:
                    function.linkage = Linkage.linkonce_odr  # so that a copy may be merged, and an unused one dropped
            self._shared_module = module
        return self._shared_module


def _all_called(part: _PartLibrary, found: dict[JITCodeLibrary, None]) -> dict[JITCodeLibrary, None]:
    """Add the libraries that a part calls, itself or through other parts, to the keys of `found`."""
    for library in part._linking_libraries:
        if library not in found:
            found[library] = None
            if isinstance(library, _PartLibrary):
                _all_called(library, found)
    return found


class Part(_LeanCompiler):
    """Compiles a function that only compiled functions call."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _PartLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # Numba files a function under its entry point, which must be a built-in of its own. This one raises if called.
        entry_point = {}.popitem  # type: ignore[var-annotated]
        state.targetctx.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class Whole(_LeanCompiler):
    """Compiles the function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _WholeLibrary(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        with operators_remembered(state.typingctx):
            return super().compile_extra(function)


class WholeDispatcher(CPUDispatcher):
    """Its first call also loads most of Numba, whether or not the disk has the kernel."""

    def compile(self, signature: Any) -> Any:
        with collector_paused():
            return super().compile(signature)


class PartDispatcher(CPUDispatcher):
    """Compiles a part once for all constants and all short whole numbers, where Numba would once for each."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template([_widened(argument) for argument in arguments], keywords)


def _widened(kind: types.Type) -> types.Type:
    kind = types.unliteral(kind)
    if isinstance(kind, types.Integer) and kind.bitwidth < types.int64.bitwidth:
        return types.int64
    return kind
