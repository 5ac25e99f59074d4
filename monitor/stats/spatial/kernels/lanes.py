"""Operations on 64 replicates at once. LLVM turns them into whatever vector instructions the CPU has.

They exist only inside kernels, and check no bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 64
_BYTES = ir.VectorType(ir.IntType(8), LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _load(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    return builder.load(_address(context, builder, array_type, array, offset), align=1)


def _add_rows(_: Any, sums: Any, at: Any, table: Any, column: Any, rows: Any, first: Any, stop: Any) -> Any:
    """sums[at + i] += table[row, column + i] for each row in rows[first:stop], summing in registers.

    Bytes are first added as bytes, which is twice as quick, and only again if some lane's sum does not fit.
    """

    def build(context: Any, builder: Any, _: Any, values: Any) -> None:
        width = builder.extract_value(context.make_array(table)(context, builder, values[2]).shape, 1)
        listed = context.make_array(rows)(context, builder, values[4]).data

        def added(start: Any, add: Any) -> Any:
            total = cgutils.alloca_once_value(builder, start)
            with cgutils.for_range(builder, values[6], start=values[5]) as loop:
                row = builder.zext(builder.load(builder.gep(listed, [loop.index])), width.type)
                offset = builder.add(builder.mul(row, width), values[3])
                builder.store(
                    add(builder.load(total), _load(context, builder, table, values[2], offset)), total
                )
            return builder.load(total)

        def widening(so_far: Any, counts: Any) -> Any:
            return builder.add(so_far, builder.zext(counts, so_far.type))

        address = _address(context, builder, sums, values[0], values[1])
        before = builder.load(address, align=1)
        if table.dtype != types.uint8:
            builder.store(added(before, widening), address, align=1)
            return
        signature = ir.FunctionType(_BYTES, [_BYTES, _BYTES])
        saturating = cgutils.get_or_insert_function(builder.module, signature, f"llvm.uadd.sat.v{LANES}i8")
        short = added(_BYTES(None), lambda so_far, counts: builder.call(saturating, [so_far, counts]))
        builder.store(widening(before, short), address, align=1)
        full = builder.bitcast(builder.icmp_unsigned("==", short, _BYTES([-1] * LANES)), ir.IntType(LANES))
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, full)):
            builder.store(added(before, widening), address, align=1)

    return types.void(sums, types.intp, table, types.intp, rows, types.intp, types.intp), build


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


add_rows = intrinsic(_add_rows)
lanes_reaching = intrinsic(_lanes_reaching)
lowest_bit = intrinsic(_lowest_bit)
