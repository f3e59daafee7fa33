"""Compiles array functions to machine code, once per machine."""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from remezon.runtime.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# All of fast-math but its reordering of sums: recurrences keep the order of operations that they are written in.
_FAST_MATH = {"nnan", "ninf", "nsz", "contract"}
_SETTING_UP = threading.Lock()


def kernel(function: F) -> F:
    """For functions of finite arrays. They release the GIL, so that threads can put them on every core."""
    return cast(F, _Kernel(function, _FAST_MATH))


def summing_kernel(function: F) -> F:
    """One whose sums may be taken in any order, and so in vectors."""
    return cast(F, _Kernel(function, _FAST_MATH | {"reassoc"}))


def brief_kernel(function: F) -> F:
    """A summing one that keeps the GIL, since it is done sooner than another thread could wake."""
    return cast(F, _Kernel(function, _FAST_MATH | {"reassoc"}, nogil=False))


class _Kernel:
    """Numba costs each process 20 MB, so only one that calls a kernel loads it."""

    def __init__(self, function: Callable[..., Any], fast_math: set[str], nogil: bool = True) -> None:
        self.__wrapped__, self._options = function, {"fastmath": fast_math, "nogil": nogil}
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self._set_up())(*arguments)

    def __getattr__(self, name: str) -> Any:
        """Numba asks for its own attributes when another kernel calls this one."""
        return getattr(self._set_up(), name)

    def _set_up(self) -> Any:
        with _SETTING_UP:
            self._dispatcher = self._dispatcher or _compiled(self.__wrapped__, self._options)
        return self._dispatcher


def _compiled(function: Callable[..., Any], options: Mapping[str, object]) -> Any:
    import numba

    theirs, ours = numba.config.CACHE_DIR, cache_folder()
    folder = Path(theirs) if theirs else ours and ours / "kernels"
    name = hashlib.sha256(b"".join(_ingredients(function))).hexdigest()[:16]
    # Numba picks its cache when a function is decorated, and by default it is inside the install.
    numba.config.CACHE_DIR = str(folder / name if folder else "")
    try:
        return numba.njit(cache=folder is not None, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


def _ingredients(function: Callable[..., Any]) -> Iterator[bytes]:
    """What is built into a kernel's code: its source, the constants that it reads and the kernels that it calls.

    Numba watches the kernel's own file alone, so it would run old code after a change to another.
    """
    yield Path(function.__code__.co_filename).read_bytes()
    for name in function.__code__.co_names:
        used: Any = function.__globals__.get(name)
        if isinstance(used, int | float):
            yield repr(used).encode()
        elif hasattr(used, "__wrapped__"):
            yield from _ingredients(inspect.unwrap(used))
