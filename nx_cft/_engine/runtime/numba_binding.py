"""Compile kernels with Numba. This module is imported only when that pays.

Numba passes an array as seven values, and a bundle of arrays as all of theirs.
That made calls between steps slow, and compiling slower. So compiled kernels
see each array as a *span*: an address and a length. As with the memoryviews
that they see uncompiled, an integer read from one is 64 bits wide.
"""

import functools
import hashlib
import operator
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils

# No kernel allocates, so Numba's atomic reference counts can go.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}


class Span(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.wide = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"span({dtype})")


@extending.register_model(Span)
class _SpanModel(extending.models.StructModel):
    def __init__(self, manager: Any, span: Span) -> None:
        members = [("data", types.CPointer(span.dtype)), ("size", types.int64)]
        super().__init__(manager, span, members)


@extending.unbox(Span)
def _unbox(span: Span, value: Any, c: Any) -> Any:
    array_type = types.Array(span.dtype, 1, "C")
    unboxed = c.unbox(array_type, value)
    array = c.context.make_array(array_type)(c.context, c.builder, unboxed.value)
    result = cgutils.create_struct_proxy(span)(c.context, c.builder)
    result.data, result.size = array.data, array.nitems
    return extending.NativeValue(result._getvalue(), is_error=unboxed.is_error)


def _address(builder: Any, args: Any) -> Any:
    return builder.gep(builder.extract_value(args[0], 0), [args[1]], inbounds=True)


@extending.type_callable(len)
def _type_len(context: Any) -> Any:
    return lambda span: types.int64 if isinstance(span, Span) else None


@extending.lower_builtin(len, Span)
def _len(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@extending.type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    return lambda span, index: (
        span.wide(span, types.int64) if isinstance(span, Span) else None
    )


@extending.lower_builtin(operator.getitem, Span, types.int64)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    span = signature.args[0]
    value = context.unpack_value(builder, span.dtype, _address(builder, args))
    return context.cast(builder, value, span.dtype, span.wide)


@extending.type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    return lambda span, index, value: (
        types.none(span, types.int64, span.wide) if isinstance(span, Span) else None
    )


@extending.lower_builtin(operator.setitem, Span, types.int64, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    span = signature.args[0]
    value = context.cast(builder, args[2], span.wide, span.dtype)
    context.pack_value(builder, span.dtype, value, _address(builder, args))
    return context.get_dummy_value()


def register_instructions(highest_bit: Any, prefetch: Any) -> None:
    """Compile calls of these two functions to one instruction each."""
    extending.type_callable(highest_bit)(lambda context: lambda word: types.int64)
    extending.lower_builtin(highest_bit, types.int64)(_highest_bit)
    extending.type_callable(prefetch)(
        lambda context: lambda span, index: types.none(span, types.int64)
    )
    extending.lower_builtin(prefetch, Span, types.int64)(_prefetch)


def _highest_bit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    zeros = builder.ctlz(args[0], cgutils.true_bit)
    return builder.xor(zeros, context.get_constant(types.int64, 63))


def _prefetch(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.gep(builder.extract_value(args[0], 0), [args[1]])
    flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, and keep, data
    values = [builder.bitcast(address, cgutils.voidptr_t), *flags]
    kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [v.type for v in values])
    builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), values
    )
    return context.get_dummy_value()


def register_step(function: Callable[..., Any], *, inline: bool) -> None:
    extending.register_jitable(forceinline=inline, **_OPTIONS)(function)


def is_cached(function: Callable[..., Any]) -> bool:
    """Tell whether today's `function` has been compiled to disk before."""
    if numba.config.DISABLE_JIT:
        return False
    try:
        folder = _dispatcher(function, cache=True).stats.cache_path
        return any(Path(folder).glob(f"*.{_cache_name(function)}-*.nbi"))
    except (RuntimeError, OSError):
        return False


def build(function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
    """Compile `function` for arguments like `args`, or load it from the cache.

    Returns None if the user has switched Numba off.
    """
    if numba.config.DISABLE_JIT:
        return None
    signature = tuple(map(_type_of, args))
    try:
        return _dispatcher(function, cache=True).compile(signature)
    except Exception:
        # The cache is damaged or cannot be written. Any other error comes again.
        with suppress(Exception):
            _dispatcher(function, cache=True).recompile()  # empties the cache
        return _dispatcher(function, cache=False).compile(signature)


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Span(numba.from_dtype(value.dtype))
    if isinstance(value, tuple):
        return types.BaseTuple.from_types(list(map(_type_of, value)), type(value))
    return numba.typeof(value.item() if isinstance(value, np.generic) else value)


@functools.cache  # the compiled code lives only as long as its dispatcher
def _dispatcher(function: Callable[..., Any], *, cache: bool) -> Any:
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = _cache_name(function)
    return numba.njit(cache=cache, nogil=True, **_OPTIONS)(twin)


def _cache_name(function: Callable[..., Any]) -> str:
    # Numba watches only the entry point's own file. With a digest of all the
    # kernels in the name, a change to any step misses the cache too.
    return f"{function.__name__}_{_digest()}"


@functools.cache
def _digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]
