"""Four numbers that a kernel adds and multiplies as one, in a vector register.

A recursive filter waits on its last output, so one signal leaves the processor mostly idle, and Numba cannot put
several in a vector by itself. These are plain LLVM instructions, which suit any processor.
"""

import operator
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core.typing import Signature
from numba.extending import intrinsic, models, overload, register_model

_Typed = tuple[Signature, Callable[..., ir.Value]]  # and what writes its instructions
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), 4), ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _lanes(typing: object, a: types.Type, b: types.Type, c: types.Type, d: types.Type) -> _Typed:
    def instructions(context: object, builder: ir.IRBuilder, signature: Signature, numbers: list[ir.Value]) -> ir.Value:
        vector = _VECTOR(None)
        for index, number in enumerate(numbers):
            vector = builder.insert_element(vector, number, _INDEX(index))
        return vector

    return _LANES(*[types.float64] * 4), instructions


def _lane(typing: object, vector: types.Type, index: types.Type) -> _Typed:
    return types.float64(_LANES, types.int32), lambda context, builder, signature, given: builder.extract_element(
        *given
    )


def _of_two(instruction: Callable[..., ir.Value]) -> Callable[..., float]:
    def typed(typing: object, one: types.Type, other: types.Type) -> _Typed:
        return _LANES(_LANES, _LANES), lambda context, builder, signature, given: instruction(builder, *given)

    return intrinsic(typed)


def _as_operator(symbol: Callable[..., object], name: str) -> None:
    apply = _of_two(lambda builder, one, other: getattr(builder, name)(one, other, flags=["contract"]))
    overload(symbol)(lambda one, other: (lambda one, other: apply(one, other)) if one == other == _LANES else None)


lanes, lane = intrinsic(_lanes), intrinsic(_lane)
larger = _of_two(lambda builder, one, other: builder.select(builder.fcmp_ordered(">", one, other), one, other))
smaller = _of_two(lambda builder, one, other: builder.select(builder.fcmp_ordered("<", one, other), one, other))
for _symbol, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _as_operator(_symbol, _name)
