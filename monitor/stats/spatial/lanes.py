"""Operations on 64 replicates at once. LLVM turns them into whatever vector instructions the CPU has.

They exist only inside kernels, and check no bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 64


def _load(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    pointer = builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
    return builder.load(pointer, align=1, typ=vector)


def _lanes_reaching(_: Any, counts: Any, upper: Any, lower: Any, needed: Any, first: Any) -> Any:
    """Bit i is set where counts[upper + i] - counts[lower + i] >= needed[first + i]."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        difference = builder.sub(
            _load(context, builder, counts, values[0], values[1]),
            _load(context, builder, counts, values[0], values[2]),
        )
        reached = builder.icmp_signed(">=", difference, _load(context, builder, needed, values[3], values[4]))
        return builder.bitcast(reached, ir.IntType(LANES))

    return types.int64(counts, types.intp, types.intp, needed, types.intp), build


def _lowest_bit(_: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), build


lanes_reaching = intrinsic(_lanes_reaching)
lowest_bit = intrinsic(_lowest_bit)
