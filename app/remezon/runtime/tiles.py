"""A product of small matrices whose sums stay in vector registers, for use inside kernels.

BLAS copies both matrices before it multiplies, which halves its speed when one has only a few rows. Numba does not
vectorise an outer loop, so the instructions are written out here, in a form that suits any processor.
"""

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

ROWS, ROW_BYTES = 6, 64  # twelve of AVX2's sixteen registers


def _multiply_tile(
    typing: object, left: types.Array, right: types.Array, product: types.Array, column: types.Integer
) -> tuple[Signature, Callable[..., None]]:
    """product[:, c] = left.T @ right[: len(left), c], for `ROW_BYTES` of columns c from `column` on.

    All are contiguous matrices of one type: `left` has `ROWS` columns, and `product` has `ROWS` rows.
    """
    matrix = types.Array(left.dtype, 2, "C")
    return types.void(matrix, matrix, matrix, types.intp), _instructions


def _instructions(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
) -> None:
    kind, column = signature.args[0], arguments[3]
    count = ROW_BYTES * 8 // kind.dtype.bitwidth
    lanes = ir.VectorType(context.get_value_type(kind.dtype), count)
    left, right, product = (context.make_array(kind)(context, builder, each) for each in arguments[:3])

    def address(array: cgutils.Structure, *indices: ir.Value) -> ir.Value:
        indices = tuple(column.type(each) if isinstance(each, int) else each for each in indices)
        return cgutils.get_item_pointer(context, builder, kind, array, indices)

    def lanes_at(array: cgutils.Structure, row: ir.Value) -> ir.Value:
        return builder.bitcast(address(array, row, column), lanes.as_pointer())

    def in_every_lane(value: ir.Value) -> ir.Value:
        first = builder.insert_element(lanes(None), value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), count)(None))

    sums = [cgutils.alloca_once_value(builder, lanes(None)) for _ in range(ROWS)]
    with cgutils.for_range(builder, builder.extract_value(left.shape, 0)) as loop:
        values = builder.load(lanes_at(right, loop.index), align=4)
        for row, total in enumerate(sums):
            factor = in_every_lane(builder.load(address(left, loop.index, row)))
            term = builder.fmul(factor, values, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    for row, total in enumerate(sums):
        builder.store(builder.load(total), lanes_at(product, row), align=4)


multiply_tile = intrinsic(_multiply_tile)
