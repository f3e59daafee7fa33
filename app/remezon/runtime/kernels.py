"""Compiles array functions to machine code, once per machine."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from remezon.runtime.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# All of fast-math but its reordering of sums: recurrences keep the order of operations that they are written in.
_FAST_MATH = {"nnan", "ninf", "nsz", "contract"}


def kernel(function: F) -> F:
    """For functions of finite arrays. They release the GIL, so that threads can put them on every core."""
    return _compiled(function, _FAST_MATH)


def summing_kernel(function: F) -> F:
    """One whose sums may be taken in any order, and so in vectors."""
    return _compiled(function, _FAST_MATH | {"reassoc"})


def _compiled(function: F, fast_math: set[str]) -> F:
    folder = cache_folder()
    theirs = numba.config.CACHE_DIR
    # Numba picks its cache when a function is decorated, and by default it is inside the install.
    numba.config.CACHE_DIR = theirs or str(folder / "kernels" if folder else "")
    try:
        options = {"nogil": True, "fastmath": fast_math, "error_model": "numpy"}
        return cast(F, numba.njit(cache=folder is not None, **options)(function))
    finally:
        numba.config.CACHE_DIR = theirs
