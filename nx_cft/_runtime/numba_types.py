"""How compiled kernels see their arguments.

Numba passes an array as seven values, and a tuple of arrays as all of theirs. That
makes calls between steps slow, and compiling slower. So here an array is a *span*: an
address and a length. A named tuple is a *bundle*: the address of a block that holds its
spans and numbers, one word each. As with the memoryviews that kernels see uncompiled,
an integer read from a span is 64 bits wide.
"""

import hashlib
import operator
from itertools import accumulate
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils, imputils

_WORD = cgutils.ir.IntType(64)
#: ``Py_buffer``, of Python's stable ABI: buf, obj, len, itemsize, readonly, ndim,
#: format, and four more pointers.
_PY_BUFFER = cgutils.ir.LiteralStructType(
    [cgutils.voidptr_t] * 2
    + [cgutils.intp_t] * 2
    + [cgutils.int32_t] * 2
    + [cgutils.voidptr_t] * 5
)
_FLAGS = 0x38 | 0x04  # PyBUF_C_CONTIGUOUS and PyBUF_FORMAT


class Span(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.wide = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"span({dtype})")


class Struct(types.NamedTuple):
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
    if isinstance(kind, Struct):
        return kind.offsets[-1]
    return 2 if isinstance(kind, Span) else 1


def type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Span(numba.from_dtype(value.dtype))
    if type(value) is tuple:  # the fixed arguments of `for_each`
        return types.Tuple(list(map(type_of, value)))
    if isinstance(value, tuple):
        return Struct(list(map(type_of, value)), type(value))
    return numba.typeof(value.item() if isinstance(value, np.generic) else value)


@extending.register_model(Span)
class _SpanModel(extending.models.StructModel):
    def __init__(self, manager: Any, span: Span) -> None:
        members = [("data", types.CPointer(span.dtype)), ("size", types.int64)]
        super().__init__(manager, span, members)


@extending.register_model(Struct)
class _StructModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, struct: Struct) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


@extending.unbox(Span)
def _unbox_span(span: Span, value: Any, c: Any) -> Any:
    slot = cgutils.alloca_once(c.builder, c.context.get_value_type(span))
    is_error = _store(span, value, c.builder.bitcast(slot, _WORD.as_pointer()), c)
    return extending.NativeValue(c.builder.load(slot), is_error=is_error)


@extending.unbox(Struct)
def _unbox_struct(struct: Struct, value: Any, c: Any) -> Any:
    """Write the members of a named tuple into a bytearray, which lasts for the call.

    The kernel is given a second address of it, so that none of its reads, which are
    marked invariant, can pass these writes.
    """
    builder, text = c.builder, cgutils.voidptr_t
    size = cgutils.intp_t(8 * _words(struct))
    block = _call(builder, "PyByteArray_FromStringAndSize", text, text(None), size)
    is_error = cgutils.alloca_once_value(builder, cgutils.true_bit)
    address = cgutils.alloca_once(builder, _WORD.as_pointer())

    def start() -> Any:
        first = _call(builder, "PyByteArray_AsString", text, block)
        return builder.bitcast(first, _WORD.as_pointer())

    with builder.if_then(cgutils.is_not_null(builder, block)):
        builder.store(_store(struct, value, start(), c), is_error)
        builder.store(start(), address)
    return extending.NativeValue(
        builder.load(address),
        is_error=builder.load(is_error),
        cleanup=lambda: c.pyapi.decref(builder.bitcast(block, c.pyapi.pyobj)),
    )


