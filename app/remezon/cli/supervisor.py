"""Starts the service's processes, restarts any that ends, and leaves none behind.

They are forks of this one, so they share the libraries that it has loaded. It must start no thread, and open no
database.
"""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import NamedTuple

from remezon.cli.terminal import say

Work = Callable[[], object]

_PR_SET_PDEATHSIG, _PR_SET_NAME = 1, 15
_GRACE_S = 5.0
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def forked(name: str, work: Work) -> BaseProcess:
    gc.freeze()  # a collection in the child would otherwise write to every page that they share
    process = multiprocessing.get_context("fork").Process(target=_as_child, args=(name, work), name=name)
    process.start()
    return process


def _as_child(name: str, work: Work) -> None:
    os.setpgid(0, 0)  # a Ctrl-C is for the supervisor
    for number in _STOPS:
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        ctypes.CDLL(None).prctl(_PR_SET_NAME, name.encode())  # as `top` shows it
    gc.set_threshold(700)  # Python's own, which the command raises while it loads
    work()


@dataclass
class _Child:
    work: Work
    process: BaseProcess | None = None
    started_s: float = 0.0
    pause_s: float = 0.0


class Change(NamedTuple):
    ended: Collection[str]
    started: Mapping[str, Work]


def supervise(works: Mapping[str, Work], changed: Callable[[], Change | None] = lambda: None) -> None:
    """Until SIGINT, SIGTERM or SIGHUP. `changed` is asked at every turn."""
    children, stopping = {name: _Child(work) for name, work in works.items()}, list[int]()
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # nohup's choice stands
            signal.signal(number, lambda received, _: stopping.append(received))
    try:
        while not stopping:
            if change := changed():
                ended = [children.pop(name).process for name in change.ended if name in children]
                _end([process for process in ended if process])
                children |= {name: _Child(work) for name, work in change.started.items()}
            for name, child in children.items():
                now = time.monotonic()
                if child.process and (status := child.process.exitcode) is not None:
                    if status:
                        say(f"The {name} process ended with status {status}, and is started again.")
                    child.pause_s = 0.0 if now - child.started_s > 10 else min(2 * child.pause_s + 0.5, 10)
                    child.process, child.started_s = None, now
                if child.process is None and now >= child.started_s + child.pause_s:
                    child.process, child.started_s = forked(name, child.work), now
            multiprocessing.active_children()  # which reaps any that had one thing to do
            time.sleep(0.1)
    finally:
        _end(multiprocessing.active_children())


def _end(running: Sequence[BaseProcess]) -> None:
    for process in running:
        process.terminate()
    deadline = time.monotonic() + _GRACE_S
    for process in running:
        process.join(max(deadline - time.monotonic(), 0.1))
        process.kill()
        process.join()
