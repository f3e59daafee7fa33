"""Spreads work over the cores with threads, which stay safe in a process that forks."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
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


def _pool() -> ThreadPoolExecutor:
    """A thread for each core but the caller's."""
    return _pool_of(os.getpid(), core_count() - 1)


@cache
def _pool_of(process: int, threads: int) -> ThreadPoolExecutor:
    """Kept, since PROJ and GDAL set themselves up anew in each new thread. A forked child makes its own."""
    return ThreadPoolExecutor(threads, initializer=setattr, initargs=(_state, "worker", True))


def on_all_cores(work: Callable[[T], R], items: Sequence[T], stage: str = "", progress: Progress = silent) -> list[R]:
    """`work` for each item, in order. The calling thread does its share, and all of a call from inside `work`."""
    if getattr(_state, "worker", False):
        return [work(item) for item in items]
    reuse_freed_memory()
    with one_blas_thread():
        if len(items) == 1 and progress is silent:
            return [work(items[0])]
        waiting, results, faults = deque(enumerate(items)), dict[int, R](), dict[int, Exception]()

        def take_turns(told: Progress) -> None:
            while not faults and (turn := _next_of(waiting)):
                try:
                    results[turn[0]] = work(turn[1])
                except Exception as fault:
                    faults[turn[0]] = fault
                told(stage, len(results), len(items))

        helpers = [_pool().submit(take_turns, silent) for _ in range(min(core_count(), len(items)) - 1)]
        try:
            _state.worker = True
            take_turns(progress)
        finally:
            _state.worker = False
            waiting.clear()
            for helper in [each for each in helpers if not each.cancel()]:
                helper.result()
    if faults:
        raise faults[min(faults)]
    if items:
        progress(stage, len(items), len(items))
    return [results[number] for number in range(len(items))]


def _next_of(waiting: deque[T]) -> T | None:
    """In one step, since other threads take from it too."""
    try:
        return waiting.popleft()
    except IndexError:
        return None


def meanwhile(work: Callable[[], R]) -> Callable[[], R]:
    """Starts `work` on another core, if there is one. What is returned waits for it, or does it if none has begun."""
    if getattr(_state, "worker", False) or core_count() == 1:
        return cache(work)
    future = _pool().submit(work)
    return cache(lambda: work() if future.cancel() else future.result())
