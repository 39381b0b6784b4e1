"""How compiled kernels see their arguments.

Numba passes an array as seven values, and a tuple of arrays as all of theirs. That
makes calls between steps slow, and compiling slower. So here an array is a *span*: an
address and a length. A named tuple is a *bundle*: the address of a block that holds its
spans and numbers, one word each. As with the memoryviews that kernels see uncompiled,
an integer read from a span is 64 bits wide.
"""

import hashlib
import operator
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils, imputils

_WORD = cgutils.ir.IntType(64)


class Span(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.wide = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"span({dtype})")


class Bundle(types.NamedTuple):
    def __init__(self, members: list[Any], cls: type) -> None:
        super().__init__(members, cls)
        # Numba writes the name of a type into that of every function which takes it.
        digest = hashlib.sha256(str(self).encode()).hexdigest()[:8]
        self.name = f"{cls.__name__}_{digest}"
        self.offsets = list(accumulate(map(_words, members), initial=0))

    @property
    def key(self) -> Any:
        return self.instance_class, self.name

    @property
    def mangling_args(self) -> Any:
        return self.name, ()


def _words(kind: Any) -> int:
    if isinstance(kind, Bundle):
        return kind.offsets[-1]
    return 2 if isinstance(kind, Span) else 1


def type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Span(numba.from_dtype(value.dtype))
    if isinstance(value, tuple):
        return Bundle(list(map(type_of, value)), type(value))
    return numba.typeof(value.item() if isinstance(value, np.generic) else value)


@extending.register_model(Span)
class _SpanModel(extending.models.StructModel):
    def __init__(self, manager: Any, span: Span) -> None:
        members = [("data", types.CPointer(span.dtype)), ("size", types.int64)]
        super().__init__(manager, span, members)


@extending.register_model(Bundle)
class _BundleModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        super().__init__(manager, bundle, _WORD.as_pointer())


@extending.unbox(Span)
def _unbox_span(span: Span, value: Any, c: Any) -> Any:
    array_type = types.Array(span.dtype, 1, "C")
    unboxed = c.unbox(array_type, value)
    array = c.context.make_array(array_type)(c.context, c.builder, unboxed.value)
    result = cgutils.create_struct_proxy(span)(c.context, c.builder)
    result.data, result.size = array.data, array.nitems
    return extending.NativeValue(result._getvalue(), is_error=unboxed.is_error)


@extending.unbox(Bundle)
def _unbox_bundle(bundle: Bundle, value: Any, c: Any) -> Any:
    """The block is fresh bytes from `arguments.packed`. Point its spans at their data.

    An array object starts with that pointer. The kernel is given a second address of
    the block, so that none of its reads, which are marked invariant, can pass these
    writes.
    """
    builder, words = c.builder, _WORD.as_pointer()
    block = builder.bitcast(c.pyapi.bytes_as_string(value), words)
    for offset in _spans(bundle, 0):
        slot = builder.gep(block, [_WORD(offset)])
        field = builder.add(builder.load(slot), _WORD(object.__basicsize__))
        builder.store(builder.load(builder.inttoptr(field, words)), slot)
    return extending.NativeValue(builder.bitcast(c.pyapi.bytes_as_string(value), words))


def _spans(bundle: Bundle, start: int) -> Iterator[int]:
    for member, offset in zip(bundle.types, bundle.offsets, strict=False):
        if isinstance(member, Bundle):
            yield from _spans(member, start + offset)
        elif isinstance(member, Span):
            yield start + offset


def _member(context: Any, builder: Any, bundle: Bundle, block: Any, place: int) -> Any:
    def word(i: int, kind: Any) -> Any:
        address = builder.gep(block, [_WORD(bundle.offsets[place] + i)], inbounds=True)
        value = builder.load(builder.bitcast(address, kind.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    member = bundle.types[place]
    kind = context.get_value_type(member)
    if isinstance(member, Bundle):
        return builder.gep(block, [_WORD(bundle.offsets[place])], inbounds=True)
    if isinstance(member, Span):
        parts = [word(i, part) for i, part in enumerate(kind.elements)]
        return cgutils.make_anonymous_struct(builder, parts, kind)
    if member == types.boolean:
        return builder.trunc(word(0, cgutils.int8_t), kind)
    return word(0, kind)


@imputils.lower_getattr_generic(Bundle)
def _by_name(context: Any, builder: Any, bundle: Bundle, block: Any, name: str) -> Any:
    return _member(context, builder, bundle, block, bundle.fields.index(name))


@extending.lower_builtin("static_getitem", Bundle, types.IntegerLiteral)
def _by_place(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _member(context, builder, signature.args[0], *args)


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
