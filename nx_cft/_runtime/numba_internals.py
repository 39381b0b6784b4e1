"""Compile sooner, by parts of Numba that are not documented.

Left to itself, Numba turns each step into machine code of its own, and optimizes it
again inside every caller. Here a step is only lowered, and a kernel is optimized once.
A change in those parts could miscompile, so see `numba_binding.TESTED`.
"""

import functools
from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core import codegen, compiler, registry
from numba.core.typing import templates

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
#: Passes for features of Python that no kernel uses, such as freeing objects.
_IDLE_PASSES = {
    "FindLiterallyCalls",
    "IRLegalization",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "RewriteDynamicRaises",
    "WithLifting",
}

is_in_use = True  # once false, the steps are left to the documented way


def _min(first: Any, second: Any) -> Any:
    return second if second < first else first


def _max(first: Any, second: Any) -> Any:
    return second if second > first else first


class _Typing:
    """Numba's typing context, made to remember what each kind of ``a + b`` is."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_value_type(self, value: Any) -> Any:
        # Numba's own `min` and `max` are each compiled in full, for each type.
        own = _min if value is min else _max if value is max else value
        return self._context.resolve_value_type(own)

    def resolve_function_type(self, function: Any, args: Any, keywords: Any) -> Any:
        if keywords:
            return self._context.resolve_function_type(function, args, keywords)
        return _resolved(self._context, function, tuple(args))


@functools.cache
def _resolved(context: Any, function: Any, args: tuple[Any, ...]) -> Any:
    return context.resolve_function_type(function, args, {})


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _Typing(state.typingctx)
        if state.library is None:
            state.library = _KernelLibrary(state.targetctx.codegen(), "kernel")
            state.library.enable_object_caching()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            p for p in pipeline.passes if p[0].__name__ not in _IDLE_PASSES
        ]
        pipeline._ENFORCING = False  # Numba's checks of its own passes
        pipeline.finalize()
        return [pipeline]


class _KernelLibrary(codegen.JITCodeLibrary):
    """Optimizes its code only once all of it is linked."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        """Skip the passes for reference counts and vectors, which no kernel has."""
        made = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes, *builder = made if isinstance(made, tuple) else [made]  # Numba 0.60
        passes.run(self._final_module, *builder)


class _StepLibrary(_KernelLibrary):
    """Holds a step as it was lowered, for kernels to link."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_step(function: Callable[..., Any], inline: bool) -> None:
    @functools.cache
    def lowered(args: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), registry.cpu_target
        for name, value in _OPTIONS.items():
            setattr(flags, name, value)
        flags.no_compile = flags.no_cpython_wrapper = True
        flags.nrt, flags.forceinline = False, inline
        contexts = target.typing_context, target.target_context
        library = _StepLibrary(contexts[1].codegen(), function.__name__)
        return compiler.compile_extra(
            *contexts, function, args, None, flags, {}, library, _Pipeline
        )

    class Template(templates.AbstractTemplate):
        key = function

        def generic(self, args: Any, keywords: Any) -> Any:
            plain = tuple(map(types.unliteral, args))
            return lowered(plain).signature if is_in_use else None

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = lowered(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, args)

    templates.infer_global(function, types.Function(Template))
    extending.lower_builtin(function, types.VarArg(types.Any))(call)


register_step(_min, True)
register_step(_max, True)

# No kernel allocates, so Numba's atomic reference counts can go.
KERNEL_OPTIONS = {"_nrt": False, "pipeline_class": _Pipeline, **_OPTIONS}
