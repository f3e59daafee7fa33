"""Spreads work over the cores with threads, which stay safe in a process that forks."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from remezon.runtime.memory import reuse_freed_memory

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[str, int, int], None]  # the stage, the steps done, and the steps in all

_state = threading.local()
_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0


def silent(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


def core_count() -> int:
    chosen = os.environ.get("REMEZON_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # its BLAS must be loaded to be found

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our threads already fill the cores, and BLAS's own would make results depend on the core count."""
    global _blas_users
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Kept, since PROJ and GDAL set themselves up anew in each new thread. A forked child makes its own."""
    return ThreadPoolExecutor(threads, initializer=setattr, initargs=(_state, "worker", True))


def on_all_cores(work: Callable[[T], R], items: Sequence[T], stage: str = "", progress: Progress = silent) -> list[R]:
    """`work` for each item, in order. A call from inside `work` runs on the calling thread."""
    if getattr(_state, "worker", False):
        return [work(item) for item in items]
    results = []
    reuse_freed_memory()
    with one_blas_thread():
        if len(items) == 1 and progress is silent:
            return [work(items[0])]
        pool = _pool(os.getpid(), core_count())
        futures = [pool.submit(work, item) for item in items]
        try:
            for future in futures:
                results.append(future.result())
                progress(stage, len(results), len(items))
        finally:
            wait([future for future in futures if not future.cancel()])
    return results


def meanwhile(work: Callable[[], R]) -> Callable[[], R]:
    """Starts `work` on another core, if there is one. What is returned waits for its result."""
    if getattr(_state, "worker", False) or core_count() == 1:
        return cache(work)
    return _pool(os.getpid(), core_count()).submit(work).result
