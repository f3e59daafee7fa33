"""The inverse Cholesky factor, by the LAPACK that SciPy offers to compiled code.

SciPy's Python wrappers hold Python's lock, so the measures of a large network could not be fitted side by side.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np

from remezon.domain.arrays import Floats


def inverse_factor(matrix: Floats) -> Floats:
    """Of a symmetric matrix: the inverse of its lower Cholesky factor."""
    factor, size, failed = np.tril(matrix).astype(float, order="C", copy=False), len(matrix), ctypes.c_int(0)
    count = ctypes.byref(ctypes.c_int(size))
    # LAPACK reads by columns, so our lower triangle is its upper one.
    _routine("dpotrf", 5)(b"U", count, factor.ctypes.data, count, ctypes.byref(failed))
    if not failed.value:
        _routine("dtrtri", 6)(b"U", b"N", count, factor.ctypes.data, count, ctypes.byref(failed))
    if failed.value:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return factor


@cache
def _routine(name: str, arguments: int) -> Callable[..., None]:
    from numba.extending import get_cython_function_address

    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
