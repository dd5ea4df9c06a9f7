"""Hand a kernel a named tuple of arrays and numbers by its address.

numba copies a tuple's every field at each call and into each variable. The search's tuples hold hundreds of arrays, so
that was most of its compile. A bundle is laid out once, when Python calls the kernel, and its fields are read where
they are used. A kernel can only read a bundle's fields by name.

Invariant: the layout borrows the tuple's arrays, and is not written again until the kernel returns.
"""

import hashlib
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

WORD = ir.IntType(64)


class Bundle(types.Type):
    """Is the numba type of a bundle. A field that is a named tuple is a bundle too, laid out inside it."""

    def __init__(self, title: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = dict(fields)
        super().__init__(f"{title}_{hashlib.sha256(str(fields).encode()).hexdigest()[:12]}")


def pass_by_address(kind: type) -> None:
    """Make a bundle of every tuple of this class that is given to a kernel."""
    typeof_impl.register(kind)(_type_of)


def _type_of(value: Any, context: Any) -> Any:
    if not hasattr(value, "_fields"):
        return typeof_impl(value, context)
    fields = tuple((name, _type_of(own, context)) for name, own in zip(value._fields, value, strict=True))
    return None if any(kind is None for _, kind in fields) else Bundle(type(value).__name__, fields)


def _offsets(bundle: Bundle) -> list[int]:
    """Give where each field begins, and where the last ends, in words."""
    offsets = [0]
    for kind in bundle.fields.values():
        if isinstance(kind, Bundle):
            offsets.append(offsets[-1] + _offsets(kind)[-1])
        else:  # an array has five words, and then its shape and strides
            offsets.append(offsets[-1] + (5 + 2 * kind.ndim if isinstance(kind, types.Array) else 1))
    return offsets


@register_model(Bundle)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        super().__init__(manager, bundle, WORD.as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        if isinstance(value, ir.Argument):  # so that a read may be lifted out of a loop or a branch
            value.attributes.dereferenceable, value.attributes.align = 8 * _offsets(self.fe_type)[-1], 8
        return value


@infer_getattr
class _Fields(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, name: str) -> Any:
        return bundle.fields.get(name)


@unbox(Bundle)
def _unbox(bundle: Bundle, value: Any, call: Any) -> NativeValue:
    address = cgutils.alloca_once(call.builder, WORD, _offsets(bundle)[-1])
    _lay_out(bundle, value, address, call)
    return NativeValue(address, is_error=call.pyapi.c_api_error())


def _lay_out(bundle: Bundle, value: Any, address: Any, call: Any) -> None:
    for place, (kind, offset) in enumerate(zip(bundle.fields.values(), _offsets(bundle), strict=False)):
        field, at = call.pyapi.tuple_getitem(value, place), cgutils.gep_inbounds(call.builder, address, offset)
        if isinstance(kind, Bundle):
            _lay_out(kind, field, at, call)
        elif isinstance(kind, types.Array):
            signature = ir.FunctionType(cgutils.int32_t, [field.type, cgutils.voidptr_t])
            borrow = cgutils.get_or_insert_function(call.builder.module, signature, "numba_adapt_ndarray")
            call.builder.call(borrow, [field, call.builder.bitcast(at, cgutils.voidptr_t)])
        else:
            number = call.unbox(kind, field).value
            call.builder.store(number, call.builder.bitcast(at, number.type.as_pointer()))


@lower_getattr_generic(Bundle)
def _read_field(context: Any, builder: Any, bundle: Bundle, address: Any, name: str) -> Any:
    kind = bundle.fields[name]
    at = cgutils.gep_inbounds(builder, address, _offsets(bundle)[list(bundle.fields).index(name)])
    if isinstance(kind, Bundle):
        return at
    if isinstance(kind, types.Array):
        return builder.call(_array_reader(context, builder.module, kind), [at])
    return _read(builder, at, context.get_value_type(kind))


def _read(builder: Any, at: Any, kind: Any) -> Any:
    """Read a word that the compiler may take never to change, whatever is written to the arrays."""
    value = builder.load(builder.bitcast(at, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _array_reader(context: Any, module: Any, array: Any) -> Any:
    """Give the module's function that reads such an array. The array has no owner, so its uses are not counted."""
    whole = context.get_value_type(array)
    signature = ir.FunctionType(whole, [WORD.as_pointer()])
    function = cgutils.get_or_insert_function(module, signature, f"read_{context.mangler('array', [array])}")
    if function.is_declaration:
        function.linkage = "linkonce_odr"
        function.attributes.add("alwaysinline")
        builder, value = ir.IRBuilder(function.append_basic_block()), whole(None)
        places = [[2], [3], [4], *([part, axis] for part in (5, 6) for axis in range(array.ndim))]
        for offset, place in enumerate(places, 2):
            at = cgutils.gep_inbounds(builder, function.args[0], offset)
            word = _read(builder, at, whole.elements[4] if place == [4] else WORD)
            value = builder.insert_value(value, word, place)
        builder.ret(value)
    return function
