"""Loading an entry's machine code, without what only a compiler needs."""

from contextlib import suppress
from typing import Any

from llvmlite.binding import parse_bitcode
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import compile_result


class _Loaded(JITCodeLibrary):
    """Its bitcode is parsed only if a kernel that calls it is compiled."""

    def __init__(self, codegen: Any, name: str, machine_code: bytes, bitcode: bytes) -> None:
        super().__init__(codegen, name)
        self._bitcode = bitcode
        self.enable_object_caching()
        self._set_compiled_object(machine_code)
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        return parse_bitcode(self._bitcode)

    def get_pointer_to_function(self, name: str) -> int:
        return self._codegen._engine.get_function_address(name)


class _Contents(CompileResultCacheImpl):
    def rebuild(self, context: Any, payload: Any) -> Any:
        (name, _, code), description, environment, signature, *_, reload_init, called = payload
        if reload_init or b"NRT_" in code[0]:  # It calls Numba's runtime, as few kernels do.
            context.refresh()
            return super().rebuild(context, payload)
        library = _Loaded(context.codegen(), name, *code)
        for each in called:
            library.codegen.set_env(each.env_name, each)
        return compile_result(
            target_context=context,
            typing_context=context.typing_context,
            library=library,
            environment=environment,
            entry_point=context.get_executable(library, description, environment),
            fndesc=description,
            signature=signature,
            objectmode=False,
            lifted=(),
            reload_init=[],
            referenced_envs=called,
        )


class LeanCache(FunctionCache):
    _impl_class = _Contents

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole compiler, and SciPy's linear algebra with it."""
        with suppress(OSError):
            return self._load_overload(signature, context)
