"""Optimising an entry once, together with all the kernels that it calls.

Left to itself, Numba optimises every kernel with a copy of all its callees and turns the lot into
machine code, although only an entry's code is ever run. That is half of its time.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class Pipeline(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        kind = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class _Part(JITCodeLibrary):
    """A kernel's code, left for an entry to link."""

    # There is no machine code whose environment could be set.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Whole(JITCodeLibrary):
    """An entry's code, with one private copy of each kernel that it reaches."""

    def finalize(self) -> None:
        self._exported = {function.name for function in self.get_defined_functions()}
        # Callers come before their callees, since the linker drops what nothing calls yet.
        self._linking_libraries = list(reversed(_callees_first(self, {})))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._exported:
                function.linkage = "internal"
        # Numba's own first round serves the counting of references, which kernels do without.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _Part):
                _callees_first(callee, found)
            found[callee] = None
    return found
