"""How the C allocator treats the arrays of a record, which are freed and asked for again all the time."""

import ctypes
from functools import cache


@cache
def reuse_freed_memory() -> None:
    """glibc maps and unmaps each block over 128 kB, at a page fault per 4 kB, until it has once freed a larger one."""
    bytes(16 * 2**20)


def return_freed_memory() -> None:
    getattr(ctypes.CDLL(None), "malloc_trim", lambda _: None)(0)