def _store(kind: Any, value: Any, slot: Any, c: Any) -> Any:
    """Write a Python object to the words from `slot` on. Return whether that failed."""
    builder = c.builder
    if isinstance(kind, Span):
        number = np.dtype(str(kind.dtype))
        is_float = cgutils.true_bit.type(number.kind == "f")
        expected = cgutils.intp_t(number.itemsize), is_float
        return builder.call(_span_reader(c), [value, slot, *expected])
    if kind == types.int64:  # Numba's own way would cut a float short
        builder.store(c.pyapi.long_as_longlong(value), slot)
        return c.pyapi.c_api_error()
    if not isinstance(kind, Struct):
        native = c.unbox(kind, value)
        data = c.context.get_value_as_data(builder, kind, native.value)
        builder.store(data, builder.bitcast(slot, data.type.as_pointer()))
        return native.is_error
    is_error = cgutils.false_bit
    for place, member in enumerate(kind.types):
        part = c.pyapi.tuple_getitem(value, place)
        words = builder.gep(slot, [_WORD(kind.offsets[place])])
        is_error = builder.or_(is_error, _store(member, part, words, c))
    return is_error


def _span_reader(c: Any) -> Any:
    """Return a function that stores the address and the length of an array.

    It asks by Python's buffer protocol. If the array is not contiguous, or has other
    items than expected, it sets an exception and returns true.
    """
    flag, size, text = cgutils.true_bit.type, cgutils.intp_t, cgutils.voidptr_t
    parameters = [c.pyapi.pyobj, _WORD.as_pointer(), size, flag]
    kind = cgutils.ir.FunctionType(flag, parameters)
    reader = cgutils.get_or_insert_function(c.builder.module, kind, "nx_cft_read_span")
    if reader.blocks:
        return reader
    reader.linkage = "internal"
    reader.attributes.add("noinline")
    builder = cgutils.ir.IRBuilder(reader.append_basic_block())
    array, slot, item_size, is_float = reader.args
    view = builder.alloca(_PY_BUFFER)
    address, integer = builder.bitcast(view, text), cgutils.int32_t
    request = array, address, integer(_FLAGS)
    status = _call(builder, "PyObject_GetBuffer", integer, *request)
    with builder.if_then(cgutils.is_not_null(builder, status)):
        builder.ret(cgutils.true_bit)
    data, length, found, code = (
        builder.load(cgutils.gep_inbounds(builder, view, 0, i)) for i in (0, 2, 3, 6)
    )
    holds_floats = builder.icmp_signed("==", builder.load(code), text.pointee(ord("d")))
    _call(builder, "PyBuffer_Release", cgutils.ir.VoidType(), address)
    has_other_size = builder.icmp_signed("!=", found, item_size)
    is_other = builder.or_(has_other_size, builder.xor(holds_floats, is_float))
    with builder.if_then(is_other):
        _call(builder, "PyErr_BadArgument", integer)
        builder.ret(cgutils.true_bit)
    builder.store(builder.ptrtoint(data, _WORD), slot)
    builder.store(builder.sdiv(length, found), builder.gep(slot, [_WORD(1)]))
    builder.ret(cgutils.false_bit)
    return reader


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    """Call a function of Python's C interface, or of LLVM."""
    kind = cgutils.ir.FunctionType(result, [value.type for value in args])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, args)


def _member(context: Any, builder: Any, struct: Struct, block: Any, place: int) -> Any:
    def word(i: int, kind: Any) -> Any:
        address = builder.gep(block, [_WORD(struct.offsets[place] + i)], inbounds=True)
        value = builder.load(builder.bitcast(address, kind.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    member = struct.types[place]
    kind = context.get_value_type(member)
    if isinstance(member, Struct):
        return builder.gep(block, [_WORD(struct.offsets[place])], inbounds=True)
    if isinstance(member, Span):
        parts = [word(i, part) for i, part in enumerate(kind.elements)]
        return cgutils.make_anonymous_struct(builder, parts, kind)
    if member == types.boolean:
        return builder.trunc(word(0, cgutils.int8_t), kind)
    return word(0, kind)


@imputils.lower_getattr_generic(Struct)
def _by_name(context: Any, builder: Any, struct: Struct, block: Any, name: str) -> Any:
    return _member(context, builder, struct, block, struct.fields.index(name))


@extending.lower_builtin("static_getitem", Struct, types.IntegerLiteral)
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
    _call(builder, "llvm.prefetch.p0", cgutils.ir.VoidType(), *values)
    return context.get_dummy_value()
