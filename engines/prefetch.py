"""A hint to the processor, for kernels that stream through more memory than its caches hold."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_FOR_READING, _USED_ONCE, _DATA = 0, 0, 1


def _prefetch(_: Any, array: Any, index: Any) -> tuple[Any, Any]:
    """Start fetching array[index], without evicting what is reused. An index past the end does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, flag = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, flag(_FOR_READING), flag(_USED_ONCE), flag(_DATA)])

    return types.void(array, index), generate


prefetch: Any = intrinsic(_prefetch)
